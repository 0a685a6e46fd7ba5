/* The parser under strain: deep and long text, damaged text, and memory that runs out. */
#include <stdint.h>

#include "tests/dsl/syntax/parsing.h"

static const char sample[] =
    "const K = 3\n"
    "function f(a, b::T)\n"
    "    a > 0 && return -2a^2\n"
    "    (t = √b; t < 1 ≤ a ? t : 1.5e-3) #= why =#\n"
    "end\n"
    "@model function m(y)\n"
    "    \u00B5::RealVector{K, Bounds(0, 1)}\n"
    "    A = [1 -x'; c d]\n"
    "    for i in 1:K, j ∈ r\n"
    "        if c; y[i, end] ~ D(A[:, j]; k = 1) elseif d; target += 1 else a, b = b, a end\n"
    "    end\n"
    "    z := @. $sum(g(i) for i in r if i > 1) * cholesky(A).L\n"
    "end\n"
    "data = m(1, n = [1, 2])\n";

/* Checks what parse.h and ast.h promise of every tree, and returns its depth. */
static int checked_depth(const Ast *node, const Source *source)
{
    const Span spans[] = {node->span, node->focus};
    for (int i = 0; i < COUNT(spans); i++)
        if (spans[i].source != source || spans[i].start > spans[i].end || spans[i].end > source->size)
            ck_abort_msg("a bad span in\n%.*s", (int)source->size, source->text);
    int deepest = 0;
    for (int i = 0; i < node->count; i++) {
        int depth = checked_depth(node->items[i], source);
        deepest = depth > deepest ? depth : deepest;
    }
    return deepest + 1;
}

typedef struct {
    const char *before, *opening, *middle, *closing, *after;
} Pattern;

static void parse_repeated(Parsing *parsing, Text *text, Pattern pattern, int count)
{
    text_add(text, pattern.before);
    for (int i = 0; i < count; i++)
        text_add(text, pattern.opening);
    text_add(text, pattern.middle);
    for (int i = 0; i < count; i++)
        text_add(text, pattern.closing);
    text_add(text, pattern.after);
    parsing_run(parsing, text->bytes, text->length, false);
}

/* Returns whether it parsed. It must give a tree within the limit, or an error that names the limit. */
static bool parses_within_limits(Pattern pattern, int count, const char *limit)
{
    Parsing parsing;
    Text text = {0};
    parse_repeated(&parsing, &text, pattern, count);
    bool parsed = parsing.file != NULL;
    if (parsed)
        ck_assert_int_le(checked_depth(parsing.file->body, &parsing.source), PARSE_MAX_DEPTH);
    else
        ck_assert_msg(strstr(pmjit_error_message(parsing.error), limit), "%s",
                      pmjit_error_message(parsing.error));
    parsing_free(&parsing);
    text_discard(&text);
    return parsed;
}

static const Pattern deep[] = {
    {"x = ", "(", "a", ")", ""},
    {"x = ", "[", "a", "]", ""},
    {"x = ", "f(", "a", ")", ""},
    {"x = ", "v[", "a", "]", ""},
    {"x::", "T{", "a", "}", ""},
    {"x = ", "-", "a", "", ""},
    {"x = ", "@. ", "a", "", ""},
    {"x = ", "a + ", "a", "", ""},
    {"x = ", "a ^ ", "a", "", ""},
    {"x = ", "a < ", "a", "", ""},
    {"x = ", "a && ", "a", "", ""},
    {"x = ", "a ? b : ", "a", "", ""},
    {"x = ", "", "a", "'", ""},
    {"x = ", "", "a", "[1]", ""},
    {"", "a = ", "1", "", ""},
    {"", "a && ", "(x = 1)", "", ""},
    {"", "begin ", "x = 1", " end", ""},
    {"", "if a\n", "x = 1", "\nend", ""},
    {"if a\n", "elseif b\n", "", "", "end"},
    {"for i in r", ", j in s", "", "", "\nend"},
};

START_TEST(depth_is_bounded)
{
    ck_assert(parses_within_limits(deep[_i], PARSE_MAX_DEPTH / 3, "limit of 1000"));
    for (int count = PARSE_MAX_DEPTH - 4; count <= PARSE_MAX_DEPTH; count++)
        parses_within_limits(deep[_i], count, "limit of 1000");
    ck_assert(!parses_within_limits(deep[_i], 50 * PARSE_MAX_DEPTH, "limit of 1000"));
}

START_TEST(sharing_is_bounded)
{
    const Pattern shared[] = {{"x = ", "(0 < ", "a", " < 1)", ""},
                              {"x = ", "[i for i in ", "r", " if c]", ""}};
    ck_assert(parses_within_limits(shared[_i], 4, "limit of 4"));
    ck_assert(!parses_within_limits(shared[_i], 60, "limit of 4"));
}

START_TEST(length_is_not_bounded)
{
    const Pattern flat[] = {
        {"", "x = 1\n", "", "", ""}, {"x = [", "1, ", "", "", "]"}, {"x = [", "1 2\n", "", "", "]"}};
    ck_assert(parses_within_limits(flat[_i], 50000, "no error"));
}

START_TEST(every_allocation_may_fail)
{
    /* The first is long enough to need many blocks of the arena. The others end in errors. */
    const Pattern texts[] = {
        {"", "\u00B5 = [1.5 f(a, k = 2)]; g(x) = x\n", "", "", ""},
        {sample, "", "", "", "real<lower=a>[N] x;"},
        {sample, "", "", "", "x = f(1"},
    };
    Parsing parsing;
    Text text = {0};
    parse_repeated(&parsing, &text, texts[_i], 150);
    parsing_free(&parsing);
    long before = mem_allocation_count();
    parsing_run(&parsing, text.bytes, text.length, false);
    long count = mem_allocation_count() - before;
    ck_assert_int_eq(parsing.file != NULL, _i == 0);
    parsing_free(&parsing);
    for (long i = 0; i < count; i++) {
        mem_fail_after(i);
        parsing_run(&parsing, text.bytes, text.length, false);
        mem_fail_after(-1);
        ck_assert(parsing.error && pmjit_error_kind_of(parsing.error) == PMJIT_ERROR_MEMORY);
        parsing_free(&parsing);
    }
    text_discard(&text);
}

static size_t random_below(uint64_t *state, size_t bound)
{
    *state = *state * 6364136223846793005 + 1442695040888963407;
    return (size_t)(*state >> 33) % bound;
}

/* Replaces a few bytes with a few from elsewhere in the sample, and sometimes cuts the text short. */
static char *damaged_sample(uint64_t *state, size_t *size)
{
    enum { PIECE = 8 };
    size_t whole = strlen(sample), at = random_below(state, whole - PIECE);
    Text text = {0};
    text_add_bytes(&text, sample, at);
    size_t from = random_below(state, whole - PIECE);
    text_add_bytes(&text, sample + from, random_below(state, PIECE));
    if (random_below(state, 8))
        text_add(&text, sample + at + random_below(state, PIECE));
    *size = text.length;
    char *exact = memcpy(mem_alloc(*size, 1), text.bytes, *size); /* no NUL after it to hide an overrun */
    text_discard(&text);
    return exact;
}

START_TEST(damaged_text_gives_a_tree_or_advice)
{
    uint64_t state = 1;
    int trees = 0;
    for (int i = 0; i < 10000; i++) {
        size_t size;
        char *text = damaged_sample(&state, &size);
        Parsing parsing;
        parsing_run(&parsing, text, size, false);
        if (parsing.file)
            trees += checked_depth(parsing.file->body, &parsing.source) > 0;
        else if (!strstr(pmjit_error_message(parsing.error), "^\nhelp: "))
            ck_abort_msg("no caret and advice in\n%s", pmjit_error_message(parsing.error));
        parsing_free(&parsing);
        mem_free(text);
    }
    ck_assert_int_gt(trees, 100);
}

Suite *test_suite(void)
{
    TCase *tests = tcase_create("limits");
    tcase_add_loop_test(tests, depth_is_bounded, 0, COUNT(deep));
    tcase_add_loop_test(tests, sharing_is_bounded, 0, 2);
    tcase_add_loop_test(tests, length_is_not_bounded, 0, 3);
    tcase_add_loop_test(tests, every_allocation_may_fail, 0, 3);
    tcase_add_test(tests, damaged_text_gives_a_tree_or_advice);
    Suite *suite = suite_create("syntax limits");
    suite_add_tcase(suite, tests);
    return suite;
}
