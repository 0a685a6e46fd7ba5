/* The files of a fit: its chains, its record and the states of NUTS. The first byte says which the rest is,
 * and a form feed parts one file from the next. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/fuzz/support/harness.h"

typedef enum { AS_CHAINS, AS_CHAINS_TO_WRITE, AS_RECORD, AS_STATE, WAY_COUNT } Way;
enum { SEPARATOR = '\f', MOST_CHAINS = 3, DIMENSION = 3 };

/* ---- Seeds ---- */

static void seed_pair(char way, const char *first_name, const char *second_name)
{
    size_t size;
    char *first = fuzz_read(fuzz_path(first_name).text, &size), *prefix = calloc(size + 3, 1);
    REQUIRE(prefix);
    prefix[0] = way;
    memcpy(prefix + 1, first, size);
    prefix[size + 1] = SEPARATOR;
    fuzz_seed_files(prefix, fuzz_path(second_name).text);
    free(prefix);
    free(first);
}

static void seed_from_fit(const pmjit_model *model, pmjit_metric metric)
{
    FuzzPath folder = fuzz_path("fit");
    pmjit_record *record = pmjit_record_new(model, NULL);
    pmjit_nuts *nuts = pmjit_nuts_new(NULL);
    pmjit_run *run = pmjit_run_new(NULL);
    REQUIRE(pmjit_record_add_data_path(record, "/data/sites.csv", NULL) &&
            pmjit_record_save(record, folder.text, NULL));
    REQUIRE(pmjit_nuts_set_warmup(nuts, 40, NULL) && pmjit_nuts_set_metric(nuts, metric, NULL) &&
            pmjit_nuts_set_output(nuts, folder.text, false, NULL));
    REQUIRE(pmjit_run_set_chains(run, 2, NULL) && pmjit_run_set_draws(run, 8, NULL) &&
            pmjit_run_set_output(run, folder.text, NULL));
    pmjit_run_set_threads(run, 1);
    pmjit_sampler *sampler = pmjit_nuts_sampler(nuts, NULL);
    pmjit_density *density = pmjit_model_density(model, NULL);
    pmjit_draws *draws = pmjit_sample(sampler, density, run, NULL);
    REQUIRE(draws);
    seed_pair('0', "fit/chain-1.csv", "fit/chain-2.csv");
    fuzz_seed_files("1", fuzz_path("fit/chain-1.csv").text);
    seed_pair('2', "fit/fit.json", "fit/fit-data.json");
    fuzz_seed_files("3", fuzz_path("fit/chain-1_nuts.json").text);
    pmjit_draws_free(draws);
    pmjit_density_free(density);
    pmjit_sampler_free(sampler);
    pmjit_run_free(run);
    pmjit_nuts_free(nuts);
    pmjit_record_free(record);
    fuzz_remove(folder.text);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    fuzz_seed_text("1lp__,a.1.1,a.2.1,t:1,z.real\n1,2,3,NA,inf\n2,1,0,4,5\n3,5,1,4,6\n0,7,2,4,1\n");
    fuzz_seed_text("0lp__,treedepth__,divergent__,energy__,x\n1,2,0,1,3\n2,3,1,4,1\n0,1,0,2,2\n5,1,0,7,9\n");
    fuzz_seed_text(
        "0# method = variational\n# num_warmup = 2\n# save_warmup = true\nlp__,stepsize__\n0,1\n2,3\n");
    fuzz_seed_text("3{\"inv_metric\": [1, 2, 3], \"eigenvalues\": [4], \"eigenvectors\": [[0, 1, 0]]}");

    const char *table = "site,y\nOslo,1\nRome,NA\nOslo,2\n";
    pmjit_data *data = pmjit_data_new(NULL);
    REQUIRE(pmjit_data_add_table(data, table, strlen(table), NULL, NULL));
    pmjit_model *model =
        pmjit_compile("a::RealVector{2}\na ~ Normal(0, 1)\ny ~ Normal(a[site], 1)\n", data, NULL, NULL);
    REQUIRE(model && pmjit_dimension(model) == DIMENSION);
    seed_from_fit(model, PMJIT_METRIC_DIAGONAL);
    seed_from_fit(model, PMJIT_METRIC_DENSE);
    pmjit_model_free(model);
    pmjit_data_free(data);
    return 0;
}

/* ---- Chains ---- */

static void require_sound(const pmjit_draws *draws)
{
    size_t column = pmjit_draws_statistic_count(draws);
    for (size_t i = 0; i < pmjit_draws_variable_count(draws); i++) {
        REQUIRE(pmjit_draws_variable_column(draws, i) == column);
        column += pmjit_draws_variable_size(draws, i);
        fuzz_touch(pmjit_draws_variable_name(draws, i));
        fuzz_touch(pmjit_draws_variable_label(draws, i, 0, 1));
    }
    REQUIRE(column == pmjit_draws_column_count(draws));
    REQUIRE(column == 0 || pmjit_draws_find(draws, pmjit_draws_column_name(draws, column - 1)) < column);
}

static void summarise(const pmjit_draws *draws)
{
    pmjit_error *error = NULL;
    pmjit_selection *selection = pmjit_selection_new(NULL);
    REQUIRE(pmjit_selection_add_quantile(selection, 0, NULL) &&
            pmjit_selection_add_quantile(selection, 1, NULL));
    pmjit_summary *summary = pmjit_summarise_selection(draws, selection, 1, &error);
    if (fuzz_outcome(summary, &error)) {
        for (size_t row = 0; row < pmjit_summary_row_count(summary); row++) {
            fuzz_require_printable(pmjit_summary_name(summary, row));
            REQUIRE(!(pmjit_summary_quantile(summary, row, 0) > pmjit_summary_quantile(summary, row, 1)));
        }
        for (size_t i = 0; i < pmjit_summary_warning_count(summary); i++)
            fuzz_require_printable(pmjit_summary_warning(summary, i));
    }
    pmjit_summary_free(summary);
    pmjit_selection_free(selection);
}

/* Files of other programs may have names and settings that ours never do. */
static void write_again(const pmjit_draws *draws)
{
    pmjit_error *error = NULL;
    FuzzPath folder = fuzz_path("again");
    if (fuzz_outcome(pmjit_draws_write(draws, folder.text, &error), &error)) {
        pmjit_draws *again = pmjit_draws_read((const char *const[]){folder.text}, 1, &error);
        if (!again)
            fuzz_fail(__FILE__, __LINE__, pmjit_error_message(error));
        require_sound(again);
        for (size_t chain = 0; chain < pmjit_draws_chain_count(draws); chain++)
            REQUIRE(pmjit_draws_length(again, chain) == pmjit_draws_length(draws, chain));
        pmjit_draws_free(again);
    }
    fuzz_remove(folder.text);
}

static void read_chains(const uint8_t *bytes, size_t size, bool are_written)
{
    int files[MOST_CHAINS];
    FuzzPath paths[MOST_CHAINS];
    const char *names[MOST_CHAINS];
    size_t count = 0;
    do {
        const uint8_t *start = bytes;
        files[count] = fuzz_memory_file(start, fuzz_take(&bytes, &size, SEPARATOR));
        paths[count] = fuzz_path_of(files[count]);
        names[count] = paths[count].text;
    } while (++count < MOST_CHAINS && size > 0);
    pmjit_error *error = NULL;
    pmjit_draws *draws = pmjit_draws_read(names, count, &error);
    if (fuzz_outcome(draws, &error)) {
        require_sound(draws);
        (are_written ? write_again : summarise)(draws);
    }
    pmjit_draws_free(draws);
    while (count > 0)
        close(files[--count]);
}

/* ---- Records and states ---- */

static void read_record(const uint8_t *bytes, size_t size)
{
    const uint8_t *start = bytes;
    fuzz_write(fuzz_path("fit.json").text, start, fuzz_take(&bytes, &size, SEPARATOR));
    fuzz_write(fuzz_path("fit-data.json").text, bytes, size);
    pmjit_error *error = NULL;
    pmjit_record *record = pmjit_record_load(fuzz_path("").text, &error);
    if (fuzz_outcome(record, &error)) {
        fuzz_touch(pmjit_record_text(record));
        fuzz_touch(pmjit_record_source_name(record));
        fuzz_touch(pmjit_record_version(record));
        fuzz_touch(pmjit_record_data_path(record, 0));
        REQUIRE(strlen(pmjit_record_data_digest(record)) == 32);
    }
    pmjit_record_free(record);
}

static double normal_gradient(void *local, const double *u, double *gradient)
{
    (void)local;
    double sum = 0;
    for (size_t i = 0; i < DIMENSION; i++) {
        gradient[i] = -u[i];
        sum -= u[i] * u[i] / 2;
    }
    return sum;
}

static void take_step(pmjit_nuts *nuts)
{
    REQUIRE(pmjit_nuts_set_warmup(nuts, 0, NULL) && pmjit_nuts_set_max_depth(nuts, 2, NULL));
    pmjit_density *density = pmjit_density_new("normal", DIMENSION, NULL, NULL);
    pmjit_density_set_gradient(density, normal_gradient);
    pmjit_error *error = NULL;
    pmjit_sampler *sampler = pmjit_nuts_sampler(nuts, NULL);
    REQUIRE(sampler);
    pmjit_chain *chain = pmjit_chain_new(sampler, density, 1, 1, NULL, &error);
    if (fuzz_outcome(chain && pmjit_chain_step(chain, &error), &error))
        REQUIRE(isfinite(pmjit_chain_statistics(chain)[0]));
    pmjit_chain_free(chain);
    pmjit_sampler_free(sampler);
    pmjit_density_free(density);
}

static void read_state(const uint8_t *bytes, size_t size)
{
    int file = fuzz_memory_file(bytes, size);
    pmjit_error *error = NULL;
    pmjit_nuts *nuts = pmjit_nuts_new(NULL);
    if (fuzz_outcome(pmjit_nuts_add_saved_starts(nuts, fuzz_path_of(file).text, DIMENSION, true, &error),
                     &error))
        take_step(nuts);
    pmjit_nuts_free(nuts);
    close(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return 0;
    Way way = bytes[0] % WAY_COUNT;
    if (way == AS_RECORD)
        read_record(bytes + 1, size - 1);
    else if (way == AS_STATE)
        read_state(bytes + 1, size - 1);
    else
        read_chains(bytes + 1, size - 1, way == AS_CHAINS_TO_WRITE);
    return 0;
}
