/* `pmjit bench`: times reading, compiling, the log density and the gradient. */
#include <math.h>
#include <stdlib.h>

#include "tools/cli/input/points.h"
#include "tools/cli/output/writer.h"

enum {
    RANDOM_POINTS = 8, /* so that the processor cannot learn one point's branches */
    TRIES_FOR_A_POINT = 100,
    BATCHES = 21,
    FEWEST_BATCHES = 3
};

typedef struct {
    const Compiled *compiled;
    double *points;
    size_t point_count;
    double *gradient;
} Bench;

/* Seconds for each call, over the batches. */
typedef struct {
    double median, least, most;
} Timing;

/* A point where the density is not finite may take a short cut, so it is not timed. */
static bool is_finite_at(const Bench *bench, const double *u)
{
    const Compiled *compiled = bench->compiled;
    return isfinite(pmjit_gradient_function(compiled->model)(compiled->workspace, u, bench->gradient));
}

static bool refuse_point(const Bench *bench, const double *u, const char *advice)
{
    pmjit_error *error = NULL;
    if (pmjit_diagnose(bench->compiled->workspace, u, &error))
        report_fault("the log density is not finite");
    else
        report_error(error);
    fprintf(stderr, "help: %s\n", advice);
    return false;
}

static bool draw_points(Bench *bench)
{
    size_t n = bench->compiled->dimension;
    bench->points = allocate(RANDOM_POINTS * n, sizeof(double));
    unsigned short state[3] = {1, 2, 3};
    for (int tries = 0; tries < TRIES_FOR_A_POINT && bench->point_count < RANDOM_POINTS; tries++) {
        double *u = bench->points + bench->point_count * n;
        for (size_t i = 0; i < n; i++)
            u[i] = 2 * erand48(state) - 1;
        bench->point_count += is_finite_at(bench, u);
    }
    return bench->point_count > 0 ||
           refuse_point(bench, bench->points, "no random point has a finite log density; give one with --at");
}

static bool read_points(Bench *bench, const char *word)
{
    size_t n = bench->compiled->dimension;
    Points points;
    bool read = points_open(&points, word);
    if (read && points.count == 0) {
        report_fault("%s holds no point", points.path);
        read = false;
    }
    bench->points = allocate(points.count * n, sizeof(double));
    bench->point_count = points.count;
    for (size_t i = 0; read && i < points.count; i++) {
        double *u = bench->points + i * n;
        read =
            points_read(&points, i, bench->compiled, u) &&
            (is_finite_at(bench, u) || refuse_point(bench, u, "each point must have a finite log density"));
    }
    points_free(&points);
    return read;
}

static double time_batch(const Bench *bench, bool with_gradient, size_t calls)
{
    const Compiled *compiled = bench->compiled;
    pmjit_gradient_fn gradient = pmjit_gradient_function(compiled->model);
    pmjit_logdensity_fn logdensity = with_gradient ? NULL : pmjit_logdensity_function(compiled->model);
    double start = clock_seconds();
    for (size_t call = 0, point = 0; call < calls; call++) {
        const double *u = bench->points + point * compiled->dimension;
        if (with_gradient)
            gradient(compiled->workspace, u, bench->gradient);
        else
            logdensity(compiled->workspace, u);
        point = point + 1 < bench->point_count ? point + 1 : 0;
    }
    return clock_seconds() - start;
}

static int compare_doubles(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static Timing time_calls(const Bench *bench, bool with_gradient, double seconds)
{
    time_batch(bench, with_gradient, 1); /* the first call may compile, and fills the caches */
    size_t calls = 1;
    while (time_batch(bench, with_gradient, calls) < seconds / BATCHES / 2)
        calls *= 2;

    double times[BATCHES];
    size_t count = 0;
    double deadline = clock_seconds() + seconds;
    while (count < FEWEST_BATCHES || (count < BATCHES && clock_seconds() < deadline))
        times[count++] = time_batch(bench, with_gradient, calls) / (double)calls;
    qsort(times, count, sizeof *times, compare_doubles);
    return (Timing){.median = times[count / 2], .least = times[0], .most = times[count - 1]};
}

static Digits duration_text(double seconds)
{
    static const char *const units[] = {"s", "ms", "µs", "ns"};
    size_t unit = 0;
    for (; seconds < 1 && unit + 1 < sizeof units / sizeof *units; unit++)
        seconds *= 1000;
    Digits duration;
    snprintf(duration.text, sizeof duration.text, "%.*f %s",
             seconds < 10    ? 2
             : seconds < 100 ? 1
                             : 0,
             seconds, units[unit]);
    return duration;
}

static void print_timing(const char *name, Timing timing)
{
    printf("%-13s%s  (%s to %s)\n", name, duration_text(timing.median).text, duration_text(timing.least).text,
           duration_text(timing.most).text);
}

static void print_text(const Compiled *compiled, Timing logdensity, Timing gradient)
{
    printf("%s: dimension %zu, on %s with vectors of %d\n\n", pmjit_layout_name(compiled->layout),
           compiled->dimension, pmjit_model_cpu(compiled->model), pmjit_model_vector_width(compiled->model));
    printf("%-13s%s\n", "tuning", pmjit_model_tuning(compiled->model));
    printf("%-13s%s\n", "code",
           pmjit_model_generated_count(compiled->model) ? "generated" : "from the cache");
    printf("%-13s%s\n", "read", duration_text(compiled->read_seconds).text);
    printf("%-13s%s\n", "compile", duration_text(compiled->compile_seconds).text);
    print_timing("log density", logdensity);
    print_timing("gradient", gradient);
}

static void write_timing(Writer *writer, const char *key, Timing timing)
{
    writer_open_object(writer, key);
    writer_number(writer, "median", timing.median);
    writer_number(writer, "least", timing.least);
    writer_number(writer, "most", timing.most);
    writer_close_object(writer);
}

static void print_json(const Compiled *compiled, Timing logdensity, Timing gradient)
{
    Writer writer = {0};
    writer_open_object(&writer, NULL);
    writer_text(&writer, "model", pmjit_layout_name(compiled->layout));
    writer_count(&writer, "dimension", compiled->dimension);
    writer_text(&writer, "cpu", pmjit_model_cpu(compiled->model));
    writer_count(&writer, "vector_width", (uint64_t)pmjit_model_vector_width(compiled->model));
    writer_text(&writer, "tuning", pmjit_model_tuning(compiled->model));
    writer_bool(&writer, "code_generated", pmjit_model_generated_count(compiled->model) > 0);
    writer_number(&writer, "read_seconds", compiled->read_seconds);
    writer_number(&writer, "compile_seconds", compiled->compile_seconds);
    write_timing(&writer, "logdensity_seconds", logdensity);
    write_timing(&writer, "gradient_seconds", gradient);
    writer_close_object(&writer);
}

static Status measure(const Arguments *arguments, const Compiled *compiled, double seconds)
{
    Bench bench = {.compiled = compiled, .gradient = allocate(compiled->dimension, sizeof(double))};
    const char *at = arguments_text(arguments, "at");
    bool ready = at ? read_points(&bench, at) : draw_points(&bench);
    if (ready) {
        Timing logdensity = time_calls(&bench, false, seconds / 2);
        Timing gradient = time_calls(&bench, true, seconds / 2);
        if (arguments_has(arguments, "json"))
            print_json(compiled, logdensity, gradient);
        else
            print_text(compiled, logdensity, gradient);
    }
    free(bench.points);
    free(bench.gradient);
    return ready ? STATUS_OK : STATUS_FAULT;
}

static Status run(const Arguments *arguments)
{
    double seconds = 0.5;
    if (!arguments_real(arguments, "seconds", 0.001, 3600, &seconds))
        return STATUS_USAGE;
    Compiled compiled;
    Status status = compiled_load(&compiled, arguments);
    if (status == STATUS_OK)
        status = measure(arguments, &compiled, seconds);
    compiled_free(&compiled);
    return status;
}

const Command bench_command = {
    .name = "bench",
    .summary = "time compilation, the log density and the gradient",
    .details =
        "Times reading the files, compiling, and one call each of the log density and the gradient. A\n"
        "call's time is the median over batches of calls, with the least and the most in brackets.",
    .example = "model.pmj --data data.json",
    .options =
        (const Option[]){
            {.name = "at",
             .value = "FILE",
             .help = "the points to time, as for eval (default 8 random ones)"},
            {.name = "seconds", .value = "S", .help = "about how long to measure (default 0.5)"},
            {0},
        },
    .run = run,
};
