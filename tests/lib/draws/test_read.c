/* Reading files in the forms that CmdStan writes, and in those that editors and crashes leave. */
#include <math.h>

#include "lib/base/memory.h"
#include "lib/base/text.h"
#include "lib/pmjit.h"
#include "tests/support/run.h"

#define SETTINGS(save_warmup, algorithm)                                                                  \
    "# stan_version_major = 2\n# stan_version_minor = 36\n# model = coin_model\n"                         \
    "# method = sample (Default)\n#   sample\n#     num_samples = 5\n#     num_warmup = 3\n"              \
    "#     save_warmup = " save_warmup "\n#     thin = 2\n#     algorithm = " algorithm "\n#       hmc\n" \
    "#         engine = nuts (Default)\n#           nuts\n#             max_depth = 4\n"                  \
    "#         metric_file =  (Default)\n# id = 3\n# random\n#   seed = 77 (Default)\n"                   \
    "# stancflags = --filename-in-msg=coin.stan\n"
#define HEADER "lp__,accept_stat__,stepsize__,treedepth__,n_leapfrog__,divergent__,energy__,p,q\n"
#define WARMUP "-9,1,2,1,1,0,9,100,100\n-8,1,2,1,1,0,9,200,200\n"
#define TUNING \
    "# Adaptation terminated\n# Step size = 0.75\n# Elements of inverse mass matrix:\n# 2, 0.5\n# 0.5, 3\n"
#define ROWS "-7,0.9,0.75,2,3,0,8,0.25,1e-05\n-6,1,0.75,4,15,0,7,0.5,-nan\n-5,0.1,0.75,4,9,1,6,0.125,+inf\n"
#define TIMES                                                                                \
    "# \n#  Elapsed Time: 0.25 seconds (Warm-up)\n#                0.5 seconds (Sampling)\n" \
    "#                0.75 seconds (Total)\n# \n"
#define WHOLE SETTINGS("true", "hmc (Default)") HEADER WARMUP TUNING ROWS TIMES

static pmjit_draws *draws;

static void tear_down(void)
{
    pmjit_draws_free(draws);
    draws = NULL;
    scratch_leave();
}

static void read_path(const char *path)
{
    pmjit_error *error = NULL;
    pmjit_draws_free(draws);
    draws = pmjit_draws_read(&path, 1, &error);
    ck_assert_msg(draws, "%s", pmjit_error_message(error));
}

static void read_text(const char *text)
{
    write_file("a.csv", text);
    read_path("a.csv");
}

static void assert_three_draws(void)
{
    const double *values = pmjit_draws_values(draws, 0);
    ck_assert_uint_eq(pmjit_draws_length(draws, 0), 3);
    ck_assert_uint_eq(pmjit_draws_statistic_count(draws), 7);
    ck_assert_str_eq(pmjit_draws_column_name(draws, 8), "q");
    ck_assert(values[7] == 0.25 && values[8] == 1e-5 && isnan(values[17]) && values[26] == INFINITY);
    ck_assert_int_eq(pmjit_draws_outcome(draws), PMJIT_OUTCOME_COMPLETE);
}

/* Each makes b.csv from a.csv. */
static const char *const edits[] = {
    "cat a.csv",
    "sed 's/$/\\r/' a.csv",
    "tr '\\n' '\\r' < a.csv",
    "printf '\\357\\273\\277' | cat - a.csv",
    "iconv -f UTF-8 -t UTF-16 a.csv",
    "sed 's/= true/= 1/' a.csv",
    "grep -v Adaptation a.csv",
    "sed G a.csv",
    "sed '/^#/s/$/,,,/; /^lp/s/[^,]*/\"&\"/g; /^-/s/,/, /g' a.csv",
};

START_TEST(cmdstans_file_with_kept_and_thinned_warm_up_is_read_however_it_was_saved)
{
    write_file("a.csv", WHOLE);
    ck_assert_int_eq(run_shell("%s > b.csv", edits[_i]).status, 0);
    read_path("b.csv");
    assert_three_draws();
    ck_assert_str_eq(pmjit_draws_name(draws), "coin_model");
    ck_assert_str_eq(pmjit_draws_sampler(draws), "nuts");
    ck_assert_uint_eq(pmjit_draws_warmup_length(draws, 0), 2);
    ck_assert_double_eq(pmjit_draws_warmup_values(draws, 0)[16], 200);
    ck_assert(pmjit_draws_thin(draws) == 2 && pmjit_draws_seed(draws, 0) == 77);
    ck_assert_uint_eq(pmjit_draws_chain_number(draws, 0), 3);
    ck_assert_double_eq(pmjit_draws_seconds(draws, 0), 0.75);
}
END_TEST

START_TEST(tuning_survives_writing_again_and_deep_trees_are_counted)
{
    read_text(WHOLE);
    ck_assert(pmjit_draws_write(draws, "copy", NULL));
    char *text = read_file("copy/chain-3.csv");
    ASSERT_CONTAINS(text, "# Step size = 0.75\n# Elements of inverse mass matrix:\n# 2,0.5\n# 0.5,3\n");
    mem_free(text);
    read_path("copy");
    assert_three_draws();
    pmjit_summary *summary = pmjit_summarise(draws, 1, NULL);
    ck_assert_double_eq(pmjit_summary_chain_figure(summary, 0, PMJIT_CHAIN_MAX_DEPTH_HITS), 1);
    ck_assert_double_eq(pmjit_summary_chain_figure(summary, 0, PMJIT_CHAIN_DIVERGENCES), 1);
    pmjit_summary_free(summary);
}
END_TEST

START_TEST(warm_up_that_is_not_there_takes_no_draws)
{
    read_text(SETTINGS("false (Default)", "hmc") HEADER TUNING ROWS TIMES);
    assert_three_draws();
    read_text(HEADER ROWS);
    assert_three_draws();
    read_text(SETTINGS("1", "fixed_param") "lp__,accept_stat__,y\n0,0,1\n0,0,2\n0,0,3\n" TIMES);
    ck_assert_uint_eq(pmjit_draws_length(draws, 0), 3);
    read_text("# stan_version_major = 2\n# method = "
              "variational\nlp__,log_p__,log_g__,p\n0,0,0,0.5\n0,-1,-2,0.25\n");
    ck_assert(pmjit_draws_length(draws, 0) == 1 && pmjit_draws_values(draws, 0)[3] == 0.25);
}
END_TEST

START_TEST(whole_arrays_are_variables_and_other_columns_are_scalars)
{
    read_text("lp__,L.1.1,L.2.1,L.1.2,L.2.2,z.real,z.imag,w.1.real,t:1,t:2.1,s.2:1,part.2,part.5,v.1\n");
    static const char *const names[] = {"lp__",   "L[1,1]",  "L[2,1]",    "L[1,2]", "L[2,2]",
                                        "z.real", "z.imag",  "w[1].real", "t.1",    "t.2[1]",
                                        "s[2].1", "part[2]", "part[5]",   "v[1]"};
    for (size_t i = 0; i < COUNT(names); i++)
        ck_assert_str_eq(pmjit_draws_column_name(draws, i), names[i]);
    ck_assert(pmjit_draws_variable_rank(draws, 0) == 2 && pmjit_draws_variable_size(draws, 0) == 4);
    ck_assert_uint_eq(pmjit_draws_variable_rank(draws, pmjit_draws_find_variable(draws, "v")), 1);
    ck_assert_uint_eq(pmjit_draws_find(draws, "s.2:1"), 10);
}
END_TEST

START_TEST(our_list_of_variables_gives_way_to_an_edited_header)
{
    read_text("# pmjit_variables = a:2|b:99999999999\n# pmjit_labels_1 = a:1|x|y\n# pmjit_labels_2 = b:1|z\n"
              "lp__,a.1,a.2,c\n1,2,3,4\n");
    ck_assert_str_eq(pmjit_draws_column_name(draws, 2), "a[y]");
    ck_assert_str_eq(pmjit_draws_column_name(draws, 3), "c");
}
END_TEST

static long allocations_to_read(const char *text)
{
    long before = mem_allocation_count();
    read_text(text);
    return mem_allocation_count() - before;
}

START_TEST(a_long_name_that_the_header_lacks_is_not_copied_for_each_cell)
{
    enum { CELLS = 500 };
    Text text = {0};
    text_format(&text, "# pmjit_variables = a%0*d:%d\nlp__", CELLS, 0, CELLS);
    for (int cell = 1; cell <= CELLS; cell++)
        text_format(&text, ",b.%d", cell);
    text_add(&text, "\n");
    long plain = allocations_to_read(strchr(text.bytes, '\n') + 1);
    ck_assert_int_lt(allocations_to_read(text.bytes), plain + CELLS);
    ck_assert_str_eq(pmjit_draws_column_name(draws, CELLS), "b[500]");
    text_discard(&text);
}
END_TEST

START_TEST(a_file_cut_anywhere_gives_its_whole_rows_and_no_others)
{
    static const char text[] = WHOLE;
    size_t header_end = strlen(SETTINGS("true", "hmc (Default)") HEADER);
    size_t first_row = header_end + strlen(WARMUP TUNING), rows = 0;
    for (size_t size = 0; size < sizeof text; size++) {
        rows += size > first_row && text[size - 1] == '\n' && rows < 3;
        write_bytes("a.csv", text, size);
        pmjit_draws *cut = pmjit_draws_read((const char *[]){"a.csv"}, 1, NULL);
        ck_assert_int_eq(cut != NULL, size >= header_end);
        if (cut) {
            ck_assert_uint_eq(pmjit_draws_length(cut, 0), rows);
            ck_assert_int_eq(pmjit_draws_outcome(cut),
                             rows < 3 ? PMJIT_OUTCOME_UNFINISHED : PMJIT_OUTCOME_COMPLETE);
        }
        pmjit_draws_free(cut);
    }
}
END_TEST

START_TEST(a_folder_gives_its_draws_in_order_and_nothing_else)
{
    run_shell("mkdir fit");
    write_file("fit/coin_10.csv", "lp__,p\n0,10\n");
    write_file("fit/coin_9.csv", "lp__,p\n0,9\n");
    write_file("fit/data.csv", "x,y\n1,2\n");
    read_path("fit/");
    ck_assert(pmjit_draws_chain_count(draws) == 2 && pmjit_draws_values(draws, 1)[1] == 10);

    write_file("fit/chain-1.csv", "");
    write_file("fit/chain-2.csv", WHOLE);
    read_path("fit");
    ck_assert(pmjit_draws_length(draws, 0) == 0 && pmjit_draws_length(draws, 1) == 3);
    ck_assert_int_eq(pmjit_draws_outcome(draws), PMJIT_OUTCOME_UNFINISHED);
}
END_TEST

static const struct {
    const char *first, *second, *message;
} faults[] = {
    {"lp__,p\n1,2\n", "lp__,q\n1,2\n",
     "a.csv and b.csv are not chains of one fit\nnote: column 2 is `p` in the first and `q`"},
    {"lp__,p\n1,2\n", "lp__,p,q\n1,2,3\n", "only the second has column 3, `q`"},
    {"lp__,p\n", "# pmjit_absent = lp__\nlp__,p\n", "different statistics"},
    {"# model = A\nlp__,p\n", "# model = B\nlp__,p\n", "their models are `A` and `B`"},
    {"# pmjit_labels_1 = p:1|a\nlp__,p.1\n", "# pmjit_labels_1 = p:1|b\nlp__,p.1\n", "different labels"},
    {"lp__,p\n1,2\n3\n4,5\n", "", "line 3 of a.csv has 1 value, but the header has 2 columns"},
    {"lp__,p\n1,2,3\n", "", "line 2 of a.csv has 3 values"},
    {"lp__,p\n1,2x\033\n", "", "line 2 of a.csv has `2x\\x1b` for `p`, which is not a number"},
    {"lp__,p,q\n1,,2\n", "", "has `` for `p`"},
    {"lp__,p,p\n", "", "in the header of a.csv, two columns of the draws are named `p`"},
    {"lp__,\033p\n", "", "the name `\\x1bp`"},
    {"lp__;p\n1;2\n", "", "a.csv has `;` between its columns"},
    {"height,weight\n1,2\n", "", "a.csv is not a file of draws"},
    {"# method = optimize\nlp__,p\n1,2\n", "", "result of optimisation"},
    {"# pmjit_format = 2\nlp__,p\n", "", "is in format 2, from a later pmjit"},
    {"", "", "a.csv holds no draws"},
};

START_TEST(a_fault_is_named_with_its_place)
{
    write_file("a.csv", faults[_i].first);
    write_file("b.csv", faults[_i].second);
    pmjit_error *error = NULL;
    ck_assert_ptr_null(pmjit_draws_read((const char *[]){"a.csv", "b.csv"}, 2, &error));
    ASSERT_CONTAINS(pmjit_error_message(error), faults[_i].message);
    ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_DATA);
    pmjit_error_free(error);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("read");
    tcase_add_checked_fixture(tests, scratch_enter, tear_down);
    tcase_add_loop_test(tests, cmdstans_file_with_kept_and_thinned_warm_up_is_read_however_it_was_saved, 0,
                        COUNT(edits));
    tcase_add_test(tests, tuning_survives_writing_again_and_deep_trees_are_counted);
    tcase_add_test(tests, warm_up_that_is_not_there_takes_no_draws);
    tcase_add_test(tests, whole_arrays_are_variables_and_other_columns_are_scalars);
    tcase_add_test(tests, our_list_of_variables_gives_way_to_an_edited_header);
    tcase_add_test(tests, a_long_name_that_the_header_lacks_is_not_copied_for_each_cell);
    tcase_add_test(tests, a_file_cut_anywhere_gives_its_whole_rows_and_no_others);
    tcase_add_test(tests, a_folder_gives_its_draws_in_order_and_nothing_else);
    tcase_add_loop_test(tests, a_fault_is_named_with_its_place, 0, COUNT(faults));
    Suite *suite = suite_create("read");
    suite_add_tcase(suite, tests);
    return suite;
}
