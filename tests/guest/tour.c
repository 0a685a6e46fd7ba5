#include "tests/guest/tour.h"

#include <dirent.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/suite.h"

static const char source[] = "σ ~ HalfNormal(2.5)\n"
                             "a::RealVector{2}\n"
                             "a ~ Normal(0.5, 3)\n"
                             "β ~ Normal(0, 1.5)\n"
                             "gap := a[1] - a[2]\n"
                             "y ~ Normal(a[town] + β * x, σ)\n";
static const char table[] =
    "town,y\nOslo,1.25\nRome,2.5\nOslo,0.125\nRome,3.75\nOslo,NA\nRome,9.5\nOslo,-0.5\n";
static const char json[] = "{\"x\": [0.5, -1.25, 2.5e-1, 1.00000000000000000000001, 0.75, 1e-30, -2]}";

enum { DIMENSION = 5, VALUE_COUNT = 6 };

/* ---- Digests, by FNV-1a ---- */

static bool note(Visit *visit, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        visit->digest = (visit->digest ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
    return true;
}

static bool note_text(Visit *visit, const char *text)
{
    return text && note(visit, text, strlen(text));
}

static bool note_and_free_text(Visit *visit, char *text)
{
    bool ok = note_text(visit, text);
    pmjit_text_free(text);
    return ok;
}

static bool note_and_free_draws(Visit *visit, pmjit_draws *draws)
{
    bool ok = draws != NULL;
    for (size_t chain = 0; ok && chain < pmjit_draws_chain_count(draws); chain++)
        note(visit, pmjit_draws_values(draws, chain),
             pmjit_draws_length(draws, chain) * pmjit_draws_column_count(draws) * sizeof(double));
    pmjit_draws_free(draws);
    return ok;
}

/* A line that tells a time counts only by its commas. */
static bool note_file(Visit *visit, const char *name)
{
    char path[PATH_MAX], line[1024];
    snprintf(path, sizeof path, "%s/%s", visit->folder, name);
    FILE *file = fopen(path, "r");
    if (!file)
        return pmjit_fail(&visit->error, PMJIT_ERROR_INTERNAL, path);
    while (fgets(line, sizeof line, file))
        note_text(visit, !strstr(line, "seconds") ? line : strchr(line, ',') ? "," : "");
    fclose(file);
    return true;
}

/* ---- Data and models ---- */

static pmjit_data *make_data(pmjit_error **error)
{
    pmjit_data *data = pmjit_data_from_json(json, error);
    if (data && pmjit_data_add_table(data, table, strlen(table), "table", error))
        return data;
    pmjit_data_free(data);
    return NULL;
}

static bool visit_data(Visit *visit)
{
    static const char european[] = "price;share\n1,5;2,5%\n2,25;10%\n";
    pmjit_error **error = &visit->error;
    pmjit_data *data = make_data(error);
    bool ok = data && pmjit_data_add_text(data, european, strlen(european), NULL, error) &&
              pmjit_data_add_assignment(data, "w=[0.1, 1e-320]", error) &&
              pmjit_data_add_array(data, "A", (float[]){1.5F, 2, 3, 4}, PMJIT_CELL_FLOAT, 2, (size_t[]){2, 2},
                                   PMJIT_ROW_MAJOR, NULL, error) &&
              pmjit_data_add_labels(data, "home", (const char *[]){"Rome", "Bern"}, 2, NULL, 0, error) &&
              pmjit_data_share_labels(data, (const char *[]){"town", "home"}, 2, error);
    pmjit_data *recoded = ok ? pmjit_data_recode(data, visit->scene->data, error) : NULL;
    ok = recoded && note_and_free_text(visit, pmjit_data_to_json(recoded, NULL, 0, error));
    pmjit_data_free(recoded);
    pmjit_data_free(data);
    return ok;
}

static bool note_gradient(Visit *visit, const pmjit_options *options)
{
    pmjit_model *model = pmjit_compile(source, visit->scene->data, options, &visit->error);
    pmjit_workspace *workspace = model ? pmjit_workspace_new(model, &visit->error) : NULL;
    double u[DIMENSION] = {0.5, -0.25, 1, 0.125, 2}, answer[DIMENSION + 1] = {0};
    bool ok = workspace != NULL;
    if (ok)
        answer[DIMENSION] = pmjit_gradient_function(model)(workspace, u, answer);
    pmjit_workspace_free(workspace);
    pmjit_model_free(model);
    return ok && note(visit, answer, sizeof answer);
}

static bool visit_compile(Visit *visit)
{
    return note_gradient(visit, NULL);
}

/* The first compilation fills a new cache, and the second reads it. */
static bool visit_cache(Visit *visit)
{
    char path[PATH_MAX];
    if (mkdir(visit->folder, S_IRWXU) != 0 || !realpath(visit->folder, path))
        return pmjit_fail(&visit->error, PMJIT_ERROR_INTERNAL, visit->folder);
    pmjit_options *options = pmjit_options_new(&visit->error);
    bool ok = options && pmjit_options_set(options, "cache", path, &visit->error);
    for (int i = 0; ok && i < 2; i++)
        ok = note_gradient(visit, options);
    pmjit_options_free(options);
    return ok;
}

static bool visit_faults(Visit *visit)
{
    static const char *const texts[] = {"a ~ Normal(0, 1", "a ~ Nromal(0, 1)", "a ~ Normal(0, -0.5)"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        pmjit_model_free(pmjit_compile(texts[i], visit->scene->data, NULL, &visit->error));
        if (!visit->error || pmjit_error_kind_of(visit->error) != PMJIT_ERROR_MODEL)
            return false;
        note_text(visit, pmjit_error_message(visit->error));
        pmjit_error_free(visit->error);
        visit->error = NULL;
    }
    return note_and_free_text(visit,
                              pmjit_explain(source, visit->scene->data, NULL, "adjoint", &visit->error));
}

static bool visit_evaluate(Visit *visit)
{
    pmjit_error **error = &visit->error;
    struct {
        double u[DIMENSION], values[VALUE_COUNT], hessian[DIMENSION * DIMENSION], product[DIMENSION];
    } at = {.u = {0.5, -0.25, 1, 0.125, 2}};
    pmjit_workspace *workspace = pmjit_workspace_new(visit->scene->model, error);
    bool ok = workspace && pmjit_constrain(workspace, at.u, at.values, NULL, error) &&
              pmjit_unconstrain(workspace, at.values, at.u, error) &&
              pmjit_hessian(workspace, at.u, at.hessian, error) &&
              pmjit_hessian_vector(workspace, at.u, at.u, at.product, error) &&
              pmjit_diagnose(workspace, at.u, error);
    pmjit_workspace_free(workspace);
    return ok && note(visit, &at, sizeof at);
}

/* ---- Sampling ---- */

/* Frees the sampler, which is NULL after a failure. */
static pmjit_draws *run_sampler(Visit *visit, pmjit_sampler *sampler, const char *folder)
{
    pmjit_error **error = &visit->error;
    pmjit_density *density = sampler ? pmjit_model_density(visit->scene->model, error) : NULL;
    pmjit_run *run = density ? pmjit_run_new(error) : NULL;
    pmjit_draws *draws = NULL;
    if (run && pmjit_run_set_chains(run, 2, error) && pmjit_run_set_draws(run, 60, error) &&
        (!folder || pmjit_run_set_output(run, folder, error))) {
        pmjit_run_set_threads(run, visit->threads);
        draws = pmjit_sample(sampler, density, run, error);
    }
    pmjit_run_free(run);
    pmjit_density_free(density);
    pmjit_sampler_free(sampler);
    return draws;
}

static pmjit_draws *run_nuts(Visit *visit, const char *folder)
{
    pmjit_error **error = &visit->error;
    pmjit_nuts *nuts = pmjit_nuts_new(error);
    bool ok = nuts && pmjit_nuts_add_stages(nuts, "fisher(100, target=0.85)", error) &&
              pmjit_nuts_set_output(nuts, folder, false, error);
    pmjit_sampler *sampler = ok ? pmjit_nuts_sampler(nuts, error) : NULL;
    pmjit_nuts_free(nuts);
    return run_sampler(visit, sampler, folder);
}

static bool visit_sample(Visit *visit)
{
    if (!note_and_free_draws(visit, run_nuts(visit, NULL)))
        return false;
    pmjit_metropolis *mala = pmjit_metropolis_new(PMJIT_PROPOSAL_LANGEVIN, &visit->error);
    bool ok = mala && pmjit_metropolis_set_warmup(mala, 200, &visit->error);
    pmjit_sampler *sampler = ok ? pmjit_metropolis_sampler(mala, &visit->error) : NULL;
    pmjit_metropolis_free(mala);
    return note_and_free_draws(visit, run_sampler(visit, sampler, NULL));
}

static bool visit_saved_fit(Visit *visit)
{
    pmjit_error **error = &visit->error;
    const char *folder = visit->folder;
    pmjit_record *record = pmjit_record_new(visit->scene->model, error);
    bool ok = record && pmjit_record_save(record, folder, error) &&
              note_and_free_draws(visit, run_nuts(visit, folder));
    pmjit_record_free(record);
    record = ok ? pmjit_record_load(folder, error) : NULL;
    pmjit_nuts *nuts = record ? pmjit_nuts_new(error) : NULL;
    ok = nuts && note_text(visit, pmjit_record_data_digest(record)) &&
         pmjit_nuts_add_saved_starts(nuts, folder, DIMENSION, true, error) &&
         note_and_free_draws(visit, run_sampler(visit, pmjit_nuts_sampler(nuts, error), NULL)) &&
         note_and_free_draws(visit, pmjit_draws_read(&folder, 1, error)) && note_file(visit, "chain-2.csv") &&
         note_file(visit, "fit.json") && note_file(visit, "fit-data.json");
    pmjit_nuts_free(nuts);
    pmjit_record_free(record);
    return ok;
}

/* ---- After the fit ---- */

static bool visit_summary(Visit *visit)
{
    pmjit_summary *summary = pmjit_summarise(visit->scene->draws, visit->threads, &visit->error);
    if (!summary)
        return false;
    for (size_t row = 0; row < pmjit_summary_row_count(summary); row++)
        for (pmjit_figure figure = PMJIT_FIGURE_MEAN; figure <= PMJIT_FIGURE_RHAT; figure++)
            note(visit, &(double){pmjit_summary_figure(summary, row, figure)}, sizeof(double));
    for (size_t i = 0; i < pmjit_summary_warning_count(summary); i++)
        note_text(visit, pmjit_summary_warning(summary, i));
    pmjit_summary_free(summary);
    return true;
}

static bool visit_optimize(Visit *visit)
{
    pmjit_error **error = &visit->error;
    const pmjit_model *model = pmjit_model_on_scale(visit->scene->model, PMJIT_SCALE_NO_JACOBIAN, error);
    pmjit_density *density = model ? pmjit_model_density(model, error) : NULL;
    pmjit_mode *mode = density ? pmjit_optimize(density, NULL, error) : NULL;
    pmjit_draws *draws = mode ? run_sampler(visit, pmjit_laplace_sampler(mode, error), NULL) : NULL;

    /* The first draw, less its lp__: short of memory to compile the value alone, a model takes it from the
     * gradient's code, which rounds otherwise. */
    bool ok =
        draws && note(visit, pmjit_mode_standard_errors(mode), VALUE_COUNT * sizeof(double)) &&
        note(visit, pmjit_draws_values(draws, 0) + 1, (pmjit_draws_column_count(draws) - 1) * sizeof(double));
    pmjit_draws_free(draws);
    pmjit_mode_free(mode);
    pmjit_density_free(density);
    return ok;
}

static bool visit_predict(Visit *visit)
{
    pmjit_error **error = &visit->error;
    const Scene *scene = visit->scene;
    pmjit_predictor *posterior = pmjit_posterior_predictor(scene->model, scene->data, error);
    pmjit_predictor *prior = posterior ? pmjit_prior_predictor(scene->model, NULL, error) : NULL;
    bool ok = prior && note_and_free_draws(visit, pmjit_predict(posterior, scene->draws, 0, 1, error)) &&
              note_and_free_draws(visit, pmjit_predict(prior, NULL, 20, 1, error));
    pmjit_predictor_free(prior);
    pmjit_predictor_free(posterior);
    return ok;
}

static bool visit_loo(Visit *visit)
{
    pmjit_loo *loo = pmjit_model_loo(visit->scene->model, visit->scene->draws, visit->threads, &visit->error);
    pmjit_comparison *comparison =
        loo ? pmjit_compare((const pmjit_loo *[]){loo, loo}, (const char *[]){"a", "b"}, 2, &visit->error)
            : NULL;
    bool ok = comparison && note_text(visit, pmjit_comparison_verdict(comparison)) &&
              note(visit, &(double){pmjit_loo_estimate(loo, PMJIT_LOO_ELPD)}, sizeof(double));
    for (size_t i = 0; ok && i < pmjit_loo_warning_count(loo); i++)
        note_text(visit, pmjit_loo_warning(loo, i));
    pmjit_comparison_free(comparison);
    pmjit_loo_free(loo);
    return ok;
}

static bool visit_report(Visit *visit)
{
    const Scene *scene = visit->scene;
    pmjit_report *report = pmjit_model_report(scene->model, scene->draws, 1, visit->threads, &visit->error);
    bool ok = report && note_and_free_text(visit, pmjit_report_html(report, &visit->error)) &&
              pmjit_report_write(report, visit->folder, &visit->error);
    pmjit_report_free(report);
    return ok;
}

/* ---- The tour ---- */

const Stop stops[STOP_COUNT] = {
    {"data", visit_data, false},
    {"compile", visit_compile, false},
    {"cache", visit_cache, false},
    {"faults", visit_faults, false},
    {"evaluate", visit_evaluate, true},
    {"sample", visit_sample, false},
    {"saved fit", visit_saved_fit, false},
    {"summary", visit_summary, false},
    {"optimize", visit_optimize, true},
    {"predict", visit_predict, false},
    {"loo", visit_loo, false},
    {"report", visit_report, false},
};

bool try_stop(const Stop *stop, const Scene *scene, size_t threads, uint64_t *digest, pmjit_error **error)
{
    static atomic_int visits;
    Visit visit = {.scene = scene, .threads = threads, .digest = UINT64_C(0xcbf29ce484222325)};
    snprintf(visit.folder, sizeof visit.folder, "visit-%d", visits++);
    bool ok = stop->visit(&visit);
    *digest = visit.digest;
    *error = visit.error;
    return ok;
}

uint64_t digest_of(const Stop *stop, const Scene *scene, size_t threads)
{
    uint64_t digest;
    pmjit_error *error;
    bool ok = try_stop(stop, scene, threads, &digest, &error);
    ck_assert_msg(ok && !error, "%s: %s", stop->name, error ? pmjit_error_message(error) : "no error");
    return digest;
}

pmjit_options *options_with_folder(const char *name, const char *folder)
{
    char here[PATH_MAX], path[2 * PATH_MAX];
    ck_assert_ptr_nonnull(getcwd(here, sizeof here));
    snprintf(path, sizeof path, "%s/%s", here, folder);
    pmjit_options *options = pmjit_options_new(NULL);
    ck_assert(options && pmjit_options_set(options, name, path, NULL));
    return options;
}

void scene_renew_model(Scene *scene)
{
    pmjit_error *error = NULL;
    pmjit_model_free(scene->model);
    scene->model = pmjit_compile(source, scene->data, scene->options, &error);
    ck_assert_msg(scene->model != NULL, "%s", pmjit_error_message(error));
    ck_assert_uint_eq(pmjit_dimension(scene->model), DIMENSION);
    ck_assert_uint_eq(pmjit_layout_value_count(pmjit_model_layout(scene->model)), VALUE_COUNT);
}

void scene_open(Scene *scene)
{
    *scene = (Scene){.options = options_with_folder("cache", "cache"), .data = make_data(NULL)};
    ck_assert_ptr_nonnull(scene->data);
    scene_renew_model(scene);
    Visit visit = {.scene = scene, .threads = 1};
    scene->draws = run_nuts(&visit, NULL);
    ck_assert_msg(scene->draws != NULL, "%s", pmjit_error_message(visit.error));
}

void scene_close(Scene *scene)
{
    pmjit_draws_free(scene->draws);
    pmjit_model_free(scene->model);
    pmjit_data_free(scene->data);
    pmjit_options_free(scene->options);
}

size_t count_entries(const char *folder)
{
    DIR *listing = opendir(folder);
    size_t count = 0;
    for (const struct dirent *entry; listing && (entry = readdir(listing));)
        count += strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
    ck_assert_msg(listing && closedir(listing) == 0, "cannot list %s", folder);
    return count;
}

long effort(const char *variable, long usual)
{
    const char *text = getenv(variable);
    long asked = text ? strtol(text, NULL, 10) : 0;
    return asked > usual ? asked : usual;
}
