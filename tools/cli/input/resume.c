#include "tools/cli/input/resume.h"

#define XXH_INLINE_ALL
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <xxhash.h>

#include "tools/cli/input/nuts_options.h"

static const char *const noted_options[] = {"disable", "cpu", "tuning"};
enum { NOTED_OPTION_COUNT = sizeof noted_options / sizeof *noted_options };

/* For free, or NULL if it is not a plain file that can be read. */
static char *digest_of_file(const char *path)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return NULL;
    char chunk[1 << 16];
    uint64_t digest = 0;
    while (!feof(file) && !ferror(file))
        digest = XXH64(chunk, fread(chunk, 1, sizeof chunk, file), digest);
    fclose(file);
    return format_text("%016" PRIx64, digest);
}

static bool note_file(pmjit_run *run, const char *path, pmjit_error **error)
{
    char *absolute = realpath(path, NULL), *digest = absolute ? digest_of_file(absolute) : NULL;
    bool ok = !digest || pmjit_run_add_note(run, absolute, digest, error);
    free(absolute);
    free(digest);
    return ok;
}

Status resume_take_notes(pmjit_run *run, const pmjit_model *model, const Arguments *arguments)
{
    pmjit_error *error = NULL;
    bool ok = true;
    const char *value;
    for (size_t i = 0; ok && i < NOTED_OPTION_COUNT; i++) {
        value = arguments_text(arguments, noted_options[i]);
        ok = !value || pmjit_run_add_note(run, noted_options[i], value, &error);
    }
    ok = ok && pmjit_run_add_note(run, "tuning", pmjit_model_tuning(model), &error);
    for (size_t i = 0; ok && (value = arguments_text_at(arguments, "data", i)); i++)
        ok = note_file(run, value, &error);
    return ok ? STATUS_OK : report_error(error);
}

bool resume_check_options(const Arguments *arguments)
{
    static const Option fixed[] = {
        {.name = "chains"},  {.name = "warmup"}, {.name = "seed"},    {.name = "init"},
        {.name = "out"},     {.name = "thin"},   {.name = "discard"}, {.name = "keep-warmup"},
        {.name = "sampler"}, {.name = "tune"},   NUTS_OPTIONS};
    for (size_t i = 0; i < sizeof fixed / sizeof *fixed; i++) {
        if (arguments_has(arguments, fixed[i].name))
            return arguments_refuse(arguments, "a run keeps its own settings, so `--resume` takes no `--%s`",
                                    fixed[i].name);
    }
    return true;
}

/* A file that has gone is no fault, since the folder has a copy. One that now holds something else may mean
 * that its user expects a fit of that. */
static Status check_data_files(const pmjit_record *record, const pmjit_run *run, const char *folder)
{
    Status status = STATUS_OK;
    const char *path;
    for (size_t i = 0; status == STATUS_OK && (path = pmjit_record_data_path(record, i)); i++) {
        const char *then = pmjit_run_note(run, path);
        char *now = then ? digest_of_file(path) : NULL;
        if (now && strcmp(now, then) != 0)
            status =
                report_fault("the data in `%s` has changed since the run in `%s` began\nhelp: start a new "
                             "run, or go on with the data as it was: add `--data %s/fit-data.json`",
                             path, folder, folder);
        free(now);
    }
    return status;
}

static bool set_noted_options(pmjit_options *options, const pmjit_run *run, const Arguments *arguments)
{
    bool ok = true;
    for (size_t i = 0; ok && i < NOTED_OPTION_COUNT; i++) {
        const char *value = pmjit_run_note(run, noted_options[i]);
        ok = !value || arguments_has(arguments, noted_options[i]) ||
             pmjit_options_set(options, noted_options[i], value, NULL);
    }
    return ok;
}

static bool can_use_noted_options(const pmjit_run *run, const Arguments *arguments)
{
    pmjit_options *options = pmjit_options_new(NULL);
    pmjit_model *trial = options && set_noted_options(options, run, arguments)
                             ? pmjit_compile("x ~ Normal()", NULL, options, NULL)
                             : NULL;
    bool can = trial != NULL;
    pmjit_model_free(trial);
    pmjit_options_free(options);
    return can;
}

static Status read_inputs(Inputs *inputs, const pmjit_record *record, const pmjit_run *run,
                          const Arguments *arguments)
{
    pmjit_error *error = NULL;
    if (!(inputs->options = options_from(arguments, &error)))
        return report_setting_error(error);
    if (can_use_noted_options(run, arguments))
        set_noted_options(inputs->options, run, arguments);
    if (arguments->model)
        inputs->text = inputs->text_from_file = pmjit_text_from_file(input_path(arguments->model), &error);
    else if (pmjit_options_set(inputs->options, "source-name", pmjit_record_source_name(record), &error))
        inputs->text = pmjit_record_text(record);
    if (!inputs->text)
        return report_error(error);
    if (arguments_has(arguments, "data") || arguments_has(arguments, "set")) {
        Arguments without_store = *arguments;
        without_store.store = NULL;
        return data_read(&inputs->data, &without_store);
    }
    if (!(inputs->data = pmjit_data_copy(pmjit_record_data(record), &error)))
        return report_error(error);
    return check_data_files(record, run, arguments_text(arguments, "resume"));
}

Status resume_compile(Compiled *compiled, const pmjit_run *run, const Arguments *arguments)
{
    pmjit_error *error = NULL;
    pmjit_record *record = pmjit_record_load(arguments_text(arguments, "resume"), &error);
    Inputs inputs = {0};
    Status status = record ? read_inputs(&inputs, record, run, arguments) : report_error(error);
    if (status == STATUS_OK)
        status = compiled_from(compiled, &inputs);
    inputs_free(&inputs);
    pmjit_record_free(record);
    return status;
}
