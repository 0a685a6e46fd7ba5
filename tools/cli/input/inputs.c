#include "tools/cli/input/inputs.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "tools/cli/input/functions.h"
#include "tools/cli/input/store.h"

/* The options that go to the library under the same name. */
static const char *const compile_options[] = {"cpu", "vector-width", "disable", "tuning"};

const char *input_path(const char *word)
{
    return strcmp(word, "-") == 0 ? "/dev/stdin" : word;
}

double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool set_limit(pmjit_options *options, const char *setting, pmjit_error **error)
{
    /* With the prefix always there, no other option can be set this way. */
    const char *start = setting + (strncmp(setting, "max-", strlen("max-")) == 0 ? strlen("max-") : 0);
    size_t length = strcspn(start, "=");
    char *name = format_text("max-%.*s", (int)length, start);
    bool is_set = pmjit_options_set(options, name, start + length + (start[length] == '='), error);
    free(name);
    return is_set;
}

static bool set_options(pmjit_options *options, const Arguments *arguments, pmjit_error **error)
{
    const char *limit;
    for (size_t i = 0; (limit = arguments_text_at(arguments, "limit", i)); i++)
        if (!set_limit(options, limit, error))
            return false;
    for (size_t i = 0; i < sizeof compile_options / sizeof *compile_options; i++) {
        const char *value = arguments_text(arguments, compile_options[i]);
        if (value && !pmjit_options_set(options, compile_options[i], value, error))
            return false;
    }
    return pmjit_options_set(options, "cache", arguments_has(arguments, "no-cache") ? "off" : "on", error) &&
           pmjit_options_set(options, "profile", arguments_has(arguments, "no-profile") ? "off" : "on",
                             error) &&
           (!arguments->model ||
            pmjit_options_set(options, "source-name", input_path(arguments->model), error));
}

pmjit_options *options_from(const Arguments *arguments, pmjit_error **error)
{
    pmjit_options *options = options_with_libraries(arguments->store, error);
    if (options && set_options(options, arguments, error) && add_named_libraries(options, arguments, error))
        return options;
    pmjit_options_free(options);
    return NULL;
}

char *save_tuning(const pmjit_tuning *tuning, const Arguments *arguments)
{
    pmjit_error *error = NULL;
    char *path = arguments_has(arguments, "no-profile") ? NULL : pmjit_tuning_save(tuning, &error);
    if (error)
        report_error_as_warning(error);
    return path;
}

static Status tune(const Inputs *inputs, const Arguments *arguments)
{
    pmjit_error *error = NULL;
    pmjit_tuning *tuning = pmjit_tune_model(inputs->text, inputs->data, inputs->options, &error);
    if (!tuning)
        return report_setting_error(error);
    fprintf(stderr, "tuned: %s, %.2f times as fast\n", pmjit_tuning_choices(tuning),
            pmjit_tuning_gain(tuning));
    pmjit_text_free(save_tuning(tuning, arguments));
    bool is_set = pmjit_options_set(inputs->options, "tuning", pmjit_tuning_choices(tuning), &error);
    pmjit_tuning_free(tuning);
    return is_set ? STATUS_OK : report_error(error);
}

/* The names in one `--labels`, which point into `text`. */
typedef struct {
    char *text;
    const char **names;
    size_t count;
} NameList;

static NameList split_names(const char *list)
{
    NameList split = {format_text("%s", list), allocate(strlen(list) + 1, sizeof(const char *)), 0};
    for (char *rest = split.text, *name; (name = strsep(&rest, ","));)
        split.names[split.count++] = name + strspn(name, " ");
    return split;
}

static bool ask_for_labels(pmjit_data *data, const char *const *names, size_t count, pmjit_error **error)
{
    for (size_t i = 0; i < count; i++)
        if (!pmjit_data_set_option(data, "labels", names[i], error))
            return false;
    return true;
}

typedef bool LabelStep(pmjit_data *data, const char *const *names, size_t count, pmjit_error **error);

static bool for_each_label_list(pmjit_data *data, const Arguments *arguments, LabelStep *step,
                                pmjit_error **error)
{
    bool done = true;
    const char *list;
    for (size_t i = 0; done && (list = arguments_text_at(arguments, "labels", i)); i++) {
        NameList split = split_names(list);
        done = step(data, split.names, split.count, error);
        free(split.names);
        free(split.text);
    }
    return done;
}

static bool add_values(pmjit_data *data, const Arguments *arguments, pmjit_error **error)
{
    const char *word = arguments_text(arguments, "decimal");
    if ((word && !pmjit_data_set_option(data, "decimal", word, error)) ||
        !for_each_label_list(data, arguments, ask_for_labels, error))
        return false;
    for (size_t i = 0; (word = arguments_text_at(arguments, "data", i)); i++)
        if (!pmjit_data_add_file(data, input_path(word), error))
            return false;
    for (size_t i = 0; (word = arguments_text_at(arguments, "set", i)); i++)
        if (!pmjit_data_add_assignment(data, word, error))
            return false;
    return true;
}

/* The options' values take the place of the store's, for this command alone. */
static bool lay_over_store(pmjit_data **data, const Store *store, pmjit_error **error)
{
    if (!store)
        return true;
    pmjit_data *given = *data;
    *data = pmjit_data_copy(store->data, error);
    bool is_laid = *data && pmjit_data_override(*data, given, error);
    pmjit_data_free(given);
    return is_laid;
}

static Status read_and_share(pmjit_data **data, const Arguments *arguments, LabelStep *share)
{
    pmjit_error *error = NULL;
    *data = pmjit_data_new(&error);
    bool is_read = *data && add_values(*data, arguments, &error) &&
                   lay_over_store(data, arguments->store, &error) &&
                   for_each_label_list(*data, arguments, share, &error);
    return is_read ? STATUS_OK : report_setting_error(error);
}

Status data_read(pmjit_data **data, const Arguments *arguments)
{
    return read_and_share(data, arguments, pmjit_data_share_labels);
}

static bool share_those_present(pmjit_data *data, const char *const *names, size_t count, pmjit_error **error)
{
    const char **present = allocate(count, sizeof *present);
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        if (pmjit_data_find(data, names[i]))
            present[found++] = names[i];
    bool is_shared = pmjit_data_share_labels(data, present, found, error);
    free(present);
    return is_shared;
}

Status data_read_part(pmjit_data **data, const Arguments *arguments)
{
    return read_and_share(data, arguments, share_those_present);
}

Status inputs_read(Inputs *inputs, const Arguments *arguments)
{
    double start = clock_seconds();
    pmjit_error *error = NULL;
    *inputs = (Inputs){.options = options_from(arguments, &error)};
    if (!inputs->options)
        return report_setting_error(error);
    inputs->text = store_text(arguments->store, arguments->model);
    if (!inputs->text)
        inputs->text = inputs->text_from_file = pmjit_text_from_file(input_path(arguments->model), &error);
    if (!inputs->text)
        return report_error(error);
    Status status = data_read(&inputs->data, arguments);
    inputs->read_seconds = clock_seconds() - start;
    return status == STATUS_OK && arguments_has(arguments, "tune") ? tune(inputs, arguments) : status;
}

void inputs_free(Inputs *inputs)
{
    pmjit_text_free(inputs->text_from_file);
    pmjit_data_free(inputs->data);
    pmjit_options_free(inputs->options);
}

void print_binding_warnings(const pmjit_layout *layout)
{
    for (size_t i = 0; i < pmjit_layout_warning_count(layout); i++)
        report_message(pmjit_layout_warning(layout, i));
}

void print_data_warnings(const pmjit_layout *layout, const pmjit_data *data)
{
    for (size_t i = 0; i < pmjit_data_count(data); i++) {
        const pmjit_array *array = pmjit_data_array(data, i);
        if (pmjit_array_warning(array) && pmjit_layout_find(layout, pmjit_array_name(array)))
            report_warning("in `%s`, %s", pmjit_array_name(array), pmjit_array_warning(array));
    }
}

Status compiled_from(Compiled *compiled, const Inputs *inputs)
{
    *compiled = (Compiled){.read_seconds = inputs->read_seconds};
    pmjit_error *error = NULL;
    double start = clock_seconds();
    compiled->model = pmjit_compile(inputs->text, inputs->data, inputs->options, &error);
    if (!compiled->model)
        return report_setting_error(error);
    compiled->workspace = pmjit_workspace_new(compiled->model, &error);
    if (!compiled->workspace)
        return report_error(error);
    compiled->compile_seconds = clock_seconds() - start;
    compiled->layout = pmjit_model_layout(compiled->model);
    compiled->dimension = pmjit_dimension(compiled->model);
    print_binding_warnings(compiled->layout);
    print_data_warnings(compiled->layout, inputs->data);
    return STATUS_OK;
}

Status compiled_load(Compiled *compiled, const Arguments *arguments)
{
    Inputs inputs;
    Status status = inputs_read(&inputs, arguments);
    *compiled = (Compiled){0};
    if (status == STATUS_OK)
        status = compiled_from(compiled, &inputs);
    inputs_free(&inputs);
    return status;
}

void compiled_free(Compiled *compiled)
{
    pmjit_workspace_free(compiled->workspace);
    pmjit_model_free(compiled->model);
}
