#include "lib/draws/stan/chain_file.h"

#include <math.h>
#include <string.h>

#include "lib/data/decimal.h"
#include "lib/draws/stan/format.h"

/* ---- Lines ---- */

/* A spreadsheet pads lines with commas, and quotes some. */
static Piece comment_text(Piece line)
{
    return piece_trim(line, "#\" \t\r,");
}

static bool is_comment(Piece line)
{
    return piece_starts_with(line, "#") || piece_starts_with(line, "\"#");
}

static Piece take_line(ChainFile *file)
{
    file->line++;
    return piece_trim(piece_take(&file->rest, file->newline), " \t\r");
}

static bool is_blank(Piece line)
{
    return piece_length(piece_trim(line, ",")) == 0;
}

/* Stan's own files end in comments, so there a last line with no newline was still being written. */
static bool was_cut(const ChainFile *file)
{
    return !file->rest.at && piece_length(file->comments) > 0;
}

static uint8_t find_absent(const ChainFile *file)
{
    Piece header = file->header, names = chain_file_setting(file, "pmjit_absent");
    unsigned absent = 0;
    for (unsigned bit = 1; bit <= UINT8_MAX && header.at; bit *= 2) {
        Piece field = piece_take_field(&header);
        for (Piece rest = names; rest.at;)
            absent |= piece_equals(piece_take(&rest, '|'), field) ? bit : 0;
    }
    return (uint8_t)absent;
}

bool chain_file_open(ChainFile *file, const char *path, pmjit_error **error)
{
    *file = (ChainFile){.path = path};
    if (!input_from_file(&file->input, path, error))
        return false;
    const Source *source = &file->input.source;
    file->rest = (Piece){source->text, source->text + source->size};
    file->newline = memchr(source->text, '\n', source->size) ? '\n' : '\r';
    file->comments = (Piece){source->text, source->text};
    while (file->rest.at) {
        Piece line = take_line(file);
        if (!is_comment(line) && !is_blank(line)) {
            file->header = was_cut(file) ? (Piece){0} : line;
            break;
        }
        file->comments.end = line.end;
    }
    file->absent = find_absent(file);
    return true;
}

void chain_file_close(ChainFile *file)
{
    input_close(&file->input);
}

/* ---- Settings ---- */

bool chain_file_next_setting(const ChainFile *file, Piece *comments, Piece *key, Piece *value)
{
    while (comments->at) {
        Piece line = comment_text(piece_take(comments, file->newline));
        *key = piece_trim(piece_take(&line, '='), " ");
        if (line.at) {
            line = piece_trim(line, " ");
            *value = piece_is(*key, "model") || piece_is(*key, "engine")
                         ? piece_trim(piece_take(&line, '('), " ")
                         : piece_take(&line, ' ');
            return true;
        }
    }
    return false;
}

Piece chain_file_setting(const ChainFile *file, const char *key)
{
    for (Piece comments = file->comments, found, value;
         chain_file_next_setting(file, &comments, &found, &value);) {
        if (piece_is(found, key))
            return value;
    }
    return (Piece){0};
}

/* CmdStan wrote its switches as 0 and 1, and now writes false and true. */
uint64_t chain_file_count(const ChainFile *file, const char *key, uint64_t otherwise)
{
    Piece value = chain_file_setting(file, key);
    if (piece_is(value, "true") || piece_is(value, "false"))
        return piece_is(value, "true");
    piece_to_count(value, &otherwise);
    return otherwise;
}

bool chain_file_is_stan(const ChainFile *file)
{
    Piece header = file->header;
    return chain_file_setting(file, "stan_version_major").at || piece_has(piece_take_field(&header), "__");
}

/* ---- Rows ---- */

static size_t field_count(Piece line)
{
    size_t count = 0;
    for (; line.at; count++)
        piece_take(&line, ',');
    return count;
}

static bool read_number(Piece field, double *number)
{
    if (field.at != field.end && decimal_skip(field.at, field.end) == field.end &&
        decimal_read(field.at, field.end, number))
        return true;
    return piece_to_number(piece_trim(field, " \t\""), number);
}

static size_t header_width(const ChainFile *file, const Columns *columns)
{
    return columns->names.count + (size_t)__builtin_popcount(file->absent);
}

static bool read_row(const ChainFile *file, const Columns *columns, Piece line, double *row,
                     pmjit_error **error)
{
    size_t width = header_width(file, columns), taken = 0;
    Piece rest = line;
    for (size_t column = 0; taken < width && rest.at; taken++) {
        Piece field = piece_take(&rest, ',');
        if (is_absent(file->absent, taken))
            continue;
        if (!read_number(field, &row[column]))
            return error_set(error, PMJIT_ERROR_DATA,
                             "line %zu of %s has `%s` for `%s`, which is not a number", file->line,
                             file->path, piece_excerpt(field).text, columns->file_names.items[column]);
        column++;
    }
    return (taken == width && is_blank(rest)) ||
           error_set(error, PMJIT_ERROR_DATA,
                     "line %zu of %s has %zu value%s, but the header has %zu columns", file->line, file->path,
                     field_count(line), field_count(line) == 1 ? "" : "s", width);
}

/* Takes the comments that hold a metric, and leaves one that is not whole out. */
static bool read_metric(ChainFile *file, bool is_dense, ChainTuning *tuning, pmjit_error **error)
{
    Piece rest = file->rest;
    size_t dimension = field_count(comment_text(piece_take(&rest, file->newline)));
    size_t size = is_dense ? dimension * dimension : dimension, count = 0;
    if (tuning->inverse_metric || size > piece_length(file->rest))
        return true;
    double *metric = mem_alloc(size, sizeof *metric);
    if (!metric)
        return error_out_of_memory(error);
    for (bool ok = true; ok && count < size && is_comment(file->rest);) {
        for (Piece line = comment_text(take_line(file)); ok && line.at && count < size; count += ok)
            ok = read_number(piece_trim(piece_take(&line, ','), " "), &metric[count]);
    }
    if (count == size && size > 0)
        *tuning = (ChainTuning){tuning->step_size, metric, dimension, is_dense};
    else
        mem_free(metric);
    return true;
}

static void read_seconds(Piece text, double *seconds)
{
    if (piece_has(text, ":"))
        piece_take(&text, ':');
    text = piece_trim(text, " ");
    if (!piece_to_number(piece_take(&text, ' '), seconds))
        *seconds = NAN;
}

static bool read_comment(ChainFile *file, Piece text, ChainDraws *chain, size_t *warmup_end,
                         pmjit_error **error)
{
    if (piece_is(text, END_OF_WARMUP)) {
        *warmup_end = chain->rows.length;
    } else if (piece_has(text, "of inverse mass matrix")) {
        return read_metric(file, !piece_has(text, "Diagonal"), &chain->tuning, error);
    } else if (piece_starts_with(text, "Step size")) {
        piece_take(&text, '=');
        if (!piece_to_number(piece_trim(text, " "), &chain->tuning.step_size) ||
            !isfinite(chain->tuning.step_size))
            chain->tuning.step_size = 0;
    } else if (piece_has(text, "(Warm-up)")) {
        read_seconds(text, &chain->warmup_seconds);
    } else if (piece_has(text, "(Sampling)")) {
        read_seconds(text, &chain->sampling_seconds);
    }
    return true;
}

/* For a file with no comment at the end of warm-up. CmdStan writes no warm-up when it has nothing to tune,
 * whatever its settings say, and then no step size either. */
static size_t rows_of_warmup(const ChainFile *file)
{
    bool is_tuned = piece_has(file->header, "stepsize__");
    uint64_t steps = chain_file_count(file, "num_warmup", 0), thin = chain_file_count(file, "thin", 1);
    if (!is_tuned || !chain_file_count(file, "save_warmup", 0) || thin == 0)
        return 0;
    return steps / thin + (steps % thin > 0);
}

/* Takes the first `count` rows out of the draws, into the warm-up if they are `kept`. */
static bool split_off(const pmjit_draws *draws, ChainDraws *chain, size_t count, bool is_kept,
                      pmjit_error **error)
{
    count = count < chain->rows.length ? count : chain->rows.length;
    if (count == 0)
        return true;
    size_t width = draws->columns.names.count;
    if (is_kept) {
        if (!draws_reserve(draws, &chain->warmup, count, error))
            return false;
        memcpy(chain->warmup.cells, chain->rows.cells, count * width * sizeof(double));
        chain->warmup.length = count;
    }
    chain->rows.length -= count;
    memmove(chain->rows.cells, chain->rows.cells + count * width,
            chain->rows.length * width * sizeof(double));
    return true;
}

bool chain_file_read_rows(ChainFile *file, const pmjit_draws *draws, ChainDraws *chain, bool *is_cut,
                          pmjit_error **error)
{
    size_t warmup_end = rows_of_warmup(file);
    *is_cut = false;
    while (file->rest.at) {
        Piece line = take_line(file);
        if (is_comment(line)) {
            if (!read_comment(file, comment_text(line), chain, &warmup_end, error))
                return false;
        } else if (is_blank(line)) {
            continue;
        } else if (was_cut(file) ||
                   (!file->rest.at && field_count(line) < header_width(file, &draws->columns))) {
            *is_cut = true;
        } else {
            double *row = draws_next_row(draws, &chain->rows, error);
            if (!row || !read_row(file, &draws->columns, line, row, error))
                return false;
            chain->rows.length++;
        }
    }
    /* The first row of a variational fit is its mean, and not a draw. */
    bool is_variational = piece_is(chain_file_setting(file, "method"), "variational");
    return split_off(draws, chain, is_variational ? 1 : warmup_end, !is_variational, error);
}
