/* Outlines of texts, and revisions of models. */
#include <string.h>

#include "lib/base/memory.h"
#include "lib/base/text.h"
#include "lib/pmjit.h"
#include "tests/support/run.h"

static const struct {
    const char *text;
    pmjit_text_kind kind;
    const char *names; /* each with its use */
} outlines[] = {
    {"# nothing", PMJIT_TEXT_DEFINITIONS, ""},
    {"f(x) = K * x\nconst K = 2", PMJIT_TEXT_DEFINITIONS, "K4 f5 "},
    {"t = sum(x[i] for i in 1:n) + pi", PMJIT_TEXT_CALCULATION, "x1 n1 t3 "},
    {"β::RealVector{p}; \xC2\xB5 ~ Normal(); m := β[1]", PMJIT_TEXT_STATEMENTS, "β2 p1 μ2 m3 "},
    {"@model function m(y)\n a ~ Normal(); y ~ Normal(a, s)\nend\nm(s = 1)", PMJIT_TEXT_MODEL, "a2 y1 "},
};

START_TEST(an_outline_lists_the_names)
{
    pmjit_outline *outline = pmjit_outline_new(outlines[_i].text, NULL, NULL);
    ck_assert_ptr_nonnull(outline);
    ck_assert_int_eq(pmjit_outline_kind(outline), outlines[_i].kind);
    Text names = {0};
    text_add(&names, "");
    for (size_t i = 0; i < pmjit_outline_count(outline); i++)
        text_format(&names, "%s%d ", pmjit_outline_name(outline, i), (int)pmjit_outline_use(outline, i));
    ck_assert_str_eq(names.bytes, outlines[_i].names);
    text_discard(&names);
    pmjit_outline_free(outline);
}
END_TEST

/* The model, the change (a name to leave out, if it starts with `-`), and the result or part of the error. */
static const char *const revisions[][3] = {
    {"", "a ~ A()", "a ~ A()\n"},
    {"a  ~ A() # why\ny ~ B(a)", "a~C(1,\n 2)", "a  ~C(1,\n 2) # why\ny ~ B(a)"},
    {"a::T ~ A()", "a ~ B()", "a::T ~ B()"},
    {"a::T ~ A()", "a::U", "a::U ~ A()"},
    {"a ~ A()\ny ~ B(a)", "a::T ~ C()", "a::T\na ~ C()\ny ~ B(a)"},
    {"@model M begin\n  y ~ B(a) # last\nend", "z ~ C()",
     "@model M begin\n  y ~ B(a) # last\n  z ~ C()\nend"},
    {"@model M begin\n  y ~ B(a)\nend", "a ~ C()", "@model M begin\n  a ~ C()\n  y ~ B(a)\nend"},
    {"@model m() = a ~ A()", "b ~ B()", "@model m() = begin\n    a ~ A()\n    b ~ B()\nend"},
    {"y ~ B(1)\nt ~ T() # t\na::V ~ A(t)\n", "y ~ B(a)", "t ~ T() # t\na::V ~ A(t)\ny ~ B(a)\n"},
    {"a ~ A(); b ~ B(a)", "a ~ A(b)", "error: this would make `b` depend on itself"},
    {"a::T\na ~ A()\nb::T\nb ~ B(a)", "a ~ A(b)", "a::T\nb::T\nb ~ B(a)\na ~ A(b)\n"},
    {"for i in r\n  y[i] ~ A()\nend", "y[ i ] ~ B()", "for i in r\n  y[i] ~ B()\nend"},
    {"for i in r\n  m = x[i]\n  y[i] ~ A(m)\nend", "y ~ B(x)", "y ~ B(x)"},
    {"y ~ B(x)", "for i in r\n  y[i] ~ A()\nend", "for i in r\n  y[i] ~ A()\nend"},
    {"b[1] ~ A()", "b[2] ~ B()", "b[1] ~ A()\nb[2] ~ B()"},
    {"b ~ A()", "b[2] ~ B()", "input:1:6: error: it is not clear whether this replaces line 1"},
    {"if c\n y ~ A()\nelse\n y ~ B()\nend", "y ~ C()", "error: it is not clear"},
    {"for i in r\n a[i] ~ A()\n y[i] ~ B()\nend", "y ~ C()", "error: it is not clear"},
    {"m = a\ny ~ A(m)", "m := 2a", "m := 2a\ny ~ A(m)"},
    {"m = a\ny ~ A(m)", "m += b", "m = a\nm += b\ny ~ A(m)"},
    {"const K = 2\ny ~ A(K)", "K = 3", "const K = 3\ny ~ A(K)"},
    {"f(x) = x\ny ~ A(f(1))", "f(z) = 2z\ng() = 1", "g() = 1\nf(z) = 2z\ny ~ A(f(1))"},
    {"@model M begin y ~ A(s) end\nM(s = 1)", "M(s = 2)", "@model M begin y ~ A(s) end\nM(s = 2)"},
    {"y ~ A()", "y ~ ~", "input:1:5: error:"},
    {"  a::T ~ A() # gone\n  b ~ B(); c ~ C()\n", "-a", "  b ~ B(); c ~ C()\n"},
    {"b ~ B(); c ~ C()\n", "-b", "c ~ C()\n"},
    {"const K = 1\nb ~ B()", "-K", "b ~ B()"},
    {"b ~ B(x)", "-x", "error: no statement of the model is about `x` alone"},
};

static char *revise(const char *const *revision, pmjit_error **error)
{
    return *revision[1] == '-' ? pmjit_text_without(revision[0], revision[1] + 1, error)
                               : pmjit_text_revise(revision[0], revision[1], NULL, error);
}

START_TEST(a_revision_changes_only_what_it_must)
{
    const char *wanted = revisions[_i][2];
    pmjit_error *error = NULL;
    char *text = revise(revisions[_i], &error);
    const char *result = text ? text : pmjit_error_message(error);
    if (strstr(wanted, "error:"))
        ASSERT_CONTAINS(result, wanted);
    else
        ck_assert_str_eq(result, wanted);
    pmjit_text_free(text);
    pmjit_error_free(error);
}
END_TEST

START_TEST(a_failed_allocation_is_an_error)
{
    for (long allowed = 0;; allowed++) {
        pmjit_error *error = NULL;
        mem_fail_after(allowed);
        char *text = pmjit_text_revise("f(x) = x", "y ~ Normal(f(a), 1)\na ~ Normal()", NULL, &error);
        pmjit_outline *outline = text ? pmjit_outline_new(text, NULL, &error) : NULL;
        mem_fail_after(-1);
        ck_assert(outline ? pmjit_outline_count(outline) == 3
                          : pmjit_error_kind_of(error) == PMJIT_ERROR_MEMORY);
        bool is_done = outline;
        pmjit_outline_free(outline);
        pmjit_text_free(text);
        pmjit_error_free(error);
        if (is_done)
            break;
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("text");
    tcase_add_loop_test(tests, an_outline_lists_the_names, 0, COUNT(outlines));
    tcase_add_loop_test(tests, a_revision_changes_only_what_it_must, 0, COUNT(revisions));
    tcase_add_test(tests, a_failed_allocation_is_an_error);
    Suite *suite = suite_create("text");
    suite_add_tcase(suite, tests);
    return suite;
}
