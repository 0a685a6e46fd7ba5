/* Random models over the whole language. The compiled code at every width must agree with the interpreter on
 * unsimplified IR, that with the reference evaluator, and derivatives with differences. Its arrays lie
 * between guard pages.
 *
 * RANDOM_FIRST and RANDOM_COUNT choose the seeds. A failure prints its seed, model and data, and the batch
 * goes on. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/random/compare.h"
#include "tests/support/suite.h"

enum { QUICK_BATCH = 120, SECONDS_FOR_A_MODEL = 120 };

/* It is shared with the process that runs the models, so that a crash leaves its seed behind. */
typedef struct {
    uint64_t seed;
    Tally tally;
} Progress;

static uint64_t setting(const char *name, uint64_t otherwise)
{
    const char *text = getenv(name);
    return text ? strtoull(text, NULL, 10) : otherwise;
}

static _Noreturn void run_models(Progress *progress, uint64_t end)
{
    signal(SIGALRM, SIG_DFL);
    for (; progress->seed < end; progress->seed++) {
        alarm(SECONDS_FOR_A_MODEL);
        RandomModel model = random_model(progress->seed);
        compare_model(model, progress->seed, &progress->tally);
        random_model_free(model);
    }
    exit(EXIT_SUCCESS);
}

static void report(uint64_t seed, int status)
{
    printf("FAILED: RANDOM_FIRST=%llu RANDOM_COUNT=1 (%s)\n", (unsigned long long)seed,
           WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "see above");
    fflush(stdout);
    RandomModel model = random_model(seed);
    printf("%s%s\n\n", model.text, model.json);
    fflush(stdout);
    random_model_free(model);
}

START_TEST(random_models_agree)
{
    Progress *progress =
        mmap(NULL, sizeof *progress, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    ck_assert_ptr_ne(progress, MAP_FAILED);
    uint64_t first = setting("RANDOM_FIRST", 0), count = setting("RANDOM_COUNT", QUICK_BATCH);
    int failures = 0;
    for (progress->seed = first; progress->seed < first + count; progress->seed++) {
        pid_t child = fork();
        if (child == 0)
            run_models(progress, first + count);
        int status = 0;
        ck_assert(child > 0 && waitpid(child, &status, 0) == child);
        failures += status != 0;
        if (status != 0 && progress->seed < first + count)
            report(progress->seed, status);
    }
    Tally tally = progress->tally;
    printf("%llu models, %d failed. Of %ld points, %ld ruled out and %ld ill-conditioned. "
           "Of %ld differences, %ld unsettled.\n",
           (unsigned long long)count, failures, tally.points, tally.ruled_out, tally.ill_conditioned,
           tally.differences, tally.unsettled);
    fflush(stdout);
    ck_assert_int_eq(failures, 0);
    ck_assert_int_le(tally.ruled_out + tally.ill_conditioned, 3 + tally.points / 100);
    ck_assert_int_le(tally.unsettled, 3 + tally.differences / 200);
}
END_TEST

/* Hasty code once took the last cell of the point as half of a wider operand. */
START_TEST(a_choice_of_the_last_parameter_reads_no_further)
{
    RandomModel model = {"@model Choice begin\ns::PositiveFloat\nm::RealFloat\nh = s\nfor i in 1:3\n"
                         "y[i] ~ Normal(min(m, 0.099), sqrt(h))\nh = s * 1.08 + 0.73 * h\nend\nend\n",
                         "{\"y\": [-0.63, -0.43, 0.28]}"};
    Tally tally = {0};
    for (uint64_t seed = 7560; seed < 7566; seed++)
        compare_model(model, seed, &tally);
    ck_assert_int_gt(tally.differences, 0);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("random");
    TCase *cases = tcase_create("models");
    tcase_set_timeout(cases, 0); /* each model has its own */
    tcase_add_test(cases, random_models_agree);
    tcase_add_test(cases, a_choice_of_the_last_parameter_reads_no_further);
    suite_add_tcase(suite, cases);
    return suite;
}
