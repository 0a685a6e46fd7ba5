/* Models from many fields, written as their users would write them. Each is fitted to data that is simulated
 * here, by plain C, and must find the values that the data came from. */
#include <math.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/pmjit.h"
#include "tests/support/model.h"
#include "tests/support/suite.h"

enum { MOST_TRUTHS = 16, CHAINS = 2, WARMUP = 300, DRAWS = 300 };

/* ---- The study at hand. Each test is a process of its own. ---- */

static pmjit_random *stream;
static Text json;
static int truth_count;
static struct {
    const char *name;
    double value, largest_sd;
} truths[MOST_TRUTHS];

/* The limit on the posterior's spread is well under the prior's, so a model that ignored the data would fail.
 */
static double truth(const char *name, double value, double largest_sd)
{
    truths[truth_count].name = name;
    truths[truth_count].value = value;
    truths[truth_count++].largest_sd = largest_sd;
    return value;
}

static void add_list(const double *values, int count)
{
    for (int i = 0; i < count; i++) {
        text_add(&json, i ? ", " : "[");
        if (isnan(values[i]))
            text_add(&json, "null");
        else
            text_format(&json, "%.7g", values[i]);
    }
    text_add(&json, "]");
}

static void add_key(const char *name)
{
    text_format(&json, "%s\"%s\": ", json.length ? ", " : "{", name);
}

static void give_number(const char *name, double value)
{
    add_key(name);
    text_format(&json, "%.7g", value);
}

static void give(const char *name, const double *values, int count)
{
    add_key(name);
    add_list(values, count);
}

static void give_rows(const char *name, int rows, int columns, double values[rows][columns])
{
    add_key(name);
    for (int i = 0; i < rows; i++) {
        text_add(&json, i ? ", " : "[");
        add_list(values[i], columns);
    }
    text_add(&json, "]");
}

/* ---- Variates ---- */

static double uniform(void)
{
    return pmjit_random_uniform(stream);
}

static double normal(double mean, double sd)
{
    double z;
    pmjit_random_normals(stream, &z, 1);
    return mean + sd * z;
}

static double exponential(double rate)
{
    return -log(uniform()) / rate;
}

static double binomial(double trials, double p)
{
    int successes = 0;
    for (int i = 0; i < (int)trials; i++)
        successes += uniform() < p;
    return successes;
}

static double poisson(double mean)
{
    double count = 0, time = exponential(1);
    while (time < mean) {
        time += exponential(1);
        count++;
    }
    return count;
}

static double negative_binomial(double mean, double whole_shape)
{
    double gamma = 0;
    for (int i = 0; i < (int)whole_shape; i++)
        gamma += exponential(whole_shape);
    return poisson(mean * gamma);
}

static double expit(double x)
{
    return 1 / (1 + exp(-x));
}

/* ---- The simulations ---- */

static void survival(void)
{
    enum { N = 160, CENTRES = 8 };
    double shape = truth("shape", 1.4, 0.2), alpha = truth("α", -3, 0.5), beta = truth("β", -0.7, 0.3);
    double tau = truth("τ", 0.3, 0.22), effects[CENTRES], months[N], relapsed[N], treated[N], centre[N];
    for (int j = 0; j < CENTRES; j++)
        effects[j] = normal(0, tau);
    for (int i = 0; i < N; i++) {
        int j = i * CENTRES / N;
        centre[i] = j + 1;
        treated[i] = i % 2;
        double time = pow(exponential(exp(alpha + beta * treated[i] + effects[j])), 1 / shape);
        double last_seen = 6 + 18 * uniform();
        months[i] = fmin(time, last_seen);
        relapsed[i] = time < last_seen;
    }
    give("months", months, N);
    give("relapsed", relapsed, N);
    give("treated", treated, N);
    give("centre", centre, N);
}

static void ordinal(void)
{
    enum { N = 400 };
    double beta[] = {truth("β[1]", 1, 0.2), truth("β[2]", -0.5, 0.2)}, x[N][2], answer[N];
    double cuts[] = {truth("cuts[1]", -2, 0.3), truth("cuts[2]", -0.5, 0.3), truth("cuts[3]", 0.3, 0.3),
                     truth("cuts[4]", 1.8, 0.3)};
    for (int i = 0; i < N; i++) {
        x[i][0] = normal(0, 1);
        x[i][1] = normal(0, 1);
        double latent = beta[0] * x[i][0] + beta[1] * x[i][1] + log(1 / uniform() - 1);
        answer[i] = 1 + (latent > cuts[0]) + (latent > cuts[1]) + (latent > cuts[2]) + (latent > cuts[3]);
    }
    give_rows("X", N, 2, x);
    give("answer", answer, N);
}

static void zero_inflation(void)
{
    enum { N = 400 };
    double idle = truth("idle", 0.3, 0.05), alpha = truth("α", 0.5, 0.1), beta = truth("β", 0.6, 0.1);
    double phi = truth("ϕ", 3, 1), hours[N], skill[N], fish[N];
    for (int i = 0; i < N; i++) {
        hours[i] = 1 + 4 * uniform();
        skill[i] = normal(0, 1);
        fish[i] = uniform() < idle ? 0 : negative_binomial(hours[i] * exp(alpha + beta * skill[i]), phi);
    }
    give("hours", hours, N);
    give("skill", skill, N);
    give("fish", fish, N);
}

static void kalman_filter(void)
{
    enum { T = 100 };
    double drag = truth("drag", 0.2, 0.1), push = truth("push", 0.5, 0.1), y[2][T];
    double noise[] = {truth("noise[1]", 1, 0.2), truth("noise[2]", 0.3, 0.1)}, position = 1, speed = 0.5;
    for (int t = 0; t < T; t++) {
        y[0][t] = normal(position, noise[0]);
        y[1][t] = normal(speed, noise[1]);
        position += speed;
        speed = normal((1 - drag) * speed, push);
    }
    give_rows("Y", 2, T, y);
}

static void volatility(void)
{
    enum { T = 500 };
    double mu = truth("μ", -1, 0.6), phi = truth("ϕ", 0.9, 0.07), sigma = truth("σ", 0.5, 0.15), returns[T];
    double h = normal(0, sigma / sqrt(1 - phi * phi));
    for (int t = 0; t < T; t++) {
        returns[t] = normal(0, exp((mu + h) / 2));
        h = normal(phi * h, sigma);
    }
    give("returns", returns, T);
}

static void factor_analysis(void)
{
    enum { N = 300, TESTS = 6 };
    double loadings[] = {truth("λ[1]", 0.9, 0.1), 0.7, truth("λ[3]", 1.2, 0.1), 0.8,
                         truth("λ[5]", 1, 0.1),   0.6};
    double noise[] = {0.5, truth("ψ[2]", 0.7, 0.1), 0.6, truth("ψ[4]", 0.5, 0.1), 0.6, 0.8};
    double r = truth("Φ[2,1]", 0.4, 0.1), scores[N][TESTS];
    for (int i = 0; i < N; i++) {
        double first = normal(0, 1), abilities[] = {first, normal(r * first, sqrt(1 - r * r))};
        for (int k = 0; k < TESTS; k++)
            scores[i][k] = normal(loadings[k] * abilities[k / 3], noise[k]);
    }
    give_rows("scores", N, TESTS, scores);
}

static void measurement_error(void)
{
    enum { N = 200 };
    double mu = truth("μ", 1, 0.15), tau = truth("τ", 1, 0.15), error = truth("error", 0.6, 0.1);
    double alpha = truth("α", -1, 0.3), beta = truth("β", 1.5, 0.2), sigma = truth("σ", 1, 0.2);
    double y[N], first[N], second[N];
    for (int i = 0; i < N; i++) {
        double x = normal(mu, tau);
        first[i] = normal(x, error);
        second[i] = i % 5 ? normal(x, error) : NAN;
        y[i] = normal(alpha + beta * x, sigma);
    }
    give("y", y, N);
    give("first", first, N);
    give("second", second, N);
}

static double smooth_curve(double x)
{
    return sin(2 * M_PI * x) + x;
}

static void spline(void)
{
    enum { N = 100 };
    double sigma = truth("σ", 0.3, 0.05), x[N], y[N];
    truth("curve[1]", smooth_curve(0.25), 0.12);
    truth("curve[2]", smooth_curve(0.5), 0.12);
    truth("curve[3]", smooth_curve(0.75), 0.12);
    for (int i = 0; i < N; i++) {
        x[i] = (i + 0.5) / N;
        y[i] = normal(smooth_curve(x[i]), sigma);
    }
    give("x", x, N);
    give("y", y, N);
}

static void occupancy(void)
{
    enum { N = 120, VISITS = 4 };
    double alpha = truth("α", 0.4, 0.5), beta = truth("β", 1.2, 0.6), p = truth("detection", 0.45, 0.06);
    double age[N], heard[N][VISITS];
    for (int i = 0; i < N; i++) {
        age[i] = normal(0, 1);
        bool is_occupied = uniform() < expit(alpha + beta * age[i]);
        for (int j = 0; j < VISITS; j++)
            heard[i][j] = is_occupied && uniform() < p;
    }
    give("age", age, N);
    give_rows("heard", N, VISITS, heard);
}

static void meta_analysis(void)
{
    enum { J = 31 };
    double effect = truth("effect", -0.5, 0.15), slope = truth("slope", -0.3, 0.15),
           tau = truth("τ", 0.3, 0.15);
    double dose[J], sizes[J], control[J], treated[J];
    for (int j = 0; j < J; j++) {
        dose[j] = 1 + j / 7.5;
        sizes[j] = floor(100 + 300 * uniform());
        double baseline = normal(-1, 0.5), ratio = normal(effect + slope * (dose[j] - 3), tau);
        control[j] = binomial(sizes[j], expit(baseline));
        treated[j] = binomial(sizes[j], expit(baseline + ratio));
    }
    give("dose", dose, J);
    give("size_control", sizes, J);
    give("size_treated", sizes, J);
    give("events_control", control, J);
    give("events_treated", treated, J);
}

static void abundance(void)
{
    enum { SITES = 60, VISITS = 4 };
    double lambda = truth("λ", 5, 0.8), p = truth("p", 0.6, 0.08), counts[SITES][VISITS];
    for (int i = 0; i < SITES; i++) {
        double animals = poisson(lambda);
        for (int j = 0; j < VISITS; j++)
            counts[i][j] = binomial(animals, p);
    }
    give_rows("counts", SITES, VISITS, counts);
}

static void change_point(void)
{
    enum { YEARS = 100 };
    double early = truth("early", 4, 0.5), late = truth("late", 1, 0.2), accidents[YEARS];
    for (int year = 0; year < YEARS; year++)
        accidents[year] = poisson(year < 40 ? early : late);
    give("accidents", accidents, YEARS);
}

static void pharmacokinetics(void)
{
    enum { PATIENTS = 30, SAMPLES = 6, N = PATIENTS * SAMPLES };
    const double hours[SAMPLES] = {0.5, 1, 2, 4, 8, 16};
    double ka = truth("ka", 1.5, 0.1), sigma = truth("σ", 0.1, 0.02), r = truth("L[2,1]", 0.5, 0.22);
    double typical[] = {truth("typical[1]", 2.5, 0.2), truth("typical[2]", 18, 1.5)};
    double omega[] = {truth("ω[1]", 0.3, 0.07), truth("ω[2]", 0.2, 0.07)}, patient[N], time[N], level[N];
    for (int j = 0, i = 0; j < PATIENTS; j++) {
        double z = normal(0, 1), volume = typical[1] * exp(omega[1] * normal(r * z, sqrt(1 - r * r)));
        double ke = typical[0] * exp(omega[0] * z) / volume;
        for (int k = 0; k < SAMPLES; k++, i++) {
            patient[i] = j + 1;
            time[i] = hours[k];
            level[i] = 100 * ka / (volume * (ka - ke)) * (exp(-ke * time[i]) - exp(-ka * time[i])) *
                       exp(normal(0, sigma));
        }
    }
    give("patient", patient, N);
    give("time", time, N);
    give("level", level, N);
}

static void discrete_choice(void)
{
    enum { N = 400, BRANDS = 4 };
    double appeal[] = {truth("appeal[1]", 0.8, 0.2), truth("appeal[2]", 0.2, 0.2),
                       truth("appeal[3]", -0.3, 0.2), truth("appeal[4]", -0.7, 0.2)};
    double sensitivity = truth("sensitivity", -1.5, 0.2), price[N][BRANDS], chosen[N];
    for (int i = 0; i < N; i++) {
        double best = -INFINITY;
        for (int k = 0; k < BRANDS; k++) {
            price[i][k] = 1 + 2 * uniform();
            double utility = appeal[k] + sensitivity * price[i][k] - log(exponential(1));
            chosen[i] = utility > best ? k + 1 : chosen[i];
            best = fmax(best, utility);
        }
    }
    give_rows("price", N, BRANDS, price);
    give("chosen", chosen, N);
}

static void epidemic(void)
{
    enum { DAYS = 60, POPULATION = 20000 };
    double beta = truth("β", 0.5, 0.04), gamma = truth("γ", 0.2, 0.04), share = truth("reported", 0.4, 0.05);
    double susceptible = POPULATION - 10, infectious = 10, cases[DAYS];
    truth("R₀", beta / gamma, 0.5);
    for (int day = 0; day < DAYS; day++) {
        double infected = -susceptible * expm1(-beta * infectious / POPULATION);
        susceptible -= infected;
        infectious = (1 - gamma) * infectious + infected;
        cases[day] = negative_binomial(share * infected, 20);
    }
    give_number("population", POPULATION);
    give("cases", cases, DAYS);
}

/* By thinning: the rate only falls between events. */
static void aftershocks(void)
{
    enum { N = 500 };
    double background = truth("background", 0.5, 0.1), offspring = truth("offspring", 0.5, 0.1);
    double decay = truth("decay", 2, 0.6), t[N], now = 0, excess = 0;
    for (int i = 0; i < N;) {
        double ceiling = background + excess, wait = exponential(ceiling);
        now += wait;
        excess *= exp(-decay * wait);
        if (uniform() * ceiling < background + excess) {
            t[i++] = now;
            excess += offspring * decay;
        }
    }
    give("t", t, N);
    give_number("horizon", now);
}

static const struct {
    const char *path;
    void (*simulate)(void);
} studies[] = {{"examples/relapse.pmj", survival},
               {"tests/models/ordinal.pmj", ordinal},
               {"tests/models/zero_inflation.pmj", zero_inflation},
               {"examples/tracking.pmj", kalman_filter},
               {"tests/models/volatility.pmj", volatility},
               {"tests/models/factors.pmj", factor_analysis},
               {"tests/models/measurement_error.pmj", measurement_error},
               {"examples/spline.pmj", spline},
               {"examples/owls.pmj", occupancy},
               {"tests/models/meta_analysis.pmj", meta_analysis},
               {"tests/models/abundance.pmj", abundance},
               {"tests/models/change_point.pmj", change_point},
               {"tests/models/pharmacokinetics.pmj", pharmacokinetics},
               {"tests/models/choice.pmj", discrete_choice},
               {"tests/models/epidemic.pmj", epidemic},
               {"tests/models/aftershocks.pmj", aftershocks}};

/* ---- Fitting ---- */

static pmjit_summary *fit(const pmjit_model *model)
{
    pmjit_error *error = NULL;
    pmjit_density *density = pmjit_model_density(model, NULL);
    pmjit_nuts *nuts = pmjit_nuts_new(NULL);
    pmjit_run *run = pmjit_run_new(NULL);
    ck_assert(pmjit_nuts_set_warmup(nuts, WARMUP, NULL) && pmjit_run_set_chains(run, CHAINS, NULL) &&
              pmjit_run_set_draws(run, DRAWS, NULL));
    pmjit_sampler *sampler = pmjit_nuts_sampler(nuts, NULL);
    pmjit_draws *draws = pmjit_sample(sampler, density, run, &error);
    ck_assert_msg(draws, "%s", error ? pmjit_error_message(error) : "");
    pmjit_summary *summary = pmjit_summarise(draws, 1, NULL);
    pmjit_draws_free(draws);
    pmjit_sampler_free(sampler);
    pmjit_run_free(run);
    pmjit_nuts_free(nuts);
    pmjit_density_free(density);
    return summary;
}

static void assert_recovered(const pmjit_summary *summary, const char *path, int which)
{
    size_t row = 0, rows = pmjit_summary_row_count(summary);
    while (row < rows && strcmp(pmjit_summary_name(summary, row), truths[which].name) != 0)
        row++;
    double mean = pmjit_summary_figure(summary, row, PMJIT_FIGURE_MEAN);
    double sd = pmjit_summary_figure(summary, row, PMJIT_FIGURE_SD);
    double rhat = pmjit_summary_figure(summary, row, PMJIT_FIGURE_RHAT);
    ck_assert_msg(fabs(mean - truths[which].value) < 4 * sd && sd < truths[which].largest_sd && rhat < 1.1,
                  "%s: %s is %g, but its posterior is %g ± %g, with R-hat %g", path, truths[which].name,
                  truths[which].value, mean, sd, rhat);
}

START_TEST(the_model_recovers_its_parameters)
{
    stream = pmjit_random_new(1, (uint64_t)_i, NULL);
    truth_count = 0;
    studies[_i].simulate();
    text_add(&json, "}");
    char *text = pmjit_text_from_file(studies[_i].path, NULL);
    ck_assert_ptr_nonnull(text);
    Compiled compiled = compile(text, json.bytes);
    ck_assert_pstr_eq(pmjit_layout_warning(pmjit_model_layout(compiled.model), 0), NULL);

    pmjit_summary *summary = fit(compiled.model);
    for (int i = 0; i < truth_count; i++)
        assert_recovered(summary, studies[_i].path, i);
    pmjit_summary_free(summary);
    compiled_free(compiled);
    pmjit_text_free(text);
    text_discard(&json);
    pmjit_random_free(stream);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("recovery");
    tcase_add_loop_test(tests, the_model_recovers_its_parameters, 0, COUNT(studies));
    Suite *suite = suite_create("models");
    suite_add_tcase(suite, tests);
    return suite;
}
