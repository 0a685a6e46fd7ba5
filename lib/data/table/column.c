#include "lib/data/table/column.h"

#include <string.h>
#include <utf8proc.h>

#include "lib/base/memory.h"

enum {
    RARITY = 10,                /* numbers are labels only where words are this many times as common */
    MOST_SPARE_LABELS = 1 << 16 /* that are kept for an unusable column */
};

/* ---- The first pass ---- */

static void sight(Sighting *sighting, Cell cell, RowPlace place)
{
    if (!sighting->place.row)
        *sighting = (Sighting){cell, place};
}

static void survey_number(Column *column, Cell cell, CellForm form, RowPlace place)
{
    if (column->numbers++ == 0) {
        column->unit = form.unit;
        sight(&column->first_number, cell, place);
    }
    if (form.unit != column->unit)
        sight(&column->other_unit, cell, place);
    if (form.signs & ~column->signs)
        sight(form.signs & NEEDS_POINT      ? &column->needs_point
              : form.signs & NEEDS_COMMA    ? &column->needs_comma
              : form.signs & DOUBTFUL_POINT ? &column->doubtful_point
                                            : &column->doubtful_comma,
              cell, place);
    column->signs |= form.signs;
}

static void survey_word(Column *column, Cell cell, RowPlace place)
{
    column->words++;
    sight(&column->first_word, cell, place);
    column->has_non_date = column->has_non_date || !cell_is_date_or_time(cell);
    Cell suffix, first_suffix;
    bool has_fraction, unused;
    if (column->has_non_quantity || !cell_is_quantity(cell, &suffix, &has_fraction) ||
        !cell_is_quantity(column->first_word.cell, &first_suffix, &unused)) {
        column->has_non_quantity = true;
        return;
    }
    column->has_fraction |= has_fraction;
    column->has_two_suffixes |= cell_size(suffix) != cell_size(first_suffix) ||
                                memcmp(suffix.start, first_suffix.start, cell_size(suffix)) != 0;
}

void column_survey(Column *column, Cell cell, RowPlace place)
{
    CellForm form = cell_form(cell);
    if (form.may_be_label) {
        column->weak_blanks += form.kind == CELL_MISSING;
        column->weak_numbers += form.kind == CELL_NUMBER;
        return;
    }
    switch (form.kind) {
    case CELL_MISSING: column->blanks++; break;
    case CELL_NUMBER: survey_number(column, cell, form, place); break;
    case CELL_WORD: survey_word(column, cell, place); break;
    case CELL_BOOL:
        column->bools++;
        sight(&column->first_bool, cell, place);
        break;
    }
}

/* ---- Faults ---- */

static Excerpt quote(const Sighting *sighting)
{
    Text text = {0};
    cell_decode(sighting->cell, &text);
    Excerpt excerpt = text.failed ? printable_excerpt(sighting->cell.start, cell_size(sighting->cell))
                                  : excerpt_of(text.bytes);
    text_discard(&text);
    return excerpt;
}

/* Makes the array unusable: `row 3 holds "oops", CAUSE (place)`, then the help. */
PRINTF_LIKE(4, 5)
static bool refuse(Column *column, const Sighting *sighting, const char *help, const char *cause, ...)
{
    Text text = {0};
    va_list values;
    va_start(values, cause);
    text_vformat(&text, cause, values);
    va_end(values);
    bool refused =
        !text.failed &&
        data_array_rule_out(column->array, "row %zu holds \"%s\", %s (%s:%zu, column %zu)\nhelp: %s",
                            sighting->place.row, quote(sighting).text, text.bytes, column->array->table_name,
                            sighting->place.line, column->number, help);
    text_discard(&text);
    return refused;
}

static bool offer_labels(Column *column)
{
    return data_array_rule_out(column->array, "%s; if the column holds labels, say `--labels %s`",
                               column->array->unusable, column->array->name);
}

static bool refuse_mixture(Column *column)
{
    static const char help[] = "correct the cell, or empty it if the value is missing";
    const Sighting *word = column->words ? &column->first_word : &column->first_bool;
    const Sighting *number = column->numbers ? &column->first_number : &column->first_bool;
    const char *wanted = column->numbers ? "a number" : "true or false";
    return refuse(column, word, help, "which is not %s like \"%s\" in row %zu", wanted, quote(number).text,
                  number->place.row) &&
           offer_labels(column);
}

static bool refuse_doubt(Column *column, const Sighting *sighting, bool is_comma)
{
    return refuse(column, sighting,
                  is_comma
                      ? "say `--decimal comma` if 1,234 is a little over one, or `--decimal point` if it is "
                        "over a thousand"
                      : "say `--decimal point` if 1.234 is a little over one, or `--decimal comma` if it is "
                        "over a thousand",
                  "which is ambiguous: the %s may mark decimals or thousands", is_comma ? "comma" : "point");
}

/* ---- Deciding what it holds ---- */

static bool plan_words(Column *column)
{
    if (column->words > 0 && RARITY * (column->numbers + column->bools) > column->words)
        return refuse_mixture(column);
    if (column->words > 0 && !column->has_non_date)
        return refuse(column, &column->first_word, "add a column of numbers, such as days since the start",
                      "which is a date or a time") &&
               offer_labels(column);
    if (column->words > 0 && !column->has_non_quantity && (column->has_fraction || !column->has_two_suffixes))
        return refuse(column, &column->first_word, "write plain numbers, and put any unit in the header",
                      "which is a number with other text") &&
               offer_labels(column);
    return true;
}

static bool take_chosen_mark(Column *column, char mark)
{
    column->decimal_mark = mark;
    const Sighting *misfit = mark == '.' ? &column->needs_comma : &column->needs_point;
    return !misfit->place.row ||
           refuse(column, misfit, "correct the cell, or leave out `--decimal`",
                  "which is not a number with a decimal %s", mark == '.' ? "point" : "comma");
}

/* A doubtful mark is a decimal one if the column, or else the table, has others that are sure. It marks
 * thousands only if the column has sure thousands too, since among 1.5 and 2.25, 1,234 may be a slip. */
static bool find_mark(Column *column, const TableFacts *facts)
{
    const unsigned sure = NEEDS_POINT | NEEDS_COMMA;
    if ((column->signs & sure) == sure)
        return refuse(column, &column->needs_comma, "use one decimal mark throughout",
                      "with a decimal comma, but row %zu holds \"%s\"", column->needs_point.place.row,
                      quote(&column->needs_point).text);
    unsigned evidence = column->signs & sure ? column->signs & sure : facts->signs & sure;
    bool has_thousands = column->signs & GROUPS_DIGITS;
    bool is_comma = evidence == NEEDS_COMMA;
    bool is_point = evidence == NEEDS_POINT || (evidence != NEEDS_COMMA && facts->separator != ';');
    column->decimal_mark = is_comma ? ',' : '.';
    if (column->signs & DOUBTFUL_COMMA && !is_comma && !has_thousands)
        return refuse_doubt(column, &column->doubtful_comma, true);
    if (column->signs & DOUBTFUL_POINT && !is_point && !has_thousands)
        return refuse_doubt(column, &column->doubtful_point, false);
    return true;
}

static bool note_unit(Column *column)
{
    utf8proc_uint8_t symbol[5] = {0};
    utf8proc_encode_char(column->unit, symbol);
    return column->unit == '%' ? data_array_note(column->array, "percentages, so 5%% is 0.05")
                               : data_array_note(column->array, "amounts in %s", (const char *)symbol);
}

static bool plan_numbers(Column *column, const TableFacts *facts)
{
    if (column->bools > 0 && column->numbers > 0)
        return refuse_mixture(column);
    if (column->other_unit.place.row)
        return refuse(column, &column->other_unit, "give every number the same unit, or none",
                      "whose unit is not that of \"%s\" in row %zu", quote(&column->first_number).text,
                      column->first_number.place.row);
    if (!(facts->decimal_mark ? take_chosen_mark(column, facts->decimal_mark) : find_mark(column, facts)))
        return false;
    return column->array->unusable || !column->unit || note_unit(column);
}

bool column_plan(Column *column, const TableFacts *facts)
{
    bool has_values = column->numbers + column->weak_numbers + column->bools > 0;
    bool is_text = column->wants_labels || column->words > 0 || (column->weak_blanks > 0 && !has_values);
    if (!column->wants_labels && !(is_text ? plan_words(column) : plan_numbers(column, facts)))
        return false;
    column->target = column->array;
    if (column->array->unusable && !(column->target = column->array->as_text = data_array_new()))
        return false;
    column->filling = is_text || column->array->unusable ? FILL_LABELS : FILL_NUMBERS;
    size_t missing = column->blanks + (column->filling == FILL_NUMBERS ? column->weak_blanks : 0);
    column->target->is_bool = column->filling == FILL_NUMBERS && column->bools > 0 && !column->weak_numbers;
    return data_array_shape(column->target, 1, &facts->rows, missing > 0);
}

/* ---- The second pass ---- */

static bool is_missing(const Column *column, Cell cell)
{
    if (!column->target->missing)
        return false;
    CellForm form = cell_form(cell);
    if (form.kind != CELL_MISSING || column->filling == FILL_NUMBERS)
        return form.kind == CELL_MISSING;
    return !form.may_be_label && !(column->wants_labels && cell.is_quoted && cell.start < cell.end);
}

static void drop_spare_labels(Column *column)
{
    data_array_release(column->array->as_text);
    column->array->as_text = column->target = NULL;
    column->filling = FILL_NOTHING;
    label_set_free(&column->labels);
}

static bool fill_label(Column *column, Cell cell, RowPlace place)
{
    column->scratch.length = 0;
    if (!cell_decode(cell, &column->scratch))
        sight(&column->foreign_text, cell, place);
    size_t code = column->scratch.failed
                      ? 0
                      : label_set_add(&column->labels, column->scratch.bytes, column->scratch.length);
    column->target->cells[place.row - 1] = (double)code;
    if (column->array->unusable && code > MOST_SPARE_LABELS)
        drop_spare_labels(column);
    return code != 0;
}

bool column_fill(Column *column, Cell cell, RowPlace place)
{
    if (column->filling == FILL_NOTHING)
        return true;
    if (is_missing(column, cell)) {
        data_array_set_missing(column->target, place.row - 1);
        return true;
    }
    return column->filling == FILL_LABELS
               ? fill_label(column, cell, place)
               : cell_number(cell, column->decimal_mark, &column->target->cells[place.row - 1]);
}

/* A few numbers are labels only among many different words: a town called 1770 is one, but a reading among
 * rows of "not detected" is not. */
static bool has_too_many_numbers(const Column *column)
{
    size_t numbers = 0;
    for (size_t code = 1; column->numbers + column->bools > 0 && code <= column->labels.count; code++) {
        const char *label = label_set_text(&column->labels, code);
        CellForm form = cell_form((Cell){.start = label, .end = label + strlen(label)});
        numbers += form.kind != CELL_WORD && !form.may_be_label;
    }
    return RARITY * numbers > column->labels.count - numbers;
}

static bool keep_cells_as_spare(Column *column)
{
    DataArray *array = column->array, *spare = data_array_new();
    if (!spare)
        return false;
    spare->rank = 1;
    spare->count = spare->extents[0] = array->count;
    spare->cells = array->cells;
    spare->missing = array->missing;
    array->cells = NULL;
    array->missing = NULL;
    column->target = array->as_text = spare;
    return true;
}

bool column_finish(Column *column)
{
    if (column->filling != FILL_LABELS)
        return true;
    if (column->foreign_text.place.row) {
        drop_spare_labels(column);
        return refuse(column, &column->foreign_text, "save the file as UTF-8",
                      "which is in neither UTF-8 nor Windows-1252");
    }
    if (!column->array->unusable && !column->wants_labels && has_too_many_numbers(column) &&
        !(keep_cells_as_spare(column) && refuse_mixture(column)))
        return false;
    DataArray *target = column->target;
    if (target->missing && !memchr(target->missing, true, target->count)) {
        mem_free(target->missing);
        target->missing = NULL;
    }
    bool given = labels_give_in_natural_order(target, &column->labels);
    label_set_free(&column->labels);
    return given;
}

void column_free(Column *column)
{
    data_array_release(column->array);
    label_set_free(&column->labels);
    text_discard(&column->scratch);
}
