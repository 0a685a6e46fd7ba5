#include "dsl/bind/eval/advice.h"

#include <string.h>
#include <strings.h>

#include "dsl/bind/eval/builtins.h"
#include "dsl/bind/eval/evaluate.h"
#include "dsl/bind/eval/scope.h"
#include "dsl/bind/model/distribution.h"
#include "dsl/bind/model/types.h"
#include "dsl/bind/model/unknowns.h"
#include "lib/base/names.h"
#include "lib/math/special.h"

typedef struct {
    const char *theirs, *ours;
} Habit;

/* Names from Stan, Turing, R and BUGS that differ from ours by more than case and underscores. */
static const Habit habits[] = {
    {"arraydist", "distributions take arrays, so write `y ~ Normal(μ, σ)` with a vector `μ`"},
    {"product_distribution", "distributions take arrays, so write `y ~ Normal(μ, σ)` with a vector `μ`"},
    {"Truncated", "write `truncated(D, lower = a, upper = b)`"},
    {"TDist", "write `StudentT(ν, 0, 1)`"},
    {"NegativeBinomial", "write `NegativeBinomial2(μ, ϕ)`, whose mean is μ and variance μ + μ²/ϕ"},
    {"neg_binomial", "write `NegativeBinomial2(α / β, α)`"},
    {"neg_binomial_2", "write `NegativeBinomial2(μ, ϕ)`"},
    {"neg_binomial_2_log", "write `NegativeBinomial2Log(η, ϕ)`"},
    {"LogPoisson", "write `PoissonLog(η)`"},
    {"std_normal", "write `Normal()`"},
    {"double_exponential", "write `Laplace(μ, b)`"},
    {"inv_gamma", "write `InverseGamma(shape, scale)`"},
    {"inv_wishart", "write `InverseWishart(ν, S)`"},
    {"chi_square", "write `Chisq(ν)`"},
    {"multi_normal", "write `MvNormal(μ, Σ)`"},
    {"multi_normal_cholesky", "write `MvNormalCholesky(μ, L)`"},
    {"multi_student_t", "write `MvStudentT(ν, μ, Σ)`"},
    {"lkj_corr", "write `LKJ(η)`, on a `CorrMatrix{K}`"},
    {"lkj_corr_cholesky", "write `LKJCholesky(K, η)`"},
    {"normal_id_glm", "write `Normal(α + X * β, σ)`, which is as fast"},
    {"bernoulli_logit_glm", "write `BernoulliLogit(α + X * β)`, which is as fast"},
    {"poisson_log_glm", "write `PoissonLog(α + X * β)`, which is as fast"},
    {"dnorm", "write `Normal(μ, σ)`, with a standard deviation and not a precision"},
    {"dgamma", "write `Gamma(shape, rate)`"},
    {"dunif", "write `Uniform(a, b)`"},
    {"dpois", "write `Poisson(λ)`"},
    {"dbern", "write `Bernoulli(p)`"},
    {"dbin", "write `Binomial(n, p)`"},
    {"ordered", "declare the type, as in `x::Ordered{K}`"},
    {"log_mix", "write `MixtureModel([D₁, D₂], [w, 1 - w])`, or use `logaddexp`"},
    {"log_sum_exp", "write `logaddexp(a, b)` for two numbers, and `logsumexp(v)` for an array"},
    {"log_inv_logit", "write `log(logistic(x))`, which stays accurate"},
    {"log1m_inv_logit", "write `log(1 - logistic(x))`, which stays accurate"},
    {"log_softmax", "write `log(softmax(v))`, which stays accurate"},
    {"log1m", "write `log1p(-x)`"},
    {"sigmoid", "write `logistic(x)`"},
    {"plogis", "write `logistic(x)`"},
    {"Phi", "write `normcdf(x)`"},
    {"pnorm", "write `normcdf(x)`"},
    {"pow", "write `x^y`, or `x .^ y` for arrays"},
    {"square", "write `x^2`, or `abs2(x)`"},
    {"fabs", "write `abs(x)`"},
    {"fmin", "write `min(a, b)`"},
    {"fmax", "write `max(a, b)`"},
    {"sd", "write `std(x)`"},
    {"variance", "write `var(x)`"},
    {"lbeta", "write `logbeta(a, b)`"},
    {"dot_product", "write `dot(a, b)`"},
    {"dot_self", "write `dot(v, v)`"},
    {"cumulative_sum", "write `cumsum(v)`"},
    {"rep_vector", "write `fill(x, n)`"},
    {"rep_matrix", "write `fill(x, m, n)`, or let broadcasting stretch a vector"},
    {"to_vector", "write `vec(x)`"},
    {"rows", "write `size(A, 1)`"},
    {"cols", "write `size(A, 2)`"},
    {"num_elements", "write `length(x)`"},
    {"append_row", "write `vcat(a, b)`"},
    {"append_col", "write `hcat(a, b)`"},
    {"c", "write a vector as `[a, b]`"},
    {"cholesky_decompose", "write `cholesky(A)`"},
    {"diag_matrix", "write `Diagonal(v)`"},
    {"diagm", "write `Diagonal(v)`"},
    {"diag_pre_multiply", "write `Diagonal(v) * A`"},
    {"quad_form_diag", "write `Symmetric(Diagonal(v) * A * Diagonal(v))`"},
    {"inverse", "write `inv(A)`, or `A \\ b` to solve"},
    {"log_determinant", "write `logdet(A)`"},
    {"pdf", "write `exp(logpdf(D, x))`"},
    {"cdf", "write `exp(logcdf(D, x))`"},
    {"ccdf", "write `exp(logccdf(D, x))`"},
    {"loglikelihood", "write `logpdf(D, x)`, which sums over an array"},
    {"map", "write `f.(x)`, or a comprehension"},
    {"similar", "write `zeros(size(x))`"},
    {"ismissing", "missing cells on the left of a `~` become parameters by themselves"},
    {"randn", "write `rand(Normal())` in a `:=`, or `x ~ Normal()` to make x a parameter"},
    {"quantile", "there are no quantile functions; `logcdf` and `truncated` do most of their work"},
    {"norm", "write `sqrt(dot(v, v))`"},
    {"det", "write `exp(logdet(A))`"},
    {"first", "write `x[1]`"},
    {"last", "write `x[end]`"},
    {"collect", "a range is already a vector"},
    {"isempty", "write `length(x) == 0`"},
    {"eachcol", "write `A[:, j] for j in 1:size(A, 2)`"},
    {"eachrow", "write `A[i, :] for i in 1:size(A, 1)`"},
    {"enumerate", "write `for i in eachindex(x)`"},
    {"zip", "write `for i in eachindex(x)`, and index each array"},
    {"repeat", "write `fill(x, n)`, or let broadcasting stretch a vector"},
    {"sort", "for an increasing parameter, declare `x::Ordered{K}`; sort data beforehand"},
    {"gamma", "write `Gamma(shape, rate)` for the distribution, and `exp(loggamma(x))` for the function"},
    {"factorial", "write `exp(loggamma(n + 1))`"},
    {"lchoose", "write `-log1p(n) - logbeta(k + 1, n - k + 1)`"},
    {"atanh", "write `(log1p(x) - log1p(-x)) / 2`"},
    {"asin", "write `atan(x / sqrt(1 - x^2))`"},
    {"acos", "write `π / 2 - atan(x / sqrt(1 - x^2))`"},
    {"I", "`I` takes its size from what it is added to; `Diagonal(ones(n))` has one of its own"},
    {"Matrix", "arrays need no conversion; `Diagonal(ones(n))` is the identity of a given size"},
    {"UpperTriangular", "write `LowerTriangular(A')'`"},
    {"PDMat", "write `Symmetric(A)`, or pass the matrix as it is"},
    {"InverseGaussian", "write its log density as a function, and add that to `target`"},
    {"print", "record a value in the draws with `name := …`"},
    {"println", "record a value in the draws with `name := …`"}};

static const Habit type_habits[] = {{"Int", "data needs no type, and a parameter cannot be discrete"},
                                    {"Int64", "data needs no type, and a parameter cannot be discrete"},
                                    {"Bool", "data needs no type, and a parameter cannot be discrete"},
                                    {"Real", "write `RealFloat` for a parameter; data needs no type"},
                                    {"Float64", "write `RealFloat` for a parameter; data needs no type"},
                                    {"Vector", "write `RealVector{n}` for a parameter; data needs no type"},
                                    {"Matrix", "write `RealMatrix{m,n}` for a parameter; data needs no type"},
                                    {"Array", "write `RealArray{a,b,c}` for a parameter; data needs no type"},
                                    {"Positive", "write `PositiveFloat` or `PositiveVector{n}`"},
                                    {"PositiveMatrix", "write `RealMatrix{m,n,Bounds(0,Inf)}`"},
                                    {"UnitMatrix", "write `RealMatrix{m,n,Bounds(0,1)}`"},
                                    {"cholesky_factor_corr", "write `LKJCorrCholesky{K}`"},
                                    {"CorrCholesky", "write `LKJCorrCholesky{K}`"},
                                    {"sum_to_zero_vector", "write `SumToZero{n}`"}};

static const Habit value_habits[] = {
    {"nothing", "there is no `nothing`; for a limit that is absent, write `Inf` or `-Inf`"},
    {"missing", "a missing cell is `null` in the data, and becomes a parameter on the left of a `~`"},
    {"NA", "a missing cell is `null` in the data, and becomes a parameter on the left of a `~`"},
    {"TRUE", "write `true`"},
    {"FALSE", "write `false`"},
    {"True", "write `true`"},
    {"False", "write `false`"},
    {"inf", "write `Inf`"}};

/* Calls that have another number of arguments elsewhere. */
static const struct {
    const char *name;
    int count;
    const char *ours;
} count_habits[] = {{"LKJ", 2, "write `LKJ(η)` on a `CorrMatrix{K}`, or `LKJCholesky(K, η)`"},
                    {"truncated", 2, "name the limit, as in `truncated(D, lower = 0)`"},
                    {"censored", 2, "name the limit, as in `censored(D, upper = c)`"},
                    {"logsumexp", 2, "write `logaddexp(a, b)` for two numbers, or `logsumexp(A, dims = d)`"},
                    {"sum", 2, "write `sum(A, dims = d)`, or `sum(f.(x))`"},
                    {"mean", 2, "write `mean(A, dims = d)`"},
                    {"maximum", 2, "write `max(a, b)` for two numbers, or `maximum(A, dims = d)`"},
                    {"minimum", 2, "write `min(a, b)` for two numbers, or `minimum(A, dims = d)`"},
                    {"max", 1, "`maximum` reduces an array"},
                    {"min", 1, "`minimum` reduces an array"},
                    {"log", 2, "write `log(x) / log(base)`"},
                    {"dot", 3, "write `x' * A * y`"}};

#define HABIT_IN(table, name) find_habit(table, sizeof(table) / sizeof *(table), name)

static const char *find_habit(const Habit *table, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(name, table[i].theirs) == 0)
            return table[i].ours;
    return NULL;
}

static const struct {
    const char *suffix, *function;
} stan_suffixes[] = {{"_lpdf", "logpdf"},  {"_lpmf", "logpdf"}, {"_lupdf", "logpdf"},
                     {"_lupmf", "logpdf"}, {"_lcdf", "logcdf"}, {"_lccdf", "logccdf"}};

bool is_private_name(const char *name)
{
    return name[0] == '_' || strcmp(name, "require") == 0;
}

/* Compares names without regard to case or underscores. */
static bool spelt_alike(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, "_");
        b += strspn(b, "_");
        if (!*a || strncasecmp(a, b, 1) != 0)
            return !*a && !*b;
    }
}

static void offer(NameMatch *match, const char *candidate)
{
    if (is_private_name(candidate))
        return;
    name_match_offer(match, candidate);
    if (spelt_alike(match->wanted, candidate))
        *match = (NameMatch){match->wanted, candidate, 0};
}

/* The prelude spells `f(x, k = v)` as `f_k(x, v)`. */
static bool is_keyword_form(Binder *b, const char *name)
{
    const char *end = strchr(name, '_');
    return end && prelude_defines(b, arena_format(&b->arena, "%.*s", (int)(end - name), name));
}

static const char *nearest_function(Binder *b, const char *name)
{
    NameMatch match = {.wanted = name};
    for (const Builtin *builtin = builtins; builtin->name; builtin++)
        offer(&match, builtin->name);
    for (int op = 0; op < IR_OP_COUNT; op++)
        if (ir_ops[op].properties & OP_CALLABLE)
            offer(&match, ir_ops[op].name);
    for (const SpecialInfo *special = special_functions; special->name; special++)
        offer(&match, special->name);
    FOR_EACH (symbol, b->script->symbols.all) {
        const Meaning *meaning = &b->script->meanings[(*symbol)->id];
        if (meaning->own.count || (meaning->prelude.count && !is_keyword_form(b, (*symbol)->text)))
            offer(&match, (*symbol)->text);
    }
    for (const pmjit_function *function = b->script->host_functions; function; function = function->earlier)
        offer(&match, function->name);
    return match.best;
}

static const char *advice_for(Binder *b, const Ast *call)
{
    const char *name = call->name->text;
    const char *habit = HABIT_IN(habits, name);
    if (habit)
        return habit;
    for (size_t i = 0; i < sizeof stan_suffixes / sizeof *stan_suffixes; i++) {
        const char *suffix = strrchr(name, '_');
        if (!suffix || strcmp(suffix, stan_suffixes[i].suffix) != 0)
            continue;
        const char *stem = arena_format(&b->arena, "%.*s", (int)(suffix - name), name);
        habit = HABIT_IN(habits, stem);
        if (habit)
            return arena_format(&b->arena, "write `%s(D, y)`; for D, %s", stan_suffixes[i].function, habit);
        const char *family = nearest_function(b, stem);
        return arena_format(&b->arena, "write `%s(%s(…), y)`", stan_suffixes[i].function,
                            family ? family : "Distribution");
    }
    const char *ending = strrchr(name, '_');
    if (ending && strcmp(ending, "_rng") == 0)
        return "write `rand(D)` in a `:=`, as in `x := rand(Normal(μ, σ))`";
    if (b->script->meanings[call->name->id].type)
        return arena_format(&b->arena, "a type takes its sizes in braces, as in `%s{3}`", name);
    if (find_variable(b, call->name) >= 0 || has_given_value(b, call))
        return arena_format(&b->arena, "`%s` is a value: index it with `%s[…]`, or multiply with `%s * (…)`",
                            name, name, name);
    const char *nearest = nearest_function(b, name);
    return nearest ? arena_format(&b->arena, "did you mean `%s`?", nearest) : NULL;
}

const char *advice_on_type(Binder *b, const char *name)
{
    const char *habit = HABIT_IN(type_habits, name);
    NameMatch match = {.wanted = name};
    for (const TypeInfo *type = type_infos; type->name; type++)
        offer(&match, type->name);
    if (habit || match.best)
        return habit ? habit : arena_format(&b->arena, "did you mean `%s`?", match.best);
    return "the types include RealFloat, PositiveFloat, RealVector{n}, RealMatrix{m,n}, Simplex{n} and "
           "Ordered{n}";
}

const char *advice_on_value(Binder *b, const Symbol *name)
{
    Meaning meaning = b->script->meanings[name->id];
    const char *text = name->text;
    if (names_distribution(b, name))
        return arena_format(&b->arena, "a distribution takes its arguments in brackets: `%s(…)`", text);
    if (is_redefined(&meaning) || (!is_private_name(text) && (meaning.prelude.count || meaning.builtin ||
                                                              meaning.primitive || meaning.special)))
        return arena_format(
            &b->arena,
            "give `%s` a value in the data; the function of that name is no value, so call it, "
            "as in `%s(x)` or `%s.(x)`",
            text, text, text);
    return HABIT_IN(value_habits, text);
}

void fail_unknown_function(Binder *b, const Ast *call)
{
    const char *advice = advice_for(b, call);
    fail(b, "there is no function or distribution named `%s`%s%s", call->name->text, advice ? "\nhelp: " : "",
         advice ? advice : "");
}

static const char *signatures(Binder *b, AstList definitions)
{
    Text text = {0};
    FOR_EACH (definition, definitions) {
        const Ast *names = (*definition)->items[0];
        text_format(&text, "%s`%s(", text.length ? " or " : "", (*definition)->name->text);
        for (int i = 0; i < names->count; i++)
            text_format(&text, "%s%s", i ? ", " : "", names->items[i]->name->text);
        text_add(&text, ")`");
    }
    return arena_take_text(&b->arena, &text);
}

void fail_argument_count(Binder *b, const Symbol *name, Meaning meaning, int count)
{
    int fewest = meaning.builtin     ? meaning.builtin->fewest
                 : meaning.primitive ? ir_ops[meaning.primitive].arity
                 : meaning.special   ? special_functions[meaning.special - 1].arity
                                     : 0;
    const char *help = fewest
                           ? arena_format(&b->arena, "it takes %d%s", fewest,
                                          meaning.builtin && meaning.builtin->most > fewest ? " or more" : "")
                           : arena_format(&b->arena, "write %s",
                                          signatures(b, meaning.own.count ? meaning.own : meaning.prelude));
    for (size_t i = 0; !meaning.own.count && i < sizeof count_habits / sizeof *count_habits; i++)
        if (count_habits[i].count == count && strcmp(count_habits[i].name, name->text) == 0)
            help = count_habits[i].ours;
    if (!meaning.own.count && is_keyword_form(b, name->text))
        fail(b, "`%.*s` cannot take these arguments beside its keywords", (int)strcspn(name->text, "_"),
             name->text);
    fail(b, "`%s` cannot take %d argument%s\nhelp: %s", name->text, count, count == 1 ? "" : "s", help);
}

void fail_keywords(Binder *b, const Ast *call, bool is_own)
{
    const char *prefix = arena_format(&b->arena, "%s_", call->name->text), *known = "";
    FOR_EACH (symbol, b->script->symbols.all) {
        const char *name = (*symbol)->text;
        if (!is_own && b->script->meanings[(*symbol)->id].prelude.count &&
            strncmp(name, prefix, strlen(prefix)) == 0 && !strchr(name + strlen(prefix), '_'))
            known = arena_format(&b->arena, "%s%s`%s`", known, *known ? " and " : "", name + strlen(prefix));
    }
    const Ast *keyword = call->items[call->count - 1];
    fail_at(b, keyword->focus, "`%s` does not take these keywords\nhelp: %s%s", call->name->text,
            *known ? "it takes " : "give its arguments in order, without names", known);
}
