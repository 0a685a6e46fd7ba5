/* `pmjit diagnose`: how leapfrog steps behave at one point of a posterior. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "tools/cli/input/nuts_options.h"
#include "tools/cli/input/starts.h"
#include "tools/cli/output/table.h"
#include "tools/cli/output/writer.h"

enum { MOST_MOMENTA = 10000, MOST_STEPS = 10000, MOST_EXPONENT = 1000 };
enum { SIZES_BELOW = 5, SIZES_ABOVE = 3, SHOWN_COORDINATES = 3, SHOWN_MOMENTA = 8 };

/* Whole numbers from `first` to `last`. */
typedef struct {
    long first, last;
} Range;

typedef struct {
    const Arguments *arguments;
    uint64_t seed, momenta;
    Range exponents, steps;
    Compiled compiled;
    pmjit_density *density;
    pmjit_nuts_state *state;
    double *log2_sizes, *log_ratios;
    double *positions, *trajectory_momenta, *energy_errors;
} Study;

static size_t length_of(Range range)
{
    return (size_t)(range.last - range.first + 1);
}

/* ---- Settings ---- */

static bool read_range(const Arguments *arguments, const char *name, long most, Range *range)
{
    const char *text = arguments_text(arguments, name);
    if (!text)
        return true;
    char *colon, *end;
    long first = strtol(text, &colon, 10), last = strtol(colon + (*colon == ':'), &end, 10);
    if (colon == text || *colon != ':' || end == colon + 1 || *end || first < -most || first > last ||
        last > most)
        return arguments_refuse(
            arguments, "`--%s` takes a rising range of whole numbers within ±%ld, such as -5:5, not `%s`",
            name, most, text);
    *range = (Range){first, last};
    return true;
}

static bool read_settings(Study *study)
{
    const Arguments *arguments = study->arguments;
    if (!arguments_count(arguments, "seed", 0, UINT64_MAX, &study->seed) ||
        !arguments_count(arguments, "momenta", 1, MOST_MOMENTA, &study->momenta) ||
        !read_range(arguments, "log2-sizes", MOST_EXPONENT, &study->exponents) ||
        !read_range(arguments, "steps", MOST_STEPS, &study->steps))
        return false;
    return (study->steps.first <= 0 && study->steps.last >= 0) ||
           arguments_refuse(arguments, "`--steps` must include step 0, where the trajectory starts");
}

/* ---- The work ---- */

static Status find_state(Study *study)
{
    Status status;
    pmjit_nuts *nuts = nuts_settings_from_arguments(study->arguments, study->compiled.dimension, &status);
    const char *init = arguments_text(study->arguments, "init");
    double *u = init ? allocate(study->compiled.dimension, sizeof *u) : NULL;
    if (status == STATUS_OK && init)
        status = start_read_file(init, &study->compiled, u);
    pmjit_error *error = NULL;
    if (status == STATUS_OK &&
        (!(study->density = pmjit_model_density(study->compiled.model, &error)) ||
         !(study->state = pmjit_nuts_warm_up(nuts, study->density, study->seed, u, &error))))
        status = report_setting_error(error);
    free(u);
    pmjit_nuts_free(nuts);
    return status;
}

static Status take_steps(Study *study)
{
    if (!arguments_has(study->arguments, "log2-sizes")) {
        long middle = lround(log2(pmjit_nuts_state_step_size(study->state)));
        study->exponents = (Range){middle - SIZES_BELOW, middle + SIZES_ABOVE};
    }
    size_t sizes = length_of(study->exponents), points = length_of(study->steps);
    study->log2_sizes = allocate(sizes, sizeof(double));
    study->log_ratios = allocate(sizes * study->momenta, sizeof(double));
    study->positions = allocate(points * study->compiled.dimension, sizeof(double));
    study->trajectory_momenta = allocate(points * study->compiled.dimension, sizeof(double));
    study->energy_errors = allocate(points, sizeof(double));
    for (size_t i = 0; i < sizes; i++)
        study->log2_sizes[i] = (double)(study->exponents.first + (long)i);

    pmjit_error *error = NULL;
    bool ok = pmjit_nuts_step_grid(study->density, study->state, study->seed, study->log2_sizes, sizes,
                                   study->momenta, study->log_ratios, &error) &&
              pmjit_nuts_trajectory(study->density, study->state, study->seed, NULL,
                                    (size_t)-study->steps.first, (size_t)study->steps.last, study->positions,
                                    study->trajectory_momenta, study->energy_errors, &error);
    return ok ? STATUS_OK : report_error(error);
}

/* ---- For people ---- */

static void print_grid(const Study *study)
{
    size_t sizes = length_of(study->exponents);
    size_t shown = study->momenta < SHOWN_MOMENTA ? study->momenta : SHOWN_MOMENTA;
    char alignments[3 + SHOWN_MOMENTA + 1] = {0};
    for (size_t i = 0; i < 3 + shown; i++)
        alignments[i] = 'r';
    printf("One step: the mean acceptance over %" PRIu64 " random momenta, and log acceptance ratios\n",
           study->momenta);
    Table table = {.alignments = alignments, .indent = 2};
    table_add(&table, "log₂");
    table_add(&table, "size");
    table_add(&table, "acceptance");
    for (size_t j = 0; j < shown; j++)
        table_add(&table, "%zu", j + 1);
    for (size_t i = 0; i < sizes; i++) {
        double acceptance = 0;
        for (size_t j = 0; j < study->momenta; j++)
            acceptance += fmin(1, exp(study->log_ratios[i + j * sizes]));
        table_add(&table, "%.0f", study->log2_sizes[i]);
        table_add(&table, "%s", number_digits(exp2(study->log2_sizes[i]), 3).text);
        table_add(&table, "%.3f", acceptance / (double)study->momenta);
        for (size_t j = 0; j < shown; j++)
            table_add(&table, "%s", number_digits(study->log_ratios[i + j * sizes], 2).text);
    }
    table_finish(&table, stdout);
}

static void print_trajectory(const Study *study)
{
    size_t n = study->compiled.dimension, shown = n < SHOWN_COORDINATES ? n : SHOWN_COORDINATES;
    char alignments[2 + 2 * SHOWN_COORDINATES + 1] = {0};
    for (size_t i = 0; i < 2 + 2 * shown; i++)
        alignments[i] = 'r';
    printf("A trajectory: the energy error, the unconstrained position u and the momentum p\n");
    Table table = {.alignments = alignments, .indent = 2};
    table_add(&table, "step");
    table_add(&table, "error");
    for (size_t i = 0; i < 2 * shown; i++)
        table_add(&table, "%c[%zu]", i < shown ? 'u' : 'p', i % shown + 1);
    bool is_cut = false;
    for (size_t point = 0; point < length_of(study->steps); point++) {
        is_cut |= !isfinite(study->energy_errors[point]);
        if (isnan(study->energy_errors[point]))
            continue;
        table_add(&table, "%ld", study->steps.first + (long)point);
        table_add(&table, "%s", number_digits(study->energy_errors[point], 3).text);
        for (size_t i = 0; i < 2 * shown; i++) {
            const double *values = i < shown ? study->positions : study->trajectory_momenta;
            table_add(&table, "%s", number_digits(values[point * n + i % shown], 4).text);
        }
    }
    table_finish(&table, stdout);
    if (is_cut)
        puts("It is cut where the density is not finite.");
    if (shown < n)
        printf("--json gives all %zu coordinates.\n", n);
}

static void print_text(const Study *study)
{
    const pmjit_nuts_state *state = study->state;
    printf("%s: step size %s, %s metric", pmjit_layout_name(study->compiled.layout),
           number_digits(pmjit_nuts_state_step_size(state), 3).text,
           pmjit_metric_name(pmjit_nuts_state_metric(state)));
    if (pmjit_nuts_state_rank(state) > 0)
        printf(" of rank %zu", pmjit_nuts_state_rank(state));
    printf(", seed %" PRIu64 "\n\n", study->seed);
    print_grid(study);
    putchar('\n');
    print_trajectory(study);
}

/* ---- For programs ---- */

static void write_grid(Writer *writer, const Study *study)
{
    size_t sizes = length_of(study->exponents);
    writer_open_object(writer, "grid");
    writer_numbers(writer, "log2_sizes", study->log2_sizes, sizes);
    writer_open_list(writer, "log_ratios");
    for (size_t j = 0; j < study->momenta; j++)
        writer_numbers(writer, NULL, study->log_ratios + j * sizes, sizes);
    writer_close_list(writer);
    writer_close_object(writer);
}

static void write_trajectory(Writer *writer, const Study *study)
{
    size_t n = study->compiled.dimension;
    writer_open_list(writer, "trajectory");
    for (size_t point = 0; point < length_of(study->steps); point++) {
        if (isnan(study->energy_errors[point]))
            continue;
        writer_open_object(writer, NULL);
        writer_number(writer, "step", (double)(study->steps.first + (long)point));
        writer_number(writer, "energy_error", study->energy_errors[point]);
        writer_numbers(writer, "position", study->positions + point * n, n);
        writer_numbers(writer, "momentum", study->trajectory_momenta + point * n, n);
        writer_close_object(writer);
    }
    writer_close_list(writer);
}

static void print_json(const Study *study)
{
    Writer writer = {0};
    writer_open_object(&writer, NULL);
    writer_text(&writer, "model", pmjit_layout_name(study->compiled.layout));
    writer_count(&writer, "seed", study->seed);
    writer_number(&writer, "step_size", pmjit_nuts_state_step_size(study->state));
    writer_text(&writer, "metric", pmjit_metric_name(pmjit_nuts_state_metric(study->state)));
    writer_count(&writer, "rank", pmjit_nuts_state_rank(study->state));
    write_grid(&writer, study);
    write_trajectory(&writer, study);
    writer_close_object(&writer);
}

/* ---- The command ---- */

static void study_free(Study *study)
{
    free(study->log2_sizes);
    free(study->log_ratios);
    free(study->positions);
    free(study->trajectory_momenta);
    free(study->energy_errors);
    pmjit_nuts_state_free(study->state);
    pmjit_density_free(study->density);
    compiled_free(&study->compiled);
}

static Status run(const Arguments *arguments)
{
    Study study = {.arguments = arguments, .seed = fresh_seed(), .momenta = SHOWN_MOMENTA, .steps = {-5, 5}};
    if (!read_settings(&study))
        return STATUS_USAGE;
    Status status = compiled_load(&study.compiled, arguments);
    if (status == STATUS_OK)
        status = find_state(&study);
    if (status == STATUS_OK)
        status = take_steps(&study);
    if (status == STATUS_OK)
        (arguments_has(arguments, "json") ? print_json : print_text)(&study);
    study_free(&study);
    return status;
}

const Command diagnose_command = {
    .name = "diagnose",
    .summary = "study how leapfrog steps behave on a hard posterior",
    .details =
        "Warms up one chain of NUTS. From where that ends, it tries single steps over a grid of sizes, and\n"
        "follows one trajectory. With --warmup 0 it studies the point of --init or --start instead.",
    .example = "model.pmj --data data.json --steps -20:20",
    .options =
        (const Option[]){
            {.name = "log2-sizes",
             .value = "A:B",
             .help = "step sizes from 2^A to 2^B (default: around the tuned one)"},
            {.name = "momenta", .value = "N", .help = "random momenta to try at each size (default 8)"},
            {.name = "steps", .value = "A:B", .help = "the steps of the trajectory (default -5:5)"},
            {.name = "warmup", .value = "N", .help = "draws that first tune the chain (default 400)"},
            {.name = "seed", .value = "S", .help = "the seed (default: a new one, which is reported)"},
            {.name = "init", .value = "FILE", .help = "initial values: one point"},
            NUTS_OPTIONS,
            {0},
        },
    .run = run,
};
