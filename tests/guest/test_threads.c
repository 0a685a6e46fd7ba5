/* Threads that use the library at once get the results of a thread alone. `make test-threads` runs this under
 * ThreadSanitizer. */
#include <pthread.h>

#include "tests/guest/tour.h"
#include "tests/support/run.h"

enum { THREADS = 3 };

typedef struct {
    const Scene *scene;
    pthread_barrier_t *together;
    pthread_t thread;
    uint64_t digests[STOP_COUNT];
    pmjit_error *errors[STOP_COUNT];
} Tourist;

static void *take_tour(void *argument)
{
    Tourist *tourist = argument;
    for (size_t i = 0; i < STOP_COUNT; i++) {
        pthread_barrier_wait(tourist->together);
        try_stop(&stops[i], tourist->scene, 2, &tourist->digests[i], &tourist->errors[i]);
    }
    return NULL;
}

/* Two threads share a model, and so race to make its late code. The third has its own, from the same data
 * and with the same cache. */
START_TEST(shared_and_separate_models_give_the_same_results)
{
    Scene shared;
    scene_open(&shared);
    scene_renew_model(&shared);
    Scene separate = shared;
    separate.model = NULL;
    scene_renew_model(&separate);

    pthread_barrier_t together;
    pthread_barrier_init(&together, NULL, THREADS);
    Tourist tourists[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        tourists[i] = (Tourist){.scene = i < 2 ? &shared : &separate, .together = &together};
        ck_assert_int_eq(pthread_create(&tourists[i].thread, NULL, take_tour, &tourists[i]), 0);
    }
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(tourists[i].thread, NULL);
    pthread_barrier_destroy(&together);

    for (size_t i = 0; i < STOP_COUNT; i++) {
        uint64_t wanted = digest_of(&stops[i], &shared, 1);
        for (const Tourist *tourist = tourists; tourist < tourists + THREADS; tourist++) {
            ck_assert_msg(!tourist->errors[i], "%s: %s", stops[i].name,
                          pmjit_error_message(tourist->errors[i]));
            ck_assert_msg(tourist->digests[i] == wanted, "%s differs", stops[i].name);
        }
    }
    pmjit_model_free(separate.model);
    scene_close(&shared);
}
END_TEST

static void *compile_first(void *error)
{
    pmjit_model_free(pmjit_compile("a ~ Gamma(2, 3)", NULL, NULL, error));
    return NULL;
}

/* Each test is a new process, so these threads also race to start LLVM. */
START_TEST(the_first_compilations_may_come_at_once)
{
    pthread_t threads[THREADS];
    pmjit_error *errors[THREADS] = {0};
    for (size_t i = 0; i < THREADS; i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, compile_first, &errors[i]), 0);
    for (size_t i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        ck_assert_msg(!errors[i], "%s", pmjit_error_message(errors[i]));
    }
}
END_TEST

START_TEST(chains_with_crews_and_checkpoints_do_not_race)
{
    pmjit_model *model = pmjit_compile(
        "a ~ Normal(); for i in 1:40000; target += -abs(a - sin(i)) / 9999; end", NULL, NULL, NULL);
    pmjit_density *density = pmjit_model_density(model, NULL);
    pmjit_sampler *sampler = pmjit_nuts_sampler(NULL, NULL);
    pmjit_run *run = pmjit_run_new(NULL);
    pmjit_run_set_threads(run, 4);
    pmjit_run_set_threads_per_chain(run, 2);
    pmjit_run_set_keep_warmup(run, true);
    ck_assert(pmjit_run_set_output(run, "fit", NULL) && pmjit_run_set_checkpoint_seconds(run, 0.01, NULL) &&
              pmjit_run_set_chains(run, 2, NULL) && pmjit_run_set_draws(run, 50, NULL));
    pmjit_draws *draws = pmjit_sample(sampler, density, run, NULL);
    ck_assert(draws && pmjit_draws_length(draws, 1) == 50);
    pmjit_draws_free(draws);
    pmjit_run_free(run);
    pmjit_sampler_free(sampler);
    pmjit_density_free(density);
    pmjit_model_free(model);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("at once");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_test(tests, shared_and_separate_models_give_the_same_results);
    tcase_add_test(tests, the_first_compilations_may_come_at_once);
    tcase_add_test(tests, chains_with_crews_and_checkpoints_do_not_race);
    Suite *suite = suite_create("threads");
    suite_add_tcase(suite, tests);
    return suite;
}
