/* Checkpoints, through to the steps that follow. The first byte chooses a run and one of its files. The rest
 * is that file, or what it holds under a true seal, which no mutation would find. */
#include <math.h>

#include "lib/base/digest.h"
#include "sampler/checkpoint/files.h"
#include "sampler/run/settings.h"
#include "tests/fuzz/support/harness.h"

enum { DIMENSION = 3, MOST_EVALUATIONS = 300 };
enum { MANIFEST, STATE, ROWS, FILE_COUNT };
typedef enum { AS_MANIFEST, AS_STATE, AS_ROWS, AS_UNSEALED, WAY_COUNT } Way;

static const char *const paths[FILE_COUNT] = {"fit/checkpoint/run", "fit/checkpoint/chain-1.state",
                                              "fit/checkpoint/chain-1.rows"};

/* Each is stopped after about that many gradients. NULL stands for MALA. */
static const struct {
    const char *stages;
    int evaluations;
} runs[] = {{"fisher(60, metric=low-rank)", 150},
            {"fisher(60)", 120},
            {"tune(20, metric=dense), tune(40, metric=dense)", 170},
            {"search, tune(3)", 100},
            {NULL, 60}};

static struct {
    char *bytes;
    size_t size;
} files[COUNT_OF(runs)][FILE_COUNT];

static pmjit_density *density;
static int evaluations, stop_after;

static double gradient_at(void *local, const double *u, double *gradient)
{
    (void)local;
    double shared = u[0] + u[1] + u[2], value = -2 * shared * shared;
    for (int i = 0; i < DIMENSION; i++) {
        value -= 0.5 * u[i] * u[i];
        gradient[i] = -u[i] - 4 * shared;
    }
    return ++evaluations > MOST_EVALUATIONS ? (double)NAN : value;
}

static bool goes_on(void *context, const pmjit_progress *progress)
{
    (void)context, (void)progress;
    return evaluations++ < stop_after;
}

static bool sample(const pmjit_sampler *sampler, pmjit_run *run, int most, pmjit_error **error)
{
    evaluations = 0;
    stop_after = most;
    pmjit_run_set_threads(run, 1);
    pmjit_run_set_progress(run, goes_on, NULL, 0);
    pmjit_draws *draws = pmjit_sample(sampler, density, run, error);
    pmjit_summary_free(draws ? pmjit_summarise(draws, 1, NULL) : NULL);
    pmjit_draws_free(draws);
    return draws != NULL;
}

static pmjit_sampler *sampler_with(const char *stages)
{
    pmjit_nuts *nuts = pmjit_nuts_new(NULL);
    pmjit_nuts_state *start = pmjit_nuts_state_new(DIMENSION, NULL);
    pmjit_metropolis *mala = pmjit_metropolis_new(PMJIT_PROPOSAL_LANGEVIN, NULL);
    REQUIRE(pmjit_nuts_state_set_low_rank(start, (double[]){1, 2, 1}, 1, (double[]){0.5},
                                          (double[]){0.6, 0.8, 0}, NULL));
    REQUIRE(pmjit_nuts_add_start(nuts, start, NULL) && pmjit_metropolis_set_warmup(mala, 100, NULL));
    REQUIRE(!stages || pmjit_nuts_add_stages(nuts, stages, NULL));
    pmjit_sampler *sampler = stages ? pmjit_nuts_sampler(nuts, NULL) : pmjit_metropolis_sampler(mala, NULL);
    pmjit_nuts_free(nuts);
    pmjit_nuts_state_free(start);
    pmjit_metropolis_free(mala);
    return sampler;
}

static void make_run(size_t index)
{
    fuzz_remove(fuzz_path("fit").text);
    pmjit_sampler *sampler = sampler_with(runs[index].stages);
    pmjit_run *run = pmjit_run_new(NULL);
    pmjit_run_set_keep_warmup(run, true);
    REQUIRE(pmjit_run_set_chains(run, 1, NULL) && pmjit_run_set_output(run, fuzz_path("fit").text, NULL) &&
            pmjit_run_add_note(run, "name", "value", NULL) &&
            pmjit_run_add_start(run, (double[]){1, 0, NAN}, DIMENSION, NULL));
    REQUIRE(sample(sampler, run, runs[index].evaluations, NULL));
    for (int file = 0; file < FILE_COUNT; file++)
        files[index][file].bytes = fuzz_read(fuzz_path(paths[file]).text, &files[index][file].size);
    pmjit_run_free(run);
    pmjit_sampler_free(sampler);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    density = pmjit_density_new("target", DIMENSION, NULL, NULL);
    pmjit_density_set_gradient(density, gradient_at);
    pmjit_archive empty = sealed_begin();
    for (size_t index = 0; index < COUNT_OF(runs); index++) {
        make_run(index);
        for (size_t way = 0; way < WAY_COUNT; way++) {
            size_t file = way == AS_UNSEALED ? STATE : way,
                   before = way <= AS_STATE ? empty.written.length : 0;
            fuzz_seed((char[]){(char)(WAY_COUNT * (COUNT_OF(runs) + index) + way), 0},
                      files[index][file].bytes + before,
                      files[index][file].size - before - (before ? sizeof(Digest) : 0));
        }
    }
    text_discard(&empty.written);
    return 0;
}

static void lay_out(size_t index, Way way, const uint8_t *bytes, size_t size)
{
    for (int file = 0; file < FILE_COUNT; file++) {
        fuzz_remove(fuzz_path(paths[file]).text);
        if (way != AS_MANIFEST)
            fuzz_write(fuzz_path(paths[file]).text, files[index][file].bytes, files[index][file].size);
    }
    if (way > AS_STATE) {
        fuzz_write(fuzz_path(paths[way == AS_ROWS ? ROWS : STATE]).text, bytes, size);
        return;
    }
    pmjit_archive archive = sealed_begin();
    archive_bytes(&archive, (void *)bytes, size);
    REQUIRE(sealed_write(&archive, fuzz_path(paths[way]).text, false, NULL));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return 0;
    lay_out(*bytes / WAY_COUNT % COUNT_OF(runs), *bytes % WAY_COUNT, bytes + 1, size - 1);
    pmjit_error *error = NULL;
    pmjit_run *run = pmjit_run_resume(fuzz_path("fit").text, &error);
    pmjit_sampler *sampler = run ? pmjit_run_sampler(run, &error) : NULL;
    /* Other numbers of chains would leave files for the next input to meet. */
    if (fuzz_outcome(sampler, &error) && run->chains == 1 && run->first_chain == 1) {
        fuzz_touch(pmjit_run_note(run, "name"));
        fuzz_outcome(sample(sampler, run, MOST_EVALUATIONS / 2, &error), &error);
    }
    pmjit_sampler_free(sampler);
    pmjit_run_free(run);
    return 0;
}
