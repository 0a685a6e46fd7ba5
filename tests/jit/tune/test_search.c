/* The tuner's decisions, on timings that the tests make up. */
#include <math.h>

#include "jit/tune/referee.h"
#include "tests/support/run.h"

static Verdict verdict_on(int count, double gain, double otherwise)
{
    Match match = {0};
    for (int round = 0; round < ROUNDS; round++)
        match.gains[round * 5 % ROUNDS] = round < count ? gain : otherwise;
    return judge_match(&match).verdict;
}

START_TEST(a_win_must_be_steady_and_more_than_slight)
{
    ck_assert_int_eq(verdict_on(17, 1.05, 0.2), VERDICT_FASTER);
    ck_assert_int_eq(verdict_on(16, 5, 0.99), VERDICT_LEVEL);
    ck_assert_int_eq(verdict_on(21, 1.02, 0), VERDICT_LEVEL);
    ck_assert_int_eq(verdict_on(16, 0.5, 1), VERDICT_LEVEL);
    ck_assert_int_eq(verdict_on(17, 0.9, 3), VERDICT_SLOWER);
}
END_TEST

typedef struct {
    bool gathers_wrongly;
    bool was_lucky; /* so that the changes gain nothing when they are tried together */
} Machine;

static double seconds_of(const Target *target)
{
    return (target->width == 4 ? 0.8 : 1) * (target->tuning.gathers ? 0.5 : 1) *
           (target->tuning.calls_sleef ? 1.5 : 1) * (target->tuning.unrolling == UNROLL_NEVER ? 0.99 : 1);
}

static bool make_up(void *context, const Target *holder, const Target *challenger, unsigned changed,
                    Match *match, pmjit_error **error)
{
    (void)error;
    const Machine *machine = context;
    ck_assert_int_le(challenger->width, widest_at_level(challenger->level));
    match->is_wrong = machine->gathers_wrongly && challenger->tuning.gathers;
    bool is_void = machine->was_lucky && (changed & (changed - 1));
    for (int round = 0; round < ROUNDS; round++)
        match->gains[round] = is_void ? 1 : seconds_of(holder) / seconds_of(challenger);
    return true;
}

static const struct {
    Machine machine;
    int level;
    bool keeps_width;
    const char *winner;
    double gain;
} searches[] = {
    {{0}, LEVEL_AVX512, false, "width=4,unroll=rule,math=inline,loads=gather,blas-from=rule", 2.5},
    {{0}, LEVEL_AVX512, true, "width=8,unroll=rule,math=inline,loads=gather,blas-from=rule", 2},
    {{0}, LEVEL_SSE2, false, "width=2,unroll=rule,math=inline,loads=scalar,blas-from=rule", 1},
    {{true, false}, LEVEL_AVX512, false, "width=4,unroll=rule,math=inline,loads=scalar,blas-from=rule", 1.25},
    {{false, true}, LEVEL_AVX512, false, "width=8,unroll=rule,math=inline,loads=scalar,blas-from=rule", 1}};

START_TEST(the_fastest_right_variant_wins)
{
    Target start = {.level = searches[_i].level, .width = widest_at_level(searches[_i].level)};
    Machine machine = searches[_i].machine;
    Search search;
    ck_assert(search_choices(&search, &start, searches[_i].keeps_width, make_up, &machine, NULL));
    ChoicesText winner = choices_text(&search.best);
    ck_assert_str_eq(winner.text, searches[_i].winner);
    ck_assert_double_eq_tol(search.gain, searches[_i].gain, 1e-12);
}
END_TEST

START_TEST(only_rounding_may_differ)
{
    const double wanted[] = {1000, 0.001};
    ck_assert(answers_agree((double[]){1000 + 1e-10, 0.001 + 1e-13}, wanted, 2));
    ck_assert(!answers_agree((double[]){1000.0001, 0.001}, wanted, 2));
    ck_assert(!answers_agree((double[]){1000, 0.0010001}, wanted, 2));
    ck_assert(!answers_agree((double[]){1000, NAN}, wanted, 2));
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("search");
    TCase *tests = tcase_create("search");
    tcase_add_test(tests, a_win_must_be_steady_and_more_than_slight);
    tcase_add_loop_test(tests, the_fastest_right_variant_wins, 0, COUNT(searches));
    tcase_add_test(tests, only_rounding_may_differ);
    suite_add_tcase(suite, tests);
    return suite;
}
