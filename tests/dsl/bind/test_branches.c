/* Branches and early returns. An arm that is not taken must add nothing, even where it is NaN. */
#include "tests/dsl/bind/constructs.h"

static const Construct constructs[] = {
    /* On data */
    {"for i in 1:10; if i > 1 target += x[i - 1] end; end", 45},
    {"for i in 1:10; target += i < 10 && x[i + 1] > 4.5 ? 1 : 0; end", 6},
    {"for i in 1:10; if i == 1 || x[i - 1] > 4.5 target += x[i] end; end", 41},
    {"for i in 1:10; y = odd[i] ? x[1:2] : x[1:3]; target += y; end", 45},
    {"for i in 1:10; if g[i] == 1 y = 1 elseif g[i] == 2 y = 10 else y = x[i] end; target += y; end",
     4 + 30 + 19},
    {"for i in 1:10; if odd[i] y = x[i] end; if odd[i] target += y end; end", 25},

    /* On parameters */
    {"for i in 1:10; if x[i] > 6.5 target += sqrt(x[i] - 6)^2 end; end", 10},
    {"target += ifelse.(x .> 6.5, exp.(log.(x .- 6)), 0)", 10},
    {"if x[1] > 2 target += sum(sqrt(x[1] - 2) * x) end; target += x[2]", 2},
    {"y = x; if x[1] > 2 for t in 2:10; y[t] *= log(-y[t - 1]); end end; target += y", 55},
    {"for i in 1:10; if (i > 2 && x[i] > 8.5) || (i > 1 && x[i] < 2.5) target += x[i - 1] end; end", 18},
    {"if x[1] > 0 y = x[2] end; if x[1] > 0 target += y end", 2},
    {"a, b = x[1] > 0 ? (x[2], x[3:4]) : (0, w[1:2]); target += a * b", 14},
    {"target += 0.5 < x[1] < 1.5 ? x[2] : log(-x[2])", 2},

    /* Kernels in an arm */
    {"if x[1] > 0 target += (x * x' + I) \\ x end", 55.0 / 386},
    {"if x[1] > 2 target += (sqrt(x[1] - 2) * x * x' + I) \\ log.(-x) end; target += x[2]", 2},
    {"for i in 1:3; if x[i] > 5 target += logdet(sqrt(x[1] - 2) * x * x' + I) end; end; target += x[2]", 2},
    {"for i in 1:3; if x[i] > 1.5 target += cholesky((x[i] - 1) * [4 0; 0 1])[1, 1]^2 end; end", 12},
    {"for i in 1:3; if i > 1 target += inv((x[i] - 1) * [1 1; 0 1])[1, 1] end; end", 1.5},

    /* Returns */
    {"function f(a) if a < 6.5 return 0 end; sqrt(a - 6)^2 end\ntarget += f.(x)", 10},
    {"function f(a) if a < 6.5 return 1 else b = a end; 2b end\ntarget += f.(x)", 74},
    {"function f(a) if a < 6.5 if a < 2.5 return 1 else return 2 end else b = a end; b end\ntarget += f.(x)",
     44},
    {"function f(a) b = a; if a < 6.5 b = [1, 2]; return sum(b) end; b end\ntarget += f.(x)", 52},
    {"function f(v) for i in 1:10; if v[i] > 4.5 return i * v[i] end; end; 0 end\ntarget += f(x)", 25},
    {"function f(v, k) if k > length(v) return 0 end; v[k] end\nfor i in 1:10; target += f(x, 2i); end", 30},
    {"function f(v, c) s = 0; for a in v; s += a; if s > c return s end; end; -1 end\n"
     "for i in 1:3; target += f(x, w[i] + 0.5); end",
     3 + 15 - 1},
    {"function f(v, k) for i in 1:10, j in 1:i; if i + j == k return v[i] * j end; end; 0 end\n"
     "for k in 1:4; target += f(x, k); end",
     0 + 1 + 2 + 4},
    {"function f(v, k) for i in 1:10; if i == k return 0 end; if v[k - i] > 4.5 return v[k] end; end; -1 "
     "end\n"
     "for k in 1:10; target += f(x, k); end",
     40},
    {"function f(v, k) if k > 2 if k > 10 return 0 end; if v[k] > 8.5 return 1 end end; v[k] end\n"
     "for k in 1:12; target += f(x, k); end",
     38},
    {"function f(a) a > 5.5 && return a; 0 end\ntarget += f.(x)", 40},
};

START_TEST(each_has_its_closed_form)
{
    assert_construct(constructs[_i]);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("branches");
    TCase *cases = tcase_create("branches");
    tcase_add_loop_test(cases, each_has_its_closed_form, 0, COUNT(constructs));
    suite_add_tcase(suite, cases);
    return suite;
}
