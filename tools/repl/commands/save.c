/* `save`: the model, the data or a fit, to files. It writes over nothing by surprise. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/repl/commands/files.h"
#include "tools/repl/session.h"

static bool is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return a && stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

static bool check_free(const Arguments *arguments, const char *path)
{
    if (arguments_has(arguments, "force") || access(path, F_OK) != 0)
        return true;
    report_fault("`%s` is there already\nhelp: choose another name, or add `--force` to write over it", path);
    return false;
}

static Status save_model(const Arguments *arguments, const char *path)
{
    Session *session = session_of(arguments);
    if (!session->store.text)
        return report_fault(NO_MODEL_YET);
    if (!path)
        return report_fault("the model has no file yet\nhelp: name one, as in `save model.pmj`");
    if (!is_same_file(session->model_path, path) && !check_free(arguments, path))
        return STATUS_FAULT;
    if (!file_write_text(path, session->store.text))
        return report_fault("cannot write `%s`: %s", path, strerror(errno));
    printf("saved the model in %s\n", path);
    replace_text(&session->model_path, path);
    return STATUS_OK;
}

static Status save_data(const Arguments *arguments, const char *path)
{
    pmjit_error *error = NULL;
    if (!check_free(arguments, path))
        return STATUS_FAULT;
    if (!pmjit_data_write_json(arguments->store->data, NULL, 0, path, &error))
        return report_error(error);
    printf("saved the data in %s\n", path);
    return STATUS_OK;
}

static Status save_fit(const StoredFit *fit, const char *folder)
{
    pmjit_error *error = NULL;
    pmjit_record *record = fit->model ? pmjit_record_new(fit->model, &error) : NULL;
    bool is_saved = (!fit->model || (record && pmjit_record_save(record, folder, &error))) &&
                    pmjit_draws_write(fit->draws, folder, &error);
    pmjit_record_free(record);
    if (!is_saved)
        return report_error(error);
    printf("saved %s in the folder %s\n", fit->name, folder);
    return STATUS_OK;
}

static Status run(const Arguments *arguments)
{
    const Store *store = arguments->store;
    size_t count = arguments->operand_count;
    if (count == 0)
        return save_model(arguments, session_of(arguments)->model_path);
    const char *first = arguments->operands[0], *path = arguments->operands[count - 1];
    const char *extension = strrchr(path, '.') ? strrchr(path, '.') : "";
    const StoredFit *fit = store_fit(store, first);
    if (count <= 2 && fit)
        return save_fit(fit, path);
    if (count == 1 ? strcmp(extension, ".pmj") == 0 : count == 2 && strcmp(first, "model") == 0)
        return save_model(arguments, path);
    if (count == 1 ? strcmp(extension, ".json") == 0 : count == 2 && strcmp(first, "data") == 0)
        return save_data(arguments, path);
    return report_fault(
        "it is not clear what to save\nhelp: write `save FILE.pmj` for the model, `save FILE.json` "
        "for the data, or `save %s FOLDER` for a fit",
        store->fit_count ? store_latest_fit(store)->name : "FIT");
}

const Command save_command = {
    .name = "save",
    .summary = "write the model, the data or a fit",
    .details =
        "`save FILE.pmj` writes the model, and `save` alone writes it to the file that it came from.\n"
        "`save FILE.json` writes the data. `save FIT FOLDER` writes a fit, as `sample --out` would have.",
    .example = "fit1 results",
    .operands = "[FILE | FIT FOLDER]",
    .is_repl_only = true,
    .options = (const Option[]){{.name = "force", .help = "write over a model or data that is there"}, {0}},
    .run = run,
};
