/* Loops of each kind that the binder tells apart, against sums worked by hand. */
#include <string.h>

#include "tests/dsl/bind/constructs.h"

static const Construct constructs[] = {
    /* Independent turns */
    {"for i in 1:10; target += i * x[i]; end", 385},
    {"for i in 1:0; target += x[11]; end; for v in none; target += v; end; target += x[1]", 1},
    {"for v in x; target += v^2; end", 385},
    {"for i in g; target += x[i]; end", 19},
    {"for i in 1:10, j in 1:i; target += x[j]; end", 220},
    {"for i in 1:5, j in 1:n[i]; target += x[i] * j; end", 3 + 3 * 6 + 4 + 5 * 10},
    {"for i in 1:3; i = 2i; target += x[i]; end", 12},
    {"for v in (x[1], x[2:3]); target += v; end", 6},
    {"i = 7; for i in 1:3; target += x[i]; end; target += 100i", 706},

    /* Sums */
    {"s = 1; for i in 1:10; s += x[i]; s -= 1; end; target += s^2", 46 * 46},
    {"s = 0; for i in 1:10; s = s + x[1:2]; end; target += s .* [1, 10]", 210},
    {"s = zeros(3); for i in 1:10; s[g[i]] += x[i]; end; target += dot(s, w)", 19 + 170 + 1900},
    {"s = zeros(3); for i in 1:10; s[[1, 1, 2]] += x[i] * [5, 1, 2]; end; target += dot(s, w)", 55 * 21},
    {"s = 0; for i in 1:10; s += x[i]; target += s; end", 220},
    {"s = 0; for i in 1:10; if odd[i] s += x[i] else s -= 1 end; end; target += s", 20},
    {"s = 0; for i in 1:10; for j in 1:i; s += x[j]; end; end; target += s", 220},
    {"s = 0; for i in 1:3; for j in 1:10; s += x[j]; end; s *= 2; end; target += s", 55 * 14},
    {"s = false; for i in 1:10; s += odd[i]; end; target += x[s]", 5},
    {"S = zeros(2, 2); for i in 1:10; S += x[i] * I; end; target += S", 110},
    {"S = I; for i in 1:10; S += x[i] * I; end; target += S * w", 56 * 111},
    {"S = Symmetric(zeros(2, 2)); for i in 1:10; S += Diagonal([x[i], x[i]]); end; [0, 0] ~ Normal([0, 0], "
     "S)",
     -1.8378770664093455 - 4.007333185232471}, /* -log(2π) - log(55) */
    {"s = zeros(10); for i in 1:10; s[i:end] .+= x[i]; end; target += s", 220},
    {"s = zeros(10); for i in 1:9; s[i:i + 1] += [x[i], 1]; end; target += s", 54},

    /* Each turn writes its own cell */
    {"y = zeros(10); for i in 3:8; y[i] = x[i]^2; end; target += y", 199},
    {"y = x; for i in 1:10; y[i] *= y[i]; end; target += y - x", 330},
    {"Y = zeros(2, 5); for j in 1:5, i in 1:2; Y[i, j] = x[i] * j; end; target += Y[2, 4]", 8},
    {"Y = zeros(3, 3); for i in 1:3; Y[i, i] = x[i]; end; target += Y * w", 321},
    {"Y = zeros(2, 5); for i in 1:10; Y[i] = x[i]; end; target += Y[2, 3]", 6},
    {"y = zeros(9); for i in 1:10; if i < 10 y[i] = x[i + 1] end; end; target += y", 54},
    {"y = zeros(3); for i in 1:10; y[g[i]] = x[i]; end; target += dot(y, w)", 9 + 100 + 800},
    {"y = zeros(10); for i in 1:10; y[i] = x[i] / length(y); end; target += y", 5.5},
    {"m = fill(false, 10); for i in 1:10; m[i] = g[i] == 1; end; target += x[m]", 19},
    {"last = 0; for i in 1:10; last = x[i]; end; target += last", 10},

    /* Recurrences */
    {"y = x; for t in 2:4; y[t] += y[t - 1]; end; target += y[4]", 10},
    {"y = x; for t in 2:10; y[t] += y[t - 1]; end; target += y", 220},
    {"y = x; for t in 9:-1:1; y[t] += y[t + 1]; end; target += y", 385},
    {"a, b = x[1], x[1]; for t in 1:10; a, b = b, a + b; end; target += a", 89},
    {"p = (x[1], x[1]); for t in 1:10; p = (p[2], p[1] + p[2]); end; target += p[1]", 89},
    {"v = x[1:2]; for t in 1:10; v = [0 1; 1 1] * v; end; target += v[1]", 144},
    {"v = x[1:2]; for t in 1:10; v = [x[2] 0; 0 x[1]] \\ v; end; target += v", 2 + 1.0 / 1024},
    {"for j in 1:3; h = x[j]; for t in 1:10; h = 2h; end; target += h; end", 6 * 1024},
    {"for j in 1:5; h = x[j]; for t in 1:n[j]; h = 2h; end; target += h; end", 4 + 2 + 24 + 8 + 80},
    {"v = x[1:0]; for t in 1:10; v = [v; x[t] + sum(v)]; end; target += v[4]", 15},
    {"at = 0; for i in 1:5; target += i * sum(x[at + 1:at + n[i]]); at += n[i]; end", 3 + 36 + 24 + 170},
    {"best = x[1]; for i in 2:10; if x[i] * g[i] > best + 0.5 best = x[i] * g[i] end; end; target += best",
     24},
    {"D = Normal(); for i in 1:10; D = Normal(x[i], 1); end; target += logpdf(D, 8) - logpdf(Normal(), 0)",
     -2},
    {"r = 1:1; for i in 1:10; r = 1:i; end; target += x[r]", 55},
    {"v = x[1:2]'; for i in 1:10; v = v * [1 0; 0 1]; end; target += v * w[1:2] > 0 ? v[2] : 0", 2},
};

START_TEST(each_has_its_closed_form)
{
    assert_construct(constructs[_i]);
}
END_TEST

static const char *const long_loops[] = {
    "h = a; for t in 1:2000; h = tanh(h) + x[t]; end; target += h",
    "s = (a, [a, a]); for t in 1:2000; s = (tanh(s[2][1]), s[1] * s[2] .+ x[t]); target += s[1]; end",
    "S = I; for t in 1:2000; S = tanh(x[t]) * S; end; target += S * x",
    "if a > 0 h = a end; if a > 0 for t in 1:2000; h = tanh(h) + x[t]; end; target += h end",
    "function f(v) for t in 1:2000; if v[t] > 3 return v[t] end; end; 0 end\ntarget += f(x)"};

START_TEST(code_does_not_grow_with_the_turns)
{
    Text text = {0};
    text_format(&text, "a::RealFloat; x::RealVector{2000}\n%s", long_loops[_i]);
    char *listing = explained(text.bytes, NULL, "adjoint");
    ck_assert_uint_lt(strlen(listing), 10000);
    pmjit_text_free(listing);
    text_discard(&text);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("loops");
    TCase *cases = tcase_create("loops");
    tcase_add_loop_test(cases, each_has_its_closed_form, 0, COUNT(constructs));
    tcase_add_loop_test(cases, code_does_not_grow_with_the_turns, 0, COUNT(long_loops));
    suite_add_tcase(suite, cases);
    return suite;
}
