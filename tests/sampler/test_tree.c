/* The No-U-Turn tree alone, on points that are integers. */
#include <stdlib.h>

#include "sampler/nuts/dynamics/tree.h"
#include "tests/sampler/targets.h"

enum { MAX_DEPTH = 6 };

/* The "momentum" of each point is its place, so a sum shows whether it covers the right points. */
typedef struct {
    double (*log_weight)(int place);
    bool (*has_turned)(int low, int high);
    int start;
    int places[2 * MAX_DEPTH + 4], sums[MAX_DEPTH];
    int lowest, highest;
} Line;

/* Check's own assertions each cost a write to a pipe. */
static void require(bool holds, const char *what)
{
    if (!holds)
        ck_abort_msg("%s", what);
}

static double step(void *context, int from, int to, bool is_forward)
{
    Line *line = context;
    require(to != from && to < tree_point_slots(MAX_DEPTH), "a step to a wrong slot");
    require(line->places[from] == (is_forward ? line->highest : line->lowest), "a step not from an end");
    line->places[to] = is_forward ? ++line->highest : --line->lowest;
    return line->log_weight(line->places[to]) - line->log_weight(line->start);
}

static int sum_over(const Line *line, Stretch stretch)
{
    return stretch.sum == TREE_NO_SUM ? line->places[stretch.first] : line->sums[stretch.sum];
}

static bool join(void *context, Stretch behind, Stretch ahead, int sum)
{
    Line *line = context;
    int first = line->places[behind.first], last = line->places[ahead.last];
    int direction = line->places[ahead.first] - line->places[behind.last];
    require(abs(direction) == 1, "stretches that do not meet");
    require(line->places[behind.last] - first == last - line->places[ahead.first], "unequal stretches");
    require(sum < tree_sum_slots(MAX_DEPTH), "a wrong slot for a sum");
    line->sums[sum] = sum_over(line, behind) + sum_over(line, ahead);
    require(2 * line->sums[sum] == (first + last) * (abs(last - first) + 1), "a sum over the wrong points");
    return direction > 0 ? line->has_turned(first, last) : line->has_turned(last, first);
}

/* The result's point is its place. */
static TreeResult move(Line *line, int start, pmjit_random *random)
{
    line->start = line->lowest = line->highest = line->places[3] = start;
    TreeResult result = tree_sample(&(TreeDynamics){step, join, line}, 3, MAX_DEPTH, random);
    require(result.steps == line->highest - line->lowest, "a wrong count of steps");
    result.point = line->places[result.point];
    return result;
}

static pmjit_random *stream;

static void set_up(void)
{
    stream = pmjit_random_new(1, 1, NULL);
}

static void tear_down(void)
{
    pmjit_random_free(stream);
}

static double level(int place)
{
    return 0 * place;
}

static bool never(int low, int high)
{
    return high < low;
}

static bool past_ten(int low, int high)
{
    return high - low > 10;
}

START_TEST(it_stops_at_the_maximum_depth_in_the_newer_half)
{
    for (int i = 0; i < 200; i++) {
        Line line = {.log_weight = level, .has_turned = never};
        TreeResult result = move(&line, 0, stream);
        ck_assert_int_eq(result.ending, PMJIT_ENDING_MAX_DEPTH);
        ck_assert_int_eq(result.depth, MAX_DEPTH);
        ck_assert_int_eq(result.steps, 63);
        ck_assert_double_eq(result.acceptance, 1);
        ck_assert((result.point - line.lowest) / 32 != -line.lowest / 32);
    }
}
END_TEST

START_TEST(it_stops_at_a_turn)
{
    TreeResult result = move(&(Line){.log_weight = level, .has_turned = past_ten}, 0, stream);
    ck_assert_int_eq(result.ending, PMJIT_ENDING_TURNED);
    ck_assert_int_eq(result.depth, 4);
    ck_assert_int_eq(result.steps, 15);
}
END_TEST

static double away_from_zero;

static double spike(int place)
{
    return place ? away_from_zero : 0;
}

START_TEST(a_bad_energy_is_a_divergence_with_acceptance_zero)
{
    away_from_zero = (double[]){NAN, -INFINITY, INFINITY, -1000.5}[_i];
    TreeResult result = move(&(Line){.log_weight = spike, .has_turned = never}, 0, stream);
    ck_assert_int_eq(result.ending, PMJIT_ENDING_DIVERGED);
    ck_assert_int_eq(result.point, 0);
    ck_assert_int_eq(result.depth, 0);
    ck_assert_double_eq(result.acceptance, 0);
}
END_TEST

START_TEST(a_fall_short_of_the_limit_is_no_divergence)
{
    away_from_zero = -999.5;
    TreeResult result = move(&(Line){.log_weight = spike, .has_turned = never}, 0, stream);
    ck_assert_int_eq(result.ending, PMJIT_ENDING_MAX_DEPTH);
    ck_assert_int_eq(result.point, 0);
}
END_TEST

static double steep(int place)
{
    return 500.0 * abs(place);
}

START_TEST(weights_past_the_range_of_a_double_still_compare)
{
    for (int i = 0; i < 200; i++) {
        Line line = {.log_weight = steep, .has_turned = never};
        TreeResult result = move(&line, 0, stream);
        ck_assert_int_eq(abs(result.point), line.highest > -line.lowest ? line.highest : -line.lowest);
        ck_assert_double_eq(result.acceptance, 1);
    }
}
END_TEST

enum { PLACES = 24 };

static double bumpy(int place)
{
    return place < 0 || place >= PLACES ? -INFINITY : 1.5 * sin(1.3 * place);
}

static bool erratically(int low, int high)
{
    return (7 * low + 3 * high) % 11 == 0;
}

/* Detailed balance: between any two points, as much weight flows one way as the other. */
START_TEST(moves_are_reversible_among_turns_and_walls)
{
    enum { MOVES = 20000 };
    double counts[PLACES][PLACES] = {0}, moved = 0;
    for (int from = 0; from < PLACES; from++) {
        for (int i = 0; i < MOVES; i++)
            counts[from][move(&(Line){.log_weight = bumpy, .has_turned = erratically}, from, stream).point]++;
    }
    for (int a = 0; a < PLACES; a++) {
        for (int b = 0; b < a; b++) {
            double weight_a = exp(bumpy(a)), weight_b = exp(bumpy(b));
            double there = weight_a * counts[a][b], back = weight_b * counts[b][a];
            double noise = sqrt(fmax(there, back) * (weight_a + weight_b));
            ck_assert_double_le(fabs(there - back), 4.5 * noise);
            moved += a - b > 3 ? counts[a][b] : 0;
        }
    }
    ck_assert_double_gt(moved, MOVES);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("tree");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, it_stops_at_the_maximum_depth_in_the_newer_half);
    tcase_add_test(tests, it_stops_at_a_turn);
    tcase_add_loop_test(tests, a_bad_energy_is_a_divergence_with_acceptance_zero, 0, 4);
    tcase_add_test(tests, a_fall_short_of_the_limit_is_no_divergence);
    tcase_add_test(tests, weights_past_the_range_of_a_double_still_compare);
    tcase_add_test(tests, moves_are_reversible_among_turns_and_walls);
    Suite *suite = suite_create("tree");
    suite_add_tcase(suite, tests);
    return suite;
}
