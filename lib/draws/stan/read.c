/* Reading draws: finding the files, checking that they are chains of one model, and joining them. */
#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "lib/draws/folder.h"
#include "lib/draws/stan/chain_file.h"
#include "lib/draws/stan/format.h"
#include "lib/draws/stan/header.h"

/* ---- Finding the files ---- */

static int compare_paths(const void *left, const void *right)
{
    return strverscmp(*(char *const *)left, *(char *const *)right);
}

static bool is_csv(const char *name)
{
    const char *extension = strrchr(name, '.');
    return name[0] != '.' && extension && strcmp(extension, ".csv") == 0;
}

static bool list_csv_files(TextList *ours, TextList *others, const char *folder, pmjit_error **error)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return folder_error(error, "read", folder, errno);
    bool ok = true;
    for (const struct dirent *entry; ok && (entry = readdir(listing));) {
        if (!is_csv(entry->d_name) || !is_printable(entry->d_name))
            continue;
        Text path = {0};
        text_format(&path, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", entry->d_name);
        ok = text_list_take(is_chain_file_name(entry->d_name) ? ours : others, &path) ||
             error_out_of_memory(error);
    }
    closedir(listing);
    return ok;
}

/* Beside CmdStan's draws may lie data, profiles and modes. */
static bool add_if_draws(TextList *paths, const char *path, pmjit_error **error)
{
    ChainFile file;
    bool ok = chain_file_open(&file, path, error);
    if (ok && chain_file_is_stan(&file) && !piece_is(chain_file_setting(&file, "method"), "optimize"))
        ok = text_list_add(paths, path) || error_out_of_memory(error);
    chain_file_close(&file);
    return ok;
}

static bool add_folder(TextList *paths, const char *folder, pmjit_error **error)
{
    TextList others = {0};
    size_t first = paths->count;
    bool ok = list_csv_files(paths, &others, folder, error), has_ours = paths->count > first;
    for (size_t i = 0; ok && !has_ours && i < others.count; i++)
        ok = add_if_draws(paths, others.items[i], error);
    text_list_release(&others);
    if (ok && paths->count == first)
        return error_set(error, PMJIT_ERROR_FILE, "the folder `%s` holds no CSV files of draws", folder);
    if (ok)
        qsort(paths->items + first, paths->count - first, sizeof *paths->items, compare_paths);
    return ok;
}

/* A chain that came twice would pass for two that agree. */
static bool check_distinct(const TextList *paths, pmjit_error **error)
{
    struct stat *files = mem_alloc(paths->count, sizeof *files);
    bool ok = files || error_out_of_memory(error);
    for (size_t i = 0; files && ok && i < paths->count; i++) {
        if (stat(paths->items[i], &files[i]) != 0)
            ok = folder_error(error, "read", paths->items[i], errno);
        for (size_t j = 0; ok && j < i; j++) {
            if (files[i].st_ino == files[j].st_ino && files[i].st_dev == files[j].st_dev)
                ok = error_set(error, PMJIT_ERROR_ARGUMENT, "%s is given twice", paths->items[i]);
        }
    }
    mem_free(files);
    return ok;
}

static bool list_paths(TextList *paths, const char *const *words, size_t count, pmjit_error **error)
{
    if (count == 0)
        return error_set(error, PMJIT_ERROR_ARGUMENT, "no files of draws are given");
    for (size_t i = 0; i < count; i++) {
        struct stat status;
        if (stat(words[i], &status) == 0 && S_ISDIR(status.st_mode)) {
            if (!add_folder(paths, words[i], error))
                return false;
        } else if (!text_list_add(paths, words[i])) {
            return error_out_of_memory(error);
        }
    }
    return check_distinct(paths, error);
}

/* ---- What the first file says of the run ---- */

/* Leaves *name alone unless the setting could be one. */
static bool read_name(const ChainFile *file, const char *key, char **name)
{
    Piece value = chain_file_setting(file, key);
    if (!value.at)
        return true;
    Text text = {0};
    text_add_bytes(&text, value.at, piece_length(value));
    char *found = text_finish(&text);
    if (!found)
        return false;
    bool is_name = column_name_check(found, NULL);
    mem_free(is_name ? *name : found);
    if (is_name)
        *name = found;
    return true;
}

static bool read_settings(pmjit_draws *draws, const ChainFile *file)
{
    static const char *const keys[] = {"delta", "max_depth"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        double value;
        if (piece_to_number(chain_file_setting(file, keys[i]), &value) && isfinite(value) &&
            !settings_add(&draws->settings, keys[i], value))
            return false;
    }
    uint64_t thin = chain_file_count(file, "thin", 1);
    draws->thin = thin ? thin : 1;
    draws->warmup_steps = chain_file_count(file, "num_warmup", 0);
    if (!piece_to_number(chain_file_setting(file, "pmjit_target_ess"), &draws->target_ess))
        draws->target_ess = 0;
    return read_name(file, "model", &draws->name) && read_name(file, "engine", &draws->sampler);
}

static bool next_labels(const ChainFile *file, Piece *comments, Piece *labels)
{
    for (Piece key; chain_file_next_setting(file, comments, &key, labels);) {
        if (piece_starts_with(key, "pmjit_labels_"))
            return true;
    }
    *labels = (Piece){0};
    return false;
}

static bool read_columns(pmjit_draws *draws, const ChainFile *file, pmjit_error **error)
{
    pmjit_error *cause = NULL;
    bool ok = header_read(&draws->columns, file, &cause);
    for (Piece comments = file->comments, labels; ok && next_labels(file, &comments, &labels);)
        ok = header_read_labels(&draws->columns, labels, &cause);
    draws->has_rows = true;
    if (ok || pmjit_error_kind_of(cause) == PMJIT_ERROR_MEMORY)
        return ok || error_forward(error, cause);
    error_set(error, PMJIT_ERROR_DATA, "in the header of %s, %s", file->path,
              pmjit_error_message(cause) + strlen("error: "));
    pmjit_error_free(cause);
    return false;
}

/* ---- Each file ---- */

static bool check_kind(const ChainFile *file, pmjit_error **error)
{
    uint64_t version = chain_file_count(file, "pmjit_format", 0);
    if (version > DRAWS_FORMAT_VERSION)
        return error_set(error, PMJIT_ERROR_DATA,
                         "%s is in format %" PRIu64 ", from a later pmjit; this one reads format %d",
                         file->path, version, DRAWS_FORMAT_VERSION);
    if (piece_is(chain_file_setting(file, "method"), "optimize"))
        return error_set(error, PMJIT_ERROR_DATA, "%s holds the result of optimisation, and not draws",
                         file->path);
    if (piece_has(file->header, "__;"))
        return error_set(
            error, PMJIT_ERROR_DATA,
            "%s has `;` between its columns, as if a spreadsheet had saved it; draws need commas",
            file->path);
    return !file->header.at || chain_file_is_stan(file) ||
           error_set(
               error, PMJIT_ERROR_DATA,
               "%s is not a file of draws: it has neither Stan's comments nor a first column such as `lp__`",
               file->path);
}

static bool refuse_pair(const ChainFile *first, const ChainFile *file, pmjit_error **error)
{
    return error_set(error, PMJIT_ERROR_DATA, "%s and %s are not chains of one fit", first->path, file->path);
}

static bool check_same_columns(const ChainFile *first, const ChainFile *file, pmjit_error **error)
{
    Piece ours = first->header, theirs = file->header;
    for (size_t column = 1; ours.at || theirs.at; column++) {
        Piece a = piece_take_field(&ours), b = piece_take_field(&theirs);
        if (piece_equals(a, b))
            continue;
        refuse_pair(first, file, error);
        if (a.at && b.at)
            error_add_note(error, "column %zu is `%s` in the first and `%s` in the second", column,
                           piece_excerpt(a).text, piece_excerpt(b).text);
        else
            error_add_note(error, "only the %s has column %zu, `%s`", a.at ? "first" : "second", column,
                           piece_excerpt(a.at ? a : b).text);
        return false;
    }
    return true;
}

static bool check_same_fit(const ChainFile *first, const ChainFile *file, pmjit_error **error)
{
    if (!check_same_columns(first, file, error))
        return false;
    if (first->absent != file->absent) {
        refuse_pair(first, file, error);
        error_add_note(error, "their samplers report different statistics");
        return false;
    }
    Piece a = chain_file_setting(first, "model"), b = chain_file_setting(file, "model");
    if (a.at && b.at && !piece_equals(a, b)) {
        refuse_pair(first, file, error);
        error_add_note(error, "their models are `%s` and `%s`", piece_excerpt(a).text, piece_excerpt(b).text);
        return false;
    }
    for (Piece ours = first->comments, theirs = file->comments;
         next_labels(first, &ours, &a) && next_labels(file, &theirs, &b);) {
        if (!piece_equals(a, b)) {
            refuse_pair(first, file, error);
            error_add_note(error, "their cells have different labels");
            return false;
        }
    }
    return true;
}

static pmjit_outcome stated_outcome(const ChainFile *file)
{
    Piece word = chain_file_setting(file, "pmjit_outcome");
    for (pmjit_outcome outcome = 0; pmjit_outcome_name(outcome); outcome++) {
        if (piece_is(word, pmjit_outcome_name(outcome)))
            return outcome;
    }
    return word.at ? PMJIT_OUTCOME_UNFINISHED : PMJIT_OUTCOME_COMPLETE;
}

/* The run is as unfinished as its worst chain. */
static void note_ending(pmjit_draws *draws, const ChainFile *file, size_t length, bool is_cut)
{
    uint64_t steps = chain_file_count(file, "num_samples", 0), thin = chain_file_count(file, "thin", 1);
    uint64_t stated = thin ? steps / thin + (steps % thin > 0) : 0;
    uint64_t planned = chain_file_count(file, "pmjit_planned_draws", stated);
    pmjit_outcome outcome = is_cut || length < stated ? PMJIT_OUTCOME_UNFINISHED : stated_outcome(file);
    if (outcome > draws->outcome)
        draws->outcome = outcome;
    if (planned > draws->planned_length)
        draws->planned_length = planned;
}

static bool read_chain(pmjit_draws *draws, size_t index, ChainFile *file, pmjit_error **error)
{
    ChainDraws *chain = &draws->chains[index];
    bool is_cut = true;
    if (file->header.at && !chain_file_read_rows(file, draws, chain, &is_cut, error))
        return false;
    note_ending(draws, file, chain->rows.length, is_cut);
    draws->keeps_warmup |= chain->warmup.length > 0;
    chain->number = chain_file_count(file, "id", 0);
    chain->seed = chain_file_count(file, "seed", 0);
    chain->steps = chain_file_count(file, "pmjit_steps", 0);
    chain->gradients = chain_file_count(file, "pmjit_gradients", 0);
    chain->thinned_divergences = chain_file_count(file, "pmjit_thinned_divergences", 0);
    if (chain->warmup_seconds + chain->sampling_seconds == 0)
        chain->warmup_seconds = chain->sampling_seconds = NAN;
    return true;
}

/* ---- All files ---- */

/* The first that has a header stays open in *first, for the others to be compared with. */
static bool read_file(pmjit_draws *draws, size_t index, const char *path, ChainFile *first,
                      pmjit_error **error)
{
    ChainFile file;
    bool ok = chain_file_open(&file, path, error) && check_kind(&file, error);
    bool is_first = ok && file.header.at && !first->header.at;
    if (is_first)
        ok = read_columns(draws, &file, error) && (read_settings(draws, &file) || error_out_of_memory(error));
    else if (ok && file.header.at)
        ok = check_same_fit(first, &file, error);
    ok = ok && read_chain(draws, index, &file, error);
    if (is_first)
        *first = file;
    else
        chain_file_close(&file);
    return ok;
}

/* Chains that were run apart may all be number 1, yet each needs a file of its own to be written to. */
static void number_chains(pmjit_draws *draws)
{
    bool ascend = true;
    for (size_t i = 0; i < draws->chain_count; i++)
        ascend &= draws->chains[i].number > (i ? draws->chains[i - 1].number : 0);
    for (size_t i = 0; !ascend && i < draws->chain_count; i++)
        draws->chains[i].number = i + 1;
}

static bool read_files(pmjit_draws *draws, const TextList *paths, pmjit_error **error)
{
    ChainFile first = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < paths->count; i++)
        ok = read_file(draws, i, paths->items[i], &first, error);
    if (ok && !first.header.at)
        ok = error_set(error, PMJIT_ERROR_DATA,
                       "%s holds no draws; its run is in warm-up, or was stopped there",
                       text_list_at(paths, 0));
    chain_file_close(&first);
    number_chains(draws);
    return ok;
}

pmjit_draws *pmjit_draws_read(const char *const *paths, size_t count, pmjit_error **error)
{
    TextList files = {0};
    pmjit_draws *draws =
        list_paths(&files, paths, count, error) ? pmjit_draws_new("draws", files.count, error) : NULL;
    if (draws && !read_files(draws, &files, error)) {
        pmjit_draws_free(draws);
        draws = NULL;
    }
    text_list_release(&files);
    return draws;
}
