/* What check, eval, bench and explain print, against answers worked out by hand. */
#include <jansson.h>
#include <math.h>

#include "tests/support/run.h"

static json_t *output;

static void write_model(void)
{
    write_file("m.pmj", "@model Small begin\n"
                        "    μ ~ Normal(0, 1)\n"
                        "    σ ~ Exponential(1)\n"
                        "    y ~ Normal(μ, σ)\n"
                        "    σ² := σ^2\n"
                        "end\n");
    write_file("d.json", "{\"y\": [3, null]}");
}

static void free_output(void)
{
    json_decref(output);
}

/* Runs a command on the model, and parses what it prints into `output`. */
static Run run_for_json(const char *words)
{
    Run run = run_shell("build/pmjit %s m.pmj --data d.json --json", words);
    ASSERT_STATUS(run, 0);
    json_decref(output);
    output = json_loads(run.out, JSON_DECODE_INT_AS_REAL, NULL);
    ck_assert_msg(output != NULL, "not JSON: %.2000s", run.out);
    return run;
}

#define UNPACK(...) ck_assert_int_eq(json_unpack(output, __VA_ARGS__), 0)

START_TEST(check_lists_each_variable)
{
    Run run = run_shell("build/pmjit check m.pmj --data d.json");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "Small: dimension 3\n\n"
                             "name  role       shape   type\n"
                             "μ     parameter  scalar  RealFloat\n"
                             "σ     parameter  scalar  PositiveFloat\n"
                             "y[2]  missing    scalar  RealFloat\n"
                             "σ²    recorded   scalar  ");

    run_for_json("check");
    double dimension, length;
    const char *name, *role;
    UNPACK("{s:F, s:[{}, {}, {}, {}, {s:s, s:s, s:[F!]}!], s:[!]}", "dimension", &dimension, "variables",
           "name", &name, "role", &role, "shape", &length, "warnings");
    ck_assert(dimension == 3 && length == 2 && strcmp(name, "y") == 0 && strcmp(role, "data") == 0);
}
END_TEST

START_TEST(binding_warnings_go_to_standard_error)
{
    write_file("d.json", "{\"Y\": [3, 4]}");
    Run run = run_for_json("check");
    const char *warning;
    UNPACK("{s:[s!]}", "warnings", &warning);
    ASSERT_CONTAINS(warning, "`Y`");
    ASSERT_CONTAINS(run.err, warning);
    run = run_for_json("bench --seconds 0.001");
    ASSERT_CONTAINS(run.err, "warning: ");
}
END_TEST

/* With s = log σ and m = y[2], the log density is
 * -μ²/2 - σ + s - 2s - ((3 - μ)² + (m - μ)²) / 2σ² - 1.5 log 2π. */
START_TEST(eval_gives_the_density_and_its_derivatives)
{
    write_file("p.json", "{\"y[2]\": 0, \"σ\": 2, \"\u00B5\": 1, \"σ²\": 4}");
    run_for_json("eval --at p.json --hessian");
    double found[15];
    UNPACK("{s:F, s:F, s:{s:[F!]}, s:{s:[F!], s:[F!], s:[F!]!}, s:[[FFF!][FFF!][FFF!]!]}", "logdensity",
           &found[0], "log_jacobian", &found[1], "unconstrained", "σ", &found[2], "gradient", "μ", &found[3],
           "σ", &found[4], "y[2]", &found[5], "hessian", &found[6], &found[7], &found[8], &found[9],
           &found[10], &found[11], &found[12], &found[13], &found[14]);
    const double wanted[] = {-3.125 - log(2) - 1.5 * log(2 * M_PI),
                             log(2),
                             log(2),
                             -0.75,
                             -1.75,
                             0.25,
                             -1.5,
                             -0.5,
                             0.25,
                             -0.5,
                             -4.5,
                             -0.5,
                             0.25,
                             -0.5,
                             -0.25};
    for (int i = 0; i < COUNT(wanted); i++)
        ck_assert_double_eq_tol(found[i], wanted[i], 1e-13);

    Run run = run_shell("build/pmjit eval m.pmj --data d.json --at p.json --hessian");
    ASSERT_CONTAINS(run.out, "log density   -6.57496278\n");
    ASSERT_CONTAINS(run.out, "σ           0.6931471806     -1.75\n");
    ASSERT_CONTAINS(run.out, " -4.5 ");
}
END_TEST

START_TEST(a_list_of_points_gets_a_list_with_exact_numbers)
{
    write_file("p.json", "[[0.30000000000000004, -0.0, 5e-324], {\"μ\": 7, \"σ\": 1, \"y[2]\": 0}]");
    run_for_json("eval --at p.json");
    double u[4];
    UNPACK("[{s:{s:[F], s:[F], s:[F]}}, {s:{s:[F]}}!]", "unconstrained", "μ", &u[0], "σ", &u[1], "y[2]",
           &u[2], "unconstrained", "μ", &u[3]);
    ck_assert(u[0] == 0.1 + 0.2 && u[1] == 0 && signbit(u[1]) && u[2] == 5e-324 && u[3] == 7);

    write_file("p.json", "[]");
    run_for_json("eval --at p.json");
    UNPACK("[!]");
}
END_TEST

START_TEST(a_matrix_in_a_point_is_a_list_of_rows)
{
    write_file("m.pmj", "A::RealMatrix{2,2}\ntarget += A[1, 2]\n");
    write_file("p.json", "{\"A\": [[11, 12], [21, 22]]}");
    Run run = run_for_json("eval --at p.json");
    ASSERT_CONTAINS(run.out, "\"logdensity\": 12,");
    ASSERT_CONTAINS(run.out, "\"A\": [11, 21, 12, 22]");
    run = run_shell("build/pmjit eval m.pmj --at p.json");
    ASSERT_CONTAINS(run.out, "A[1,2]                12         1\n");
}
END_TEST

START_TEST(a_point_that_is_ruled_out_is_answered_with_a_warning)
{
    write_file("m.pmj", "s::RealFloat\n1 ~ Normal(0, s)\n");
    write_file("p.json", "[[1], [-2.5]]");
    Run run = run_for_json("eval --at p.json");
    const char *logdensity, *slope;
    UNPACK("[{}, {s:s, s:{s:[s]}}]", "logdensity", &logdensity, "gradient", "s", &slope);
    ck_assert(strcmp(logdensity, "-Inf") == 0 && strcmp(slope, "NaN") == 0);
    ASSERT_CONTAINS(run.err, "m.pmj:2:");
    ASSERT_CONTAINS(run.err, "warning: ");
    ASSERT_CONTAINS(run.err, "-2.5");
    ASSERT_CONTAINS(run.err, "at point 2 of p.json");
}
END_TEST

/* The density is finite only near the given value, so a start that lost it would fail. */
START_TEST(a_partial_start_keeps_its_values_where_bounds_link_parameters)
{
    static const char *const starts[][2] = {{"a", "5"}, {"b", "7"}};
    Run run =
        run_shell("echo 'a ~ Normal(); b::RealFloat{Bounds(a, Inf)}; c::RealFloat{Bounds(b, Inf)}' > m.pmj\n"
                  "echo 'c ~ Normal(); target += log(1e-6 - (%s - %s)^2)' >> m.pmj\n"
                  "echo '{\"%s\": %s}' | build/pmjit sample m.pmj --init - --seed 1 --warmup 0 --draws 1",
                  starts[_i][0], starts[_i][1], starts[_i][0], starts[_i][1]);
    ASSERT_STATUS(run, 0);
}
END_TEST

START_TEST(files_from_windows_read_alike)
{
    write_file("p.json", "{\"μ\": 1, \"σ\": 2, \"y[2]\": 0}\n");
    Run run = run_shell("set -e\n"
                        "for file in m.pmj d.json p.json; do\n"
                        "    sed 's/$/\\r/' $file | iconv -f UTF-8 -t UTF-16 > w-$file\n"
                        "done\n"
                        "build/pmjit eval m.pmj --data d.json --at p.json > plain\n"
                        "build/pmjit eval w-m.pmj --data w-d.json --at w-p.json | cmp - plain");
    ASSERT_STATUS(run, 0);
}
END_TEST

START_TEST(bench_reports_the_options_and_each_time)
{
    run_for_json("bench --seconds 0.01 --cpu x86-64 --vector-width 2 --disable all");
    const char *cpu;
    double width, compile, least, median, most;
    UNPACK("{s:s, s:F, s:F, s:{}, s:{s:F, s:F, s:F}}", "cpu", &cpu, "vector_width", &width, "compile_seconds",
           &compile, "logdensity_seconds", "gradient_seconds", "least", &least, "median", &median, "most",
           &most);
    ck_assert_str_eq(cpu, "x86-64");
    ck_assert(width == 2 && compile > 0 && least > 0 && least <= median && median <= most);
}
END_TEST

START_TEST(explain_gives_the_cost_of_each_line)
{
    write_file("m.pmj", "s ~ Exponential(1)\n");
    Run run = run_shell("build/pmjit explain m.pmj --stage cost");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "s ~ Exponential(1)");
}
END_TEST

START_TEST(bench_times_only_where_the_density_is_finite)
{
    write_file("m.pmj", "s::RealFloat\n1 ~ Normal(0, s - 50)\n");
    Run run = run_shell("build/pmjit bench m.pmj");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "give one with --at");
    run = run_shell("echo '[51]' | build/pmjit bench m.pmj --at - --seconds 0.001");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "gradient");
}
END_TEST

START_TEST(explain_prints_each_stage_as_text_or_json)
{
    static const char *const stages[] = {"ast", "ir", "adjoint", "llvm", "asm"};
    Text words = {0};
    text_format(&words, "explain --stage %s", stages[_i]);
    run_for_json(words.bytes);
    const char *text;
    UNPACK("{s:s}", "text", &text);
    Run run = run_shell("build/pmjit %s m.pmj --data d.json", words.bytes);
    ck_assert(strlen(text) > 20 && strncmp(run.out, text, strlen(text)) == 0);
    text_discard(&words);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("commands");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_checked_fixture(tests, write_model, free_output);
    tcase_add_test(tests, check_lists_each_variable);
    tcase_add_test(tests, binding_warnings_go_to_standard_error);
    tcase_add_test(tests, eval_gives_the_density_and_its_derivatives);
    tcase_add_test(tests, a_list_of_points_gets_a_list_with_exact_numbers);
    tcase_add_test(tests, a_matrix_in_a_point_is_a_list_of_rows);
    tcase_add_test(tests, a_point_that_is_ruled_out_is_answered_with_a_warning);
    tcase_add_loop_test(tests, a_partial_start_keeps_its_values_where_bounds_link_parameters, 0, 2);
    tcase_add_test(tests, files_from_windows_read_alike);
    tcase_add_test(tests, bench_reports_the_options_and_each_time);
    tcase_add_test(tests, explain_gives_the_cost_of_each_line);
    tcase_add_test(tests, bench_times_only_where_the_density_is_finite);
    tcase_add_loop_test(tests, explain_prints_each_stage_as_text_or_json, 0, 5);
    Suite *suite = suite_create("commands");
    suite_add_tcase(suite, tests);
    return suite;
}
