/* What the binder says of faulty models. */
#include "tests/dsl/bind/binding.h"

#define DATA "{\"x\": [1, 2, 3], \"w\": [0.5, 1.5], \"S\": [[2, 1], [1, 3]], \"M\": [[1, 2, 3], [4, 5, 6]]}"

static const Example faults[] = {
    /* Habits from other languages */
    {"x ~ normal(0, 1)", DATA, "help: did you mean `Normal`?"},
    {"x ~ student_t(3, 0, 1)", DATA, "help: did you mean `StudentT`?"},
    {"x ~ arraydist(Normal.(x, 1))", DATA, "help: distributions take arrays"},
    {"target += multi_normal_lpdf(w, w, S)", DATA,
     "help: write `logpdf(D, y)`; for D, write `MvNormal(μ, Σ)`"},
    {"a = normal_rng(0, 1)", DATA, "help: write `rand(D)` in a `:=`"},
    {"k ~ Poisson(3)", DATA, "help: or sum it out"},
    {"target += sum(x[i] for i in 1:3 if i > 0 ? 1 : 0)", DATA, "a filter must be a single Bool"},
    {"for i in 1:3 θ[i] ~ Normal() end", DATA, "give its type before it is used, as in `θ::RealVector{n}`"},
    {"a ~ LKJ(3, 1)", DATA, "help: write `LKJ(η)` on a `CorrMatrix{K}`"},
    {"x ~ truncated(Normal(), 0, nothing)", DATA, "write `Inf` or `-Inf`"},
    {"x ~ Normal", DATA, "help: a distribution takes its arguments in brackets"},
    {"target += sum(abs2, x)", DATA, "the function of that name is no value"},
    {"a::Vector{Float64}", DATA, "help: write `RealVector{n}` for a parameter"},
    {"a::simplex{3}", DATA, "help: did you mean `Simplex`?"},
    {"a::Positive", DATA, "help: write `PositiveFloat`"},
    {"a::RealFloat{0, 1}", DATA, "help: bounds go in `Bounds(lo, hi)`"},

    /* Distributions */
    {"w ~ Normal(x, 1)", DATA, "`w` is a vector of 2, but the arguments of Normal are for a vector of 3"},
    {"w ~ Normal(w, S)", DATA, "for a covariance matrix, write `MvNormal(μ, Σ)`"},
    {"M ~ Normal(x, 1)", DATA, "help: a vector runs down the columns"},
    {"x ~ MvNormal(w, S)", DATA,
     "`x` does not fit MvNormal: its length must be the length of μ, but it is 3"},
    {"w ~ MvNormal(x, S)", DATA, "note: μ is a vector of 3, and Σ is a 2×2 matrix"},
    {"x ~ Normal(0, x .- 2)", DATA, "Normal's σ must be positive, but it is -1 (at element 1)"},
    {"x ~ Normal(log(2 .- x), 1)", DATA, "note: that comes from log(-1)"},
    {"x ~ Categorical(x)", DATA, "the sum of Categorical's p must be 1, but it is 6\n"},
    {"w ~ Poisson(1)", DATA,
     "w[1] is 0.5, which is outside the support of Poisson: it must be a whole number"},
    {"a ~ HalfNormal(1); y ~ Gamma(2, a)", "{\"y\": [1, 0]}",
     "y[2] is 0, where this Gamma has a density of 0"},
    {"w ~ MixtureModel(Poisson.(w), [0.5, 0.5])", DATA,
     "w[1] is 0.5, which is outside the support of MixtureModel"},
    {"x ~ truncated(Normal(), upper = 2)", DATA,
     "x[3] is 3, which is outside the support of truncated Normal"},
    {"w ~ truncated(MvNormal(w, S), lower = 0)", DATA,
     "`truncated` takes a distribution of numbers, and MvNormal is not"},
    {"c ~ Normal(); target += c > 0 ? Normal() : Gamma(1, 1)", DATA, "it is a Normal or Gamma distribution"},

    /* Functions */
    {"a = dot(x, w)", DATA, "`dot` needs equal lengths, but is given a vector of 3 and a vector of 2"},
    {"a = cumsum(S)", DATA, "`cumsum` needs a vector, but is given a 2×2 matrix"},
    {"a = tr(M)", DATA, "`tr` needs a square matrix, but is given a 2×3 matrix"},
    {"a = xlogy(x, w)", DATA, "`xlogy` cannot pair off the elements of a vector of 3 and a vector of 2"},
    {"a = mean(Normal())", DATA, "`mean` needs numbers, but is given a Normal distribution"},
    {"a = HierarchicalCentering(x, 0, 1, Domains(2, 2))", DATA,
     "needs a vector of 4 for raw, but is given a vector of 3"},
    {"a = HierarchicalCentering(x, x, 1, Domains(2, 1))", DATA, "needs a number or a vector of 2 for μ"},
    {"a = HierarchicalCentering(x, w, 1, [1.5, 1.5])", DATA, "the size of a domain must be a whole number"},
    {"a = Int(2.5)", DATA, "`Int` needs a whole number, but it is 2.5"},
    {"a = Int(w)", DATA, "but w[1] is 0.5"},
    {"a = ITPExpectedValue(x, w, x)", DATA,
     "needs a number or a vector of 2 for κ, but is given a vector of 3"},
    {"a = CovarianceMatrix(x, S, x)", DATA, "help: ρ has one value for each column of A"},
    {"fifth(v) = v[5]\na = fifth(x)", DATA, "note: this is reached from line 2"},
};

START_TEST(the_message_gives_the_cause)
{
    assert_refused(&faults[_i]);
}
END_TEST

START_TEST(a_message_has_a_place_a_caret_and_advice)
{
    char *message = refusal_of("μ ~ Normal()\nx ~ Normal(μ, sigmma)", "{\"x\": 1, \"sigma\": 2}");
    ck_assert_str_eq(message, "model:2:15: error: `sigmma` has no value, type or prior\n"
                              "    x ~ Normal(μ, sigmma)\n"
                              "                  ^^^^^^\n"
                              "help: did you mean `sigma` for `sigmma`?");
    pmjit_text_free(message);
}
END_TEST

static const struct {
    const char *name;
    int count;
} functions[] = {{"abs2", 1},
                 {"sign", 1},
                 {"logit", 1},
                 {"log2", 1},
                 {"softplus", 1},
                 {"sum", 1},
                 {"prod", 1},
                 {"mean", 1},
                 {"var", 1},
                 {"std", 1},
                 {"minimum", 1},
                 {"maximum", 1},
                 {"logsumexp", 1},
                 {"cumsum", 1},
                 {"softmax", 1},
                 {"diff", 1},
                 {"reverse", 1},
                 {"findall", 1},
                 {"length", 1},
                 {"vec", 1},
                 {"transpose", 1},
                 {"Diagonal", 1},
                 {"diag", 1},
                 {"Symmetric", 1},
                 {"cholesky", 1},
                 {"inv", 1},
                 {"logdet", 1},
                 {"tr", 1},
                 {"MissingDataVector", 1},
                 {"xlogy", 2},
                 {"div", 2},
                 {"mod", 2},
                 {"dot", 2},
                 {"kron", 2},
                 {"clamp", 3},
                 {"HierarchicalCentering", 3},
                 {"ITPExpectedValue", 3},
                 {"CovarianceMatrix", 3},
                 {"HierarchicalCentering", 4},
                 {"ITPExpectedValue", 4}};

static const char *const arguments[] = {"2", "x", "w", "M", "Normal()", "I", "(x, w)", "[x, w]"};

/* Up to its first newline, a message may quote no name but the function's, and `I`. */
static void assert_speaks_of(const char *message, const char *name)
{
    size_t length = strlen(name);
    for (const char *at = message; *at && *at != '\n'; at++)
        if (strncmp(at, "`I`", 3) == 0) {
            at += 2;
        } else if (*at == '`') {
            ck_assert_msg(strncmp(at + 1, name, length) == 0 && at[length + 1] == '`', "%s", message);
            at += length + 1;
        }
}

START_TEST(a_function_takes_any_arguments_or_refuses_them_in_its_own_name)
{
    enum { KINDS = COUNT(arguments) };
    pmjit_data *data = pmjit_data_from_json(DATA, NULL);
    int count = functions[_i].count, refused = 0;
    /* One argument takes each kind in turn, while the others are all of one kind. */
    for (int choice = 0; choice < (count == 1 ? KINDS : 3 * count * KINDS); choice++) {
        Text text = {0};
        text_format(&text, "a = %s(", functions[_i].name);
        for (int i = 0; i < count; i++)
            text_format(&text, "%s%s",
                        arguments[i == choice / KINDS % count ? choice % KINDS : choice / KINDS / count],
                        i + 1 < count ? ", " : ")");
        pmjit_error *error = NULL;
        pmjit_layout_free(pmjit_check(text.bytes, data, NULL, &error));
        if (error)
            assert_speaks_of(pmjit_error_message(error), functions[_i].name);
        refused += error != NULL;
        pmjit_error_free(error);
        text_discard(&text);
    }
    ck_assert_int_gt(refused, 0);
    pmjit_data_free(data);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("errors");
    tcase_add_loop_test(tests, the_message_gives_the_cause, 0, COUNT(faults));
    tcase_add_loop_test(tests, a_function_takes_any_arguments_or_refuses_them_in_its_own_name, 0,
                        COUNT(functions));
    tcase_add_test(tests, a_message_has_a_place_a_caret_and_advice);
    Suite *suite = suite_create("errors");
    suite_add_tcase(suite, tests);
    return suite;
}
