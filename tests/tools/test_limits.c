/* The limits on models reach every way in: commands, saved fits, the REPL and the service. */
#include "tests/support/run.h"

#define MODEL "v::RealVector{3}; v ~ Normal(); y = [1, 2, 3]; y ~ Normal(v, 1)"

static const char *const commands[] = {"check m.pmj", "sample m.pmj", "explain m.pmj --stage asm",
                                       "predict m.pmj --prior"};

START_TEST(the_flag_sets_limits)
{
    write_file("m.pmj", MODEL);
    Run run = run_shell("build/pmjit %s --limit max-dimension=2 --limit max-rows=1e6", commands[_i]);
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "the limit of 2 coordinates (`max-dimension`)");
}
END_TEST

START_TEST(the_flag_sets_nothing_else)
{
    write_file("m.pmj", MODEL);
    Run run = run_shell("build/pmjit check m.pmj --limit cpu=native");
    ASSERT_STATUS(run, 2);
    ASSERT_CONTAINS(run.err, "they are max-text-bytes, ");
    run = run_shell("build/pmjit check m.pmj --limit max-rows");
    ASSERT_STATUS(run, 2);
    ASSERT_CONTAINS(run.err, "must be a whole number");
}
END_TEST

START_TEST(predictions_are_limited_too)
{
    write_file("m.pmj", "a ~ Normal(); y ~ Poisson(exp.(a .* (1:length(y))))");
    Run run = run_shell("build/pmjit sample m.pmj --set 'y=[1, 2]' --out fit");
    ASSERT_STATUS(run, 0);
    run = run_shell("build/pmjit check m.pmj --set 'y=[1, 2]' --limit max-code=90");
    ASSERT_STATUS(run, 0);
    run = run_shell("build/pmjit predict fit --limit max-code=90");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "`max-code`");
}
END_TEST

static const struct {
    const char *script;
    int status;
} sessions[] = {{"limit max-cells=2\nzeros(3)\n", 1},
                {MODEL "\nlimit max-cells=2\ncheck\n", 1},
                {MODEL "\nlimit max-cells=2\ncheck --limit max-cells=3\n", 0},
                {"limit max-cells=none\n", 1}};

START_TEST(the_repl_keeps_limits)
{
    write_file("script", sessions[_i].script);
    Run run = run_shell("build/pmjit < script");
    ASSERT_STATUS(run, sessions[_i].status);
    ck_assert(run.status == 0 || strstr(run.err, "`max-cells`"));
}
END_TEST

START_TEST(the_service_holds_clients_to_its_limits)
{
    write_file("request", "{\"jsonrpc\": \"2.0\", \"id\": 1, \"method\": \"compile\", "
                          "\"params\": {\"source\": \"" MODEL "\"}}\n");
    Run run = run_shell("build/pmjit serve --limit max-dimension=2 < request");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "`max-dimension`");
    ASSERT_CONTAINS(run.out, "-32000");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("limits");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, the_flag_sets_limits, 0, COUNT(commands));
    tcase_add_test(tests, the_flag_sets_nothing_else);
    tcase_add_test(tests, predictions_are_limited_too);
    tcase_add_loop_test(tests, the_repl_keeps_limits, 0, COUNT(sessions));
    tcase_add_test(tests, the_service_holds_clients_to_its_limits);
    Suite *suite = suite_create("limits of the tools");
    suite_add_tcase(suite, tests);
    return suite;
}
