/* A failed allocation is an error, or else changes no result. LeakSanitizer checks that it loses nothing.
 * GUEST_FAILURES asks for more than the usual number of failures at each stop of the tour. */
#include <stdio.h>

#include "lib/base/memory.h"
#include "tests/guest/tour.h"
#include "tests/support/run.h"

enum { USUAL_FAILURES = 12 };

static void assert_is_out_of_memory(pmjit_error *error, const char *what, long allocation)
{
    ck_assert_msg(error && pmjit_error_kind_of(error) == PMJIT_ERROR_MEMORY, "%s, allocation %ld: %s", what,
                  allocation, error ? pmjit_error_message(error) : "no error");
    pmjit_error_free(error);
}

/* Tells whether the failure was an error. One thread does all, since failures are counted by thread. */
static bool fail_at(long allocation, const Stop *stop, Scene *scene, uint64_t wanted)
{
    if (stop->makes_late_code)
        scene_renew_model(scene);
    uint64_t digest;
    pmjit_error *error;
    mem_fail_after(allocation);
    bool ok = try_stop(stop, scene, 1, &digest, &error);
    mem_fail_after(-1);
    if (ok)
        ck_assert_msg(!error && digest == wanted, "%s, allocation %ld: another result", stop->name,
                      allocation);
    else
        assert_is_out_of_memory(error, stop->name, allocation);
    if (stop->makes_late_code)
        ck_assert_msg(digest_of(stop, scene, 1) == wanted, "%s, allocation %ld: the model is spoiled",
                      stop->name, allocation);
    return !ok;
}

START_TEST(each_stop_survives)
{
    const Stop *stop = &stops[_i];
    Scene scene;
    scene_open(&scene);
    uint64_t wanted = digest_of(stop, &scene, 1);
    if (stop->makes_late_code)
        scene_renew_model(&scene);
    long before = mem_allocation_count();
    ck_assert_uint_eq(digest_of(stop, &scene, 1), wanted);
    long count = mem_allocation_count() - before, failures = effort("GUEST_FAILURES", USUAL_FAILURES),
         errors = 0;
    failures = failures < count ? failures : count;
    size_t files = count_entries("/proc/self/fd");
    for (long i = 0; i < failures; i++)
        errors += fail_at((2 * i + 1) * count / (2 * failures), stop, &scene, wanted);
    printf("%s: %ld of %ld allocations failed in turn, with %ld errors\n", stop->name, failures, count,
           errors);
    ck_assert_int_gt(errors, 0);
    ck_assert_uint_eq(count_entries("/proc/self/fd"), files);
    scene_close(&scene);
}
END_TEST

START_TEST(the_tuner_and_its_profile_survive)
{
    static const char text[] = "a ~ Normal()";
    pmjit_options *options = options_with_folder("profile", "profiles");
    pmjit_error *error = NULL;
    for (long i = 0, most = effort("GUEST_FAILURES", USUAL_FAILURES); i < most && i < 200; i++) {
        mem_fail_after(3 * i);
        pmjit_tuning *tuning = pmjit_tune_model(text, NULL, options, &error);
        if (!tuning)
            assert_is_out_of_memory(error, "tuning", 3 * i);
        error = NULL;
        pmjit_tuning_free(tuning);
    }
    mem_fail_after(-1);
    pmjit_tuning *tuning = pmjit_tune_model(text, NULL, options, NULL);
    ck_assert_ptr_nonnull(tuning);
    for (long i = 0, made = 1; i <= made; i++, error = NULL) {
        long before = mem_allocation_count();
        mem_fail_after(i);
        char *path = pmjit_tuning_save(tuning, &error);
        made = mem_allocation_count() - before;
        if (!path)
            assert_is_out_of_memory(error, "saving", i);
        pmjit_text_free(path);
    }
    ck_assert_uint_eq(count_entries("profiles"), 1);
    for (long i = 0, made = 1; i <= made; i++, error = NULL) {
        long before = mem_allocation_count();
        mem_fail_after(i);
        pmjit_model *model = pmjit_compile(text, NULL, options, &error);
        made = mem_allocation_count() - before;
        if (!model)
            assert_is_out_of_memory(error, "compiling with a profile", i);
        pmjit_model_free(model);
    }
    mem_fail_after(-1);
    pmjit_tuning_free(tuning);
    pmjit_options_free(options);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("failures");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, each_stop_survives, 0, STOP_COUNT);
    tcase_add_test(tests, the_tuner_and_its_profile_survive);
    Suite *suite = suite_create("allocations");
    suite_add_tcase(suite, tests);
    return suite;
}
