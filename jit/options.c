#include "jit/options.h"

#include <string.h>

#include "jit/cache/shelf.h"
#include "jit/tune/choices.h"
#include "lib/base/escape.h"
#include "lib/base/memory.h"

pmjit_options *pmjit_options_new(pmjit_error **error)
{
    pmjit_options *options = mem_alloc(1, sizeof *options);
    if (!options)
        error_out_of_memory(error);
    return options;
}

void pmjit_options_free(pmjit_options *options)
{
    if (!options)
        return;
    mem_free(options->source_name);
    mem_free(options->cpu);
    mem_free(options->tuning);
    mem_free(options->cache_folder);
    mem_free(options->profile_folder);
    pmjit_function_free(options->functions);
    mem_free(options);
}

static bool set_text(char **field, const char *value, pmjit_error **error)
{
    char *copy = value ? mem_copy_text(value) : NULL;
    if (value && !copy)
        return error_out_of_memory(error);
    mem_free(*field);
    *field = copy;
    return true;
}

static bool set_cpu(pmjit_options *options, const char *value, pmjit_error **error)
{
    bool is_native = strcmp(value, "native") == 0;
    if (is_native || level_of_cpu(value))
        return set_text(&options->cpu, is_native ? NULL : value, error);
    return error_set(error, PMJIT_ERROR_ARGUMENT,
                     "there is no processor named `%s`\nhelp: name one such as `%s`, or a level from "
                     "`x86-64` to `x86-64-v4`",
                     excerpt_of(value).text, nearest_cpu(value) ? nearest_cpu(value) : "haswell");
}

static bool set_width(pmjit_options *options, const char *value, pmjit_error **error)
{
    if (strlen(value) != 1 || !strchr("248", value[0]))
        return error_set(error, PMJIT_ERROR_ARGUMENT, "the vector width must be 2, 4 or 8, not `%s`",
                         excerpt_of(value).text);
    options->width = value[0] - '0';
    return true;
}

/* `variable` and `fallback` say where the user's own folder is. */
static bool set_folder(char **field, const char *value, const char *variable, const char *fallback,
                       pmjit_error **error)
{
    Text path = {0};
    if (value[0] == '/')
        text_add(&path, value);
    else if (strcmp(value, "on") == 0)
        shelf_user_folder(&path, variable, fallback);
    else if (strcmp(value, "off") != 0)
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "expected `on`, `off` or a folder's absolute path, not `%s`",
                         excerpt_of(value).text);
    bool is_set = path.failed ? error_out_of_memory(error) : set_text(field, path.bytes, error);
    text_discard(&path);
    return is_set;
}

static bool fail_optimisation(const char *name, size_t length, pmjit_error **error)
{
    Text known = {0};
    for (int i = 0; i < OPTIMISATION_COUNT; i++)
        text_format(&known, "%s, ", optimisation_names[i]);
    error_set(error, PMJIT_ERROR_ARGUMENT, "there is no optimisation named `%s`\nhelp: they are %sand `all`",
              printable_excerpt(name, length).text, known.bytes ? known.bytes : "");
    text_discard(&known);
    return false;
}

static bool set_disabled(pmjit_options *options, const char *list, pmjit_error **error)
{
    unsigned disabled = 0;
    for (size_t length; *(list += strspn(list, ", ")); list += length) {
        length = strcspn(list, ", ");
        unsigned found = length == 3 && strncmp(list, "all", 3) == 0 ? ~0U : 0;
        for (int i = 0; i < OPTIMISATION_COUNT; i++)
            if (strlen(optimisation_names[i]) == length && strncmp(list, optimisation_names[i], length) == 0)
                found = 1U << i;
        if (!found)
            return fail_optimisation(list, length, error);
        disabled |= found;
    }
    options->passes.disabled = disabled;
    return true;
}

bool pmjit_options_set(pmjit_options *options, const char *name, const char *value, pmjit_error **error)
{
    if (!options || !name || !value)
        return error_set(error, PMJIT_ERROR_ARGUMENT,
                         "setting an option needs the options, a name and a value");
    if (strcmp(name, "source-name") == 0)
        return set_text(&options->source_name, value, error);
    if (strcmp(name, "cpu") == 0)
        return set_cpu(options, value, error);
    if (strcmp(name, "vector-width") == 0)
        return set_width(options, value, error);
    if (strcmp(name, "disable") == 0)
        return set_disabled(options, value, error);
    if (strcmp(name, "tuning") == 0)
        return choices_parse(&(Target){0}, value, error) &&
               set_text(&options->tuning, *value ? value : NULL, error);
    if (strcmp(name, "cache") == 0)
        return set_folder(&options->cache_folder, value, "XDG_CACHE_HOME", ".cache", error);
    if (strcmp(name, "profile") == 0)
        return set_folder(&options->profile_folder, value, "XDG_CONFIG_HOME", ".config", error);
    if (strncmp(name, "max-", strlen("max-")) == 0)
        return limits_set(&options->limits, name, value, error);
    return error_set(error, PMJIT_ERROR_ARGUMENT, "there is no option named `%s`", excerpt_of(name).text);
}

pmjit_function *options_functions(const pmjit_options *options)
{
    return options ? options->functions : NULL;
}

const char *options_source_name(const pmjit_options *options)
{
    return options && options->source_name ? options->source_name : "model";
}

const Limits *options_limits(const pmjit_options *options)
{
    static const Limits defaults = {0};
    return options ? &options->limits : &defaults;
}

bool options_settings(const pmjit_options *options, Settings *settings, pmjit_error **error)
{
    pmjit_options chosen = options ? *options : (pmjit_options){0};
    *settings = (Settings){
        .passes = chosen.passes, .asked_width = chosen.width, .has_given_tuning = chosen.tuning != NULL};
    Target given = {0};
    if ((chosen.tuning && !choices_parse(&given, chosen.tuning, error)) ||
        !target_choose(&settings->target, chosen.cpu, chosen.width ? chosen.width : given.width, error))
        return false;
    settings->target.tuning = given.tuning;
    settings->target.part_rows = is_enabled(chosen.passes, OPTIMISE_PARTS) ? 0 : INT32_MAX;
    return set_text(&settings->cache_folder, chosen.cache_folder, error) &&
           set_text(&settings->profile_folder, chosen.profile_folder, error);
}

void settings_free(Settings *settings)
{
    mem_free(settings->cache_folder);
    mem_free(settings->profile_folder);
}
