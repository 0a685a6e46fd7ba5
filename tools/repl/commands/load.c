#include "tools/repl/commands/load.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/cli/input/fit.h"
#include "tools/cli/input/inputs.h"
#include "tools/repl/commands/fits.h"
#include "tools/repl/language.h"
#include "tools/repl/model.h"
#include "tools/repl/values.h"

enum { LARGEST_MODEL = 1 << 20 };

typedef enum { FILE_DATA, FILE_MODEL, FILE_FIT, FILE_LIBRARY, FILE_KINDS } FileKind;

/* A pipe can be read only once, so it counts as data. */
static FileKind kind_of(const char *path)
{
    struct stat status;
    const char *extension = strrchr(path, '.');
    bool exists = stat(path, &status) == 0;
    if (exists && S_ISDIR(status.st_mode))
        return FILE_FIT;
    if (names_library(path))
        return FILE_LIBRARY;
    if (extension && strcmp(extension, ".pmj") == 0)
        return FILE_MODEL;
    if (names_data_file(path) || !exists || !S_ISREG(status.st_mode) || status.st_size > LARGEST_MODEL)
        return FILE_DATA;
    char *text = pmjit_text_from_file(path, NULL);
    bool is_model = text && language_is_of_model(text);
    pmjit_text_free(text);
    return is_model ? FILE_MODEL : FILE_DATA;
}

/* Files that come together combine as those of `--data` do. */
static Status load_data(const Arguments *arguments, const Strings *paths)
{
    static const Option data_option = {.name = "data"};
    Arguments reading = {.command = arguments->command,
                         .given = allocate(arguments->given_count + paths->count, sizeof(GivenOption))};
    for (size_t i = 0; i < arguments->given_count; i++)
        reading.given[reading.given_count++] = arguments->given[i];
    for (size_t i = 0; i < paths->count; i++)
        reading.given[reading.given_count++] = (GivenOption){&data_option, paths->items[i]};
    pmjit_data *data;
    char *source = strings_join(paths, ", ");
    Status status = data_read(&data, &reading);
    if (status == STATUS_OK)
        status = values_add(session_of(arguments), data, source);
    pmjit_data_free(data);
    free(source);
    free(reading.given);
    return status;
}

static bool has_record(const char *folder)
{
    char *path = format_text("%s/fit.json", folder);
    bool exists = access(path, F_OK) == 0;
    free(path);
    return exists;
}

/* A folder's own name, if a fit may have it and none does. For free, or NULL. */
static char *name_from_folder(const Store *store, const char *folder)
{
    size_t end = strlen(folder), start;
    while (end > 0 && folder[end - 1] == '/')
        end--;
    for (start = end; start > 0 && folder[start - 1] != '/';)
        start--;
    char *name = format_text("%.*s", (int)(end - start), folder + start);
    if (fits_allow_name(name) && !store_fit(store, name))
        return name;
    free(name);
    return NULL;
}

static Status load_fit(Store *store, const char *folder)
{
    static const Option functions_option = {.name = "functions"};
    Arguments loading = {.command = &load_command,
                         .given = allocate(store->libraries.count + 1, sizeof(GivenOption))};
    for (size_t i = 0; i < store->libraries.count; i++)
        loading.given[loading.given_count++] = (GivenOption){&functions_option, store->libraries.paths[i]};
    FitSource source = {.arguments = &loading};
    Fit fit = {.name = has_record(folder) ? NULL : format_text("%s", folder)};
    Status status = fit.name ? fit_load_draws(&fit, &source) : fit_load(&fit, &source, folder);
    const char *chosen = store->next_name;
    char *name = name_from_folder(store, folder);
    store->next_name = chosen ? chosen : name;
    if (status == STATUS_OK)
        store_keep_fit(store, &fit.model, &fit.draws);
    if (status == STATUS_OK && fit.draws)
        status = report_fault("`%s` holds no draws", folder);
    store->next_name = chosen;
    free(name);
    fit_free(&fit);
    free(loading.given);
    return status;
}

static Status load_library(Store *store, const char *path)
{
    Status status = libraries_add(&store->libraries, path);
    if (status == STATUS_OK)
        puts("its functions can now be called");
    return status;
}

Status load_files(const Arguments *arguments, bool are_data)
{
    Session *session = session_of(arguments);
    Strings files[FILE_KINDS] = {{0}};
    for (size_t i = 0; i < arguments->operand_count; i++)
        strings_add(&files[are_data ? FILE_DATA : kind_of(arguments->operands[i])], "%s",
                    arguments->operands[i]);
    Status status = STATUS_OK;
    if (files[FILE_MODEL].count > 1)
        status = report_fault("a session has one model at a time; `sample %s` fits another",
                              files[FILE_MODEL].items[1]);
    else if (session->store.next_name && (files[FILE_FIT].count != 1 || arguments->operand_count != 1))
        status = report_fault("`%s = load` names a fit, so it takes one folder", session->store.next_name);
    for (size_t i = 0; status == STATUS_OK && i < files[FILE_LIBRARY].count; i++)
        status = load_library(&session->store, files[FILE_LIBRARY].items[i]);
    if (status == STATUS_OK && files[FILE_DATA].count)
        status = load_data(arguments, &files[FILE_DATA]);
    if (status == STATUS_OK && files[FILE_MODEL].count)
        status = model_load(session, files[FILE_MODEL].items[0]);
    else if (status == STATUS_OK && files[FILE_DATA].count && session->store.text)
        model_describe_again(session);
    else if (status == STATUS_OK && files[FILE_DATA].count)
        session_hint(session, "Now type a model, a line at a time (`help language`), or `load model.pmj`.");
    for (size_t i = 0; status == STATUS_OK && i < files[FILE_FIT].count; i++)
        status = load_fit(&session->store, files[FILE_FIT].items[i]);
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        strings_free(&files[i]);
    return status;
}

static Status run(const Arguments *arguments)
{
    return load_files(arguments, false);
}

const Command load_command = {
    .name = "load",
    .summary = "read data, a model or a saved fit",
    .details =
        "Reads each FILE: data (CSV, TSV or JSON), a model (.pmj), or the folder of a saved fit. Data joins\n"
        "what is there, in place of any of the same name. A shared library (.so) brings C functions to call.",
    .example = "rents.csv rents.pmj",
    .operands = "FILE...",
    .is_repl_only = true,
    .options = (const Option[]){LOAD_OPTIONS, {0}},
    .run = run,
};
