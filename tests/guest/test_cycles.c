/* Memory stays flat over cycles of compile, sample and free, with failed compiles among them.
 * GUEST_CYCLES asks for more than the usual number. */
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/guest/tour.h"
#include "tests/support/run.h"

/* Growth that does not go on: malloc counts the blocks in its caches as in use, and touches pages late. */
enum { SETTLING_CYCLES = 20, USUAL_CYCLES = 40, HEAP_SLACK = 32 << 10, RESIDENT_SLACK = 2 << 20 };

typedef struct {
    long heap, resident, code, files;
} Usage;

static long executable_bytes(void)
{
    char *maps = read_file("/proc/self/maps"), *rest;
    long bytes = 0;
    for (char *line = strtok_r(maps, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        unsigned long start = strtoul(line, &line, 16), end = strtoul(line + 1, &line, 16);
        bytes += line[strlen(" rw")] == 'x' ? (long)(end - start) : 0;
    }
    pmjit_text_free(maps);
    return bytes;
}

#ifdef __SANITIZE_ADDRESS__
size_t __sanitizer_get_current_allocated_bytes(void);

/* The sanitizer holds freed blocks back, so the resident size would say nothing of ours. */
static void measure_memory(Usage *usage)
{
    usage->heap = (long)__sanitizer_get_current_allocated_bytes();
}
#else
static void measure_memory(Usage *usage)
{
    struct mallinfo2 heap = mallinfo2();
    usage->heap = (long)(heap.uordblks + heap.hblkhd);
    char *pages = read_file("/proc/self/statm");
    usage->resident = strtol(pages + strcspn(pages, " "), NULL, 10) * sysconf(_SC_PAGESIZE);
    pmjit_text_free(pages);
}
#endif

static Usage measure(long cycles)
{
    Usage usage = {.code = executable_bytes(), .files = (long)count_entries("/proc/self/fd")};
    measure_memory(&usage);
    printf("after %ld cycles: heap %ld, resident %ld, code %ld bytes\n", cycles, usage.heap, usage.resident,
           usage.code);
    return usage;
}

static void sample(const pmjit_model *model)
{
    pmjit_density *density = pmjit_model_density(model, NULL);
    pmjit_sampler *sampler = pmjit_nuts_sampler(NULL, NULL);
    pmjit_run *run = pmjit_run_new(NULL);
    ck_assert(density && sampler && run && pmjit_run_set_chains(run, 2, NULL) &&
              pmjit_run_set_draws(run, 50, NULL));
    pmjit_run_set_threads(run, 2);
    pmjit_draws *draws = pmjit_sample(sampler, density, run, NULL);
    ck_assert(draws && pmjit_draws_length(draws, 1) == 50);
    pmjit_draws_free(draws);
    pmjit_run_free(run);
    pmjit_sampler_free(sampler);
    pmjit_density_free(density);
}

/* No two cycles have the same names or numbers, so a table that remembered them would grow. */
static void cycle(long number)
{
    static const char *const faults[] = {"a ~ (", "a ~ Nromal()", "y[9] ~ Normal()", "a ~ Normal(0, -1)"};
    char text[200];
    snprintf(text, sizeof text, "{\"y\": [1.5, 0.25, %ld.5]}", number % 5);
    pmjit_data *data = pmjit_data_from_json(text, NULL);
    snprintf(text, sizeof text, "m%ld ~ Normal(0, 2.%ld)\ny ~ Normal(m%ld, 1)\n", number, number, number);
    pmjit_model *model = pmjit_compile(text, data, NULL, NULL);
    ck_assert_ptr_nonnull(model);
    pmjit_error *error = NULL;
    snprintf(text + strlen(text), sizeof text - strlen(text), "%s", faults[number % COUNT(faults)]);
    ck_assert_ptr_null(pmjit_compile(text, data, NULL, &error));
    pmjit_error_free(error);
    pmjit_data_free(data);
    sample(model);
    pmjit_model_free(model);
}

START_TEST(memory_stays_flat)
{
    long cycles = effort("GUEST_CYCLES", USUAL_CYCLES), done = 0;
    measure(done);
    while (done < SETTLING_CYCLES)
        cycle(done++);
    Usage settled = measure(done);
    for (long quarter = 1; quarter <= 4; quarter++) {
        while (done < SETTLING_CYCLES + quarter * cycles / 4)
            cycle(done++);
        Usage now = measure(done);
        ck_assert_int_le(now.heap, settled.heap + HEAP_SLACK);
        ck_assert_int_le(now.resident, settled.resident + RESIDENT_SLACK);
        ck_assert_int_eq(now.code, settled.code);
        ck_assert_int_eq(now.files, settled.files);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("memory");
    tcase_add_test(tests, memory_stays_flat);
    Suite *suite = suite_create("cycles");
    suite_add_tcase(suite, tests);
    return suite;
}
