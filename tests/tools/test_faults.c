/* A fault in a model, its data or a point gives the place, the cause and status 1, from every command. */
#include "tests/support/run.h"

static const char model[] = "μ::RealVector{2}\n"
                            "μ ~ Normal(0, 1)\n"
                            "λ = exp(μ[group] + dose)\n"
                            "y ~ Poisson(λ)\n";

static const struct {
    const char *model, *data, *place, *causes[2];
} faults[] = {
    {"μ ~ Normal(0, 1)\nσ ~ * 2\n", "{}", "m.pmj:2:5: error: ", {"`*`", "σ ~ * 2\n        ^"}},
    {model, "{\"group\": [1, 2], \"dosee\": [0, 1], \"y\": [3, 4]}", "m.pmj:3:", {"`dose`", "`dosee`"}},
    {model,
     "{\"group\": [1, 2, 1, 2, 1], \"dose\": [0, 1, 0, 1, 0, 1, 0], \"y\": 3}",
     "m.pmj:3:",
     {"5", "7"}},
    {model, "{\"group\": [1, 9], \"dose\": [0, 1], \"y\": [3, 4]}", "m.pmj:3:", {"index 9", "group[2]"}},
    {model, "{\"group\": [1, 2], \"dose\": [0, 1], \"y\": [3, -8]}", "m.pmj:4:", {"y[2]", "-8"}},
    {model, "{\"group\": [1, 2], \"dose\": [0, null], \"y\": [3, 4]}", "m.pmj:3:", {"dose[2]", "missing"}},
    {model,
     "{\"group\": [1, 2], \"dose\": [0, \"high\"], \"y\": [3, 4]}",
     "m.pmj:3:",
     {"high", "d.json:1:31"}},
    {model, "{\"group\": [1, 2],\n \"y\": [3, 4],}", "d.json:2:13: error: ", {"comma", "^"}},
};

static const char *const commands[] = {"check", "sample", "eval --at p.json", "bench",
                                       "explain --stage llvm"};

START_TEST(a_fault_gives_its_place_and_cause)
{
    write_file("m.pmj", faults[_i].model);
    write_file("d.json", faults[_i].data);
    write_file("p.json", "[0, 0]");
    for (int k = 0; k < COUNT(commands); k++) {
        Run run = run_shell("build/pmjit %s m.pmj --data d.json", commands[k]);
        ASSERT_STATUS(run, 1);
        ck_assert_msg(strstr(run.err, faults[_i].place) == run.err, "wrong place: %s", run.err);
        ASSERT_CONTAINS(run.err, faults[_i].causes[0]);
        ASSERT_CONTAINS(run.err, faults[_i].causes[1]);
        ck_assert_str_eq(run.out, "");
    }
}
END_TEST

static const char *const bad_files[][2] = {
    {"check absent.pmj", "cannot read absent.pmj"},
    {"check m.pmj --data absent.json", "cannot read absent.json"},
    {"eval m.pmj --at absent.json", "cannot read absent.json"},
    {"check m.pmj --data a.json --data b.json", "b.json:1:2: error: `n` already has a different value"},
};

START_TEST(a_file_at_fault_is_named)
{
    write_file("m.pmj", "x ~ Normal(0, 1)\n");
    write_file("a.json", "{\"n\": 1}");
    write_file("b.json", "{\"n\": 2}");
    Run run = run_shell("build/pmjit %s", bad_files[_i][0]);
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, bad_files[_i][1]);
}
END_TEST

static const char *const bad_points[][2] = {
    {"{\"scale\": 1}", "p.json: error: there is no value for `A`"},
    {"{\"scael\": 1}", "did you mean `scale`?"},
    {"{\"y\": 1}", "`y` is data"},
    {"{\"scale\": [1, 2]}", "`scale` must be one number"},
    {"{\"scale\": null}", "`scale` must be one number"},
    {"{\"scale\": 1, \"A\": [[1], [2]]}", "`A` must be 1×2 numbers"},
    {"{\"scale\": -4, \"A\": [[1, 2]]}", "-4"},
    {"[[0, 0, 0], [0, 0]]", "in point 2, the list has length 2, but the model's dimension is 3"},
    {"[0, true, 0]", "item 2"},
    {"[{\"scale\": 1, \"A\": [[1, 2]]}, 7]", "in point 2, expected an object"},
    {"{\"scale\": 1,\n}", "p.json:2:1: error: this is not valid JSON"},
};

START_TEST(a_bad_point_says_what_it_should_be)
{
    write_file("m.pmj", "scale ~ HalfNormal(1)\nA::RealMatrix{1,2}\ny ~ Normal(sum(A), scale)\n");
    write_file("d.json", "{\"y\": 1}");
    write_file("p.json", bad_points[_i][0]);
    Run run = run_shell("build/pmjit eval m.pmj --data d.json --at p.json --json");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, bad_points[_i][1]);
    ck_assert_str_eq(run.out, "");
}
END_TEST

START_TEST(code_is_always_printed_but_runs_only_where_it_can)
{
    write_file("m.pmj", "x ~ Normal(0, 1)\n");
    Run run = run_shell("build/pmjit explain m.pmj --stage asm --cpu x86-64-v4");
    ASSERT_STATUS(run, 0);
    bool can_run = __builtin_cpu_supports("avx512vl");
    run = run_shell("build/pmjit bench m.pmj --cpu x86-64-v4 --seconds 0.001");
    ASSERT_STATUS(run, can_run ? 0 : 1);
    ASSERT_CONTAINS(can_run ? run.out : run.err, "x86-64-v4");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("faults");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, a_fault_gives_its_place_and_cause, 0, COUNT(faults));
    tcase_add_loop_test(tests, a_file_at_fault_is_named, 0, COUNT(bad_files));
    tcase_add_loop_test(tests, a_bad_point_says_what_it_should_be, 0, COUNT(bad_points));
    tcase_add_test(tests, code_is_always_printed_but_runs_only_where_it_can);
    Suite *suite = suite_create("faults");
    suite_add_tcase(suite, tests);
    return suite;
}
