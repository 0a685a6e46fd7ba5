/* What the parser says about bad text: the place, the cause and the fix. */
#include "tests/dsl/syntax/parsing.h"

static const struct {
    const char *text, *place, *cause, *help;
} cases[] = {
    /* Slips */
    {"x = a - / 2", "1:9", "expected a value after `-`", "remove"},
    {"x = 2 y", "1:7", "found `y`", "operator"},
    {"x = a\n  + b", "2:3", "not used", "end the line before"},
    {"x = a\n  * b", "2:3", "expected a statement", "end the line before"},
    {"begin\n  x = a +\nend", "2:9", "expected a value after `+`", "finish"},
    {"y ~ Normal (0, 1)", "1:12", "space", "remove the space"},
    {"y ~ f(0, 1\nz ~ g()", "1:6", "`(` is never closed", "`)` is missing"},
    {"y ~ f(0, x[1)", "1:11", "`[` is never closed", "`]` is missing"},
    {"y ~ f(0\n1)", "2:1", "expected `,` or `)`", "comma"},
    {"y ~ f(0))", "1:9", "closes nothing", "remove"},
    {"@model M begin\n  x ~ D", "1:10", "`end` of this `begin` is missing", "add `end`"},
    {"@model M begin\n  if a\n    x ~ D\nend", "2:3", "`end` of this `if` is missing", "add `end`"},
    {"if a\nfor i in r\nelse\nend", "3:1", "no `if`", "`for` on line 2"},
    {"x ~ D\nend", "2:1", "closes nothing", "remove"},
    {"x = 1 #= open", "1:7", "never closed", "`=#`"},
    {"x = [1, 2; 3, 4]", "1:10", "found `;`", "[a b; c d]"},
    {"x = [1 2, 3]", "1:9", "found `,`", "[a b; c d]"},
    {"x = c ? a:b", "1:7", "no `:`", "spaces"},
    {"x = 1:2:3:4", "1:10", "three parts", "first:step:last"},
    {"x = (a + b)(c)", "1:12", "can be called", "`*`"},
    {"x = f(k = 1, k = 2)", "1:14", "`k` is given twice", "remove"},
    {"x = 1.2.3", "1:5", "stray `.`", "1.5e-3"},
    {"x = 1e999", "1:5", "too large", "Inf"},
    {"x = 0x1f", "1:5", "decimal", "base 10"},
    {"x = 2f-1", "1:5", "Float32", "`*`"},
    {"σ = a – b", "1:7", "dash", "`-`"},
    {"x = a\u200Bb", "1:6", "U+200B", "delete"},
    {"x = 1 # caf\xE9", "1:12", "0xE9", "UTF-8"},
    /* Statements out of place */
    {"if a\nx := 1\nend", "2:3", "`:=`", "`=`"},
    {"f(x) = y := x", "1:10", "`:=`", "`=`"},
    {"c && (x := 1)", "1:9", "`:=`", "`=`"},
    {"x := 1\n@model M begin end", "1:1", "`:=`", "move"},
    {"x[1] := 1", "1:1", "`:=`", "whole"},
    {"f(x) = x ~ D", "1:10", "pure", "logpdf"},
    {"f(x) = target += x", "1:15", "pure", "return"},
    {"f(x) = x::T", "1:9", "pure", "remove the type"},
    {"f(x, x) = 1", "1:6", "two arguments", "rename"},
    {"return 1", "1:1", "only stand in a function", "remove"},
    {"for i in r\nf(x) = 1\nend", "2:1", "top level", "move"},
    {"x = (y = 1) + 2", "1:8", "a value is needed", "`==`"},
    {"x = (y ~ D; 1)", "1:8", "a value is needed", "line of its own"},
    {"x, (y::T)", "1:5", "a value is needed", "line of its own"},
    {"x = if a 1 end", "1:5", "no value", "`else`"},
    {"c && x = 1", "1:1", "cannot assign", "parentheses"},
    {"x[1][2] = 3", "1:1", "cannot assign", "x[i, j]"},
    {"x::T = 3", "1:4", "assigned", "remove `::T`"},
    {"x = v[[i for i in 1:end if i > 1]]", "1:25", "`end`", "`length`"},
    /* Files */
    {"# nothing", "1:1", "no model", "@model"},
    {"@model begin end", "1:8", "name of the model", "@model Name begin"},
    {"@model M begin end\n@model N begin end", "2:1", "one model", "move"},
    {"@model M begin end\ny ~ D", "2:1", "outside the model", "move"},
    {"@model M begin const K = 1 end", "1:16", "`const`", "move"},
    {"const K = 1; const K = 2; x ~ D", "1:20", "twice", "remove"},
    {"M()\n@model M begin end", "1:1", "before its model", "below"},
    {"@model M begin end\nM()\nM()", "3:1", "one instance", "line 2"},
    {"@model M begin end\nM(y)", "2:3", "which unknown", "name = y"},
    {"@model Trial begin end\nm = Trail(x = 1)", "2:5", "no model named `Trail`", "`Trial`"},
    {"@distribution D() begin end", "1:1", "`@distribution`", "only macros"},
    /* Stan */
    {"data {\nint N;\n}", "1:1", "Stan", "remove the block"},
    {"parameters{ real mu; }", "1:1", "Stan", "σ::PositiveFloat"},
    {"generated quantities {", "1:1", "no block", ":="},
    {"real<lower=0> sigma;", "1:1", "Stan", "`sigma::PositiveFloat`"},
    {"real<lower=-1, upper=min(a, b)> r;", "1:1", "Stan", "`r::RealFloat{Bounds(-1, min(a, b))}`"},
    {"vector<lower=0, upper=1>[N] p;", "1:1", "Stan", "`p::UnitVector{N}`"},
    {"array[N] vector[K] b;", "1:1", "Stan", "`b::RealMatrix{N, K}`"},
    {"simplex[J] w;", "1:1", "Stan", "`w::Simplex{J}`"},
    {"array[N] int y;", "1:1", "Stan", "from the data"},
    {"real mu = 2;", "1:1", "Stan", "`mu = …`"},
    {"x ~ D // why", "1:7", "comment", "`# comment`"},
    {"/* why */", "1:1", "comment", "#="},
    {"for (i in 1:N) {", "1:5", "parentheses", "for i in 1:n"},
    {"if (a > 0) {", "1:12", "`{`", "`end`"},
    {"if a\nelse if b\nend", "2:1", "one word", "`elseif`"},
    {"target += normal_lcdf(y | mu, s);", "1:11", "Stan", "logcdf(D, y)"},
    {"y ~ normal(0, 1) T[0,];", "1:18", "truncation", "truncated(D, lower"},
    {"x = v[2:]", "1:8", "no last index", "x[2:end]"},
    /* Turing and Julia */
    {"using Turing", "1:1", "not needed", "built in"},
    {"Turing.@addlogprob! x", "1:8", "Turing", "target +="},
    {"x = Vector{Float64}(undef, n)", "1:5", "undefined", "zeros(n)"},
    {"@model function m()\nx ~ D\nreturn (; x)\nend", "3:1", "`return`", ":="},
    {"@model function m(y, K = 3) end", "1:24", "defaults", "constant"},
    {"x ~ Distributions.Normal()", "1:5", "modules", "`Normal(…)`"},
    {"while x < 1\nend", "1:1", "`while`", "for i in"},
    {"for i in r\nc && break\nend", "2:6", "`break`", "`if`"},
    {"for (i, x) in enumerate(y)\nend", "1:5", "one variable", "eachindex"},
    {"y = map(x -> 2x, v)", "1:11", "anonymous", "comprehension"},
    {"push!(v, 1)", "1:1", "`push!`", "zeros(n)"},
    /* R, BUGS and Python */
    {"mu[i] <- a + b", "1:7", "`<-`", "`=`"},
    {"logit(p[i]) = a", "1:1", "cannot assign", "logistic"},
    {"x = A %*% b", "1:7", "`%*%`", "A * B"},
    {"x = A[i, ]", "1:10", "an index", "A[i, :]"},
    {"x = a ** 2", "1:7", "`**`", "x^2"},
    {"x = Normal(\"x\", 0, 1)", "1:12", "strings", "without quotes"},
    {"def f(x):", "1:1", "Python", "function f"},
    {"if a:\nx = 1", "1:5", "`:`", "`end`"},
    {"x = a if c else b", "1:7", "`if`", "condition ? a : b"},
    {"x = a and b", "1:7", "`and`", "&&"},
};

START_TEST(error_has_place_cause_and_fix)
{
    char *message = parsed_text(cases[_i].text, strlen(cases[_i].text), false);
    Text opening = {0};
    text_format(&opening, "m.pmj:%s: error: ", cases[_i].place);
    const char *cause = strstr(message, cases[_i].cause), *help = strstr(message, "\nhelp: ");
    ck_assert_msg(strncmp(message, opening.bytes, opening.length) == 0 && cause &&
                      cause < strchr(message, '\n') && help && strstr(help, cases[_i].help),
                  "%s\ngave\n%s", cases[_i].text, message);
    text_discard(&opening);
    mem_free(message);
}

START_TEST(whole_message)
{
    const char *text = "μ ~ Normal()\nσ² = μ ** 2\n";
    char *message = parsed_text(text, strlen(text), false);
    ck_assert_str_eq(message, "m.pmj:2:8: error: `**` is not an operator\n"
                              "    σ² = μ ** 2\n"
                              "           ^^\n"
                              "help: write a power as `x^2`, or `x .^ 2` for each element");
    mem_free(message);
}

START_TEST(utf16_is_named)
{
    static const char texts[][7] = {"\xFF\xFEx\0=\0", "x\0=\0y\0", "\0x\0=\0y"};
    char *message = parsed_text(texts[_i], 6, false);
    ck_assert_ptr_nonnull(strstr(message, "UTF-16"));
    mem_free(message);
}

Suite *test_suite(void)
{
    TCase *tests = tcase_create("errors");
    tcase_add_loop_test(tests, error_has_place_cause_and_fix, 0, COUNT(cases));
    tcase_add_test(tests, whole_message);
    tcase_add_loop_test(tests, utf16_is_named, 0, 3);
    Suite *suite = suite_create("syntax errors");
    suite_add_tcase(suite, tests);
    return suite;
}
