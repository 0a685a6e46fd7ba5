#include "tools/repl/help/manual.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/output/colour.h"

/* tools/make/repl.mk rebuilds this file when the pages change. */
__asm__(".pushsection .rodata\n"
        "manual_pages:\n"
        ".incbin \"docs/reference.md\"\n"
        ".byte 10\n"
        "manual_language:\n"
        ".incbin \"docs/language.md\"\n"
        ".byte 0\n"
        ".popsection");
extern const char manual_pages[], manual_language[];

/* ---- Reading Markdown ---- */

typedef enum { BLOCK_HEADING, BLOCK_TABLE, BLOCK_CODE, BLOCK_PARAGRAPH } BlockKind;

typedef struct {
    BlockKind kind;
    const char *start, *end;
} Block;

static const char *next_line(const char *at)
{
    at = strchrnul(at, '\n');
    return at + (*at == '\n');
}

/* Moves on to the block after this one, and returns false if there is none. An item of a list is a block. */
static bool next_block(Block *block)
{
    const char *start = block->end + strspn(block->end, "\n"), *end = next_line(start);
    BlockKind kind = *start == '#'               ? BLOCK_HEADING
                     : *start == '|'             ? BLOCK_TABLE
                     : starts_with(start, "```") ? BLOCK_CODE
                                                 : BLOCK_PARAGRAPH;
    while (*end && (kind == BLOCK_CODE ? !starts_with(end, "```") : *end != '\n' && !starts_with(end, "- ")))
        end = next_line(end);
    *block = (Block){kind, start, kind == BLOCK_CODE ? next_line(end) : end};
    return *start != '\0';
}

static void split_row(const char *row, Strings *cells)
{
    for (const char *start = row + 1, *at = start; *at && *at != '\n'; at++) {
        if (*at != '|' || at[-1] == '\\')
            continue;
        start += strspn(start, " ");
        strings_add(cells, "%.*s", at > start ? (int)(at - start) - (at[-1] == ' ') : 0, start);
        start = at + 1;
    }
}

/* Whether one of the pieces of code is the word, or starts with it, or for an operator has it anywhere. */
static bool names_in_code(const char *start, const char *end, const char *word)
{
    for (const char *open; (open = memchr(start, '`', (size_t)(end - start))) && strchr(open + 1, '`');) {
        const char *close = strchr(open + 1, '`');
        char *code = format_text(" %.*s ", (int)(close - open - 1), open + 1),
             *spaced = format_text(" %s ", word);
        bool is_named = is_name_byte(*word)
                            ? starts_with(code + 1, word) && !is_name_byte(code[1 + strlen(word)])
                            : strstr(code, spaced) || (word[1] && strstr(code, word));
        free(code);
        free(spaced);
        if (is_named || close >= end)
            return is_named;
        start = close + 1;
    }
    return false;
}

/* ---- Printing ---- */

/* Leaves out Markdown's marks: bold, the addresses of links, and the backslashes of tables. */
static void print_prose(const char *start, const char *end, const char *lead)
{
    char *text = allocate((size_t)(end - start) + 1, 1), *out = text;
    const char *bracket = NULL;
    for (bool in_code = false; start < end; start++) {
        in_code ^= *start == '`';
        if (!in_code && starts_with(start, "**"))
            start++;
        else if (!in_code && *start == '[')
            bracket = start;
        else if (bracket && starts_with(start, "]("))
            start = strchrnul(start, ')'), bracket = NULL;
        else if (!starts_with(start, "\\|"))
            *out++ = *start;
    }
    Strings words = {0};
    for (char *rest = text, *word; (word = strsep(&rest, " \n"));)
        if (*word)
            strings_add(&words, "%s", word);
    strings_print_wrapped(&words, lead, "");
    strings_free(&words);
    free(text);
}

static void print_heading(const Block *heading)
{
    const char *title = heading->start + strspn(heading->start, "# ");
    printf("\n%s%.*s%s\n", colour_code(stdout, COLOUR_BOLD), (int)strcspn(title, "\n"), title,
           colour_code(stdout, COLOUR_PLAIN));
}

static void print_row(const Block *table, const char *row)
{
    Strings headings = {0}, cells = {0};
    split_row(table->start, &headings);
    split_row(row, &cells);
    for (size_t i = 0; i < cells.count && i < headings.count; i++) {
        bool has_heading = i > 0 && cells.count > 2 && *headings.items[i];
        char *text = format_text("%s%s%s", has_heading ? headings.items[i] : "", has_heading ? ": " : "",
                                 cells.items[i]);
        if (*cells.items[i])
            print_prose(text, text + strlen(text), i == 0 ? "  " : "      ");
        free(text);
    }
    strings_free(&headings);
    strings_free(&cells);
}

static const char *first_row(const Block *table)
{
    return next_line(next_line(table->start));
}

static void print_block(const Block *block)
{
    if (block->kind == BLOCK_HEADING)
        print_heading(block);
    else if (block->kind == BLOCK_PARAGRAPH)
        print_prose(block->start, block->end, "");
    for (const char *row = first_row(block); block->kind == BLOCK_TABLE && row < block->end;
         row = next_line(row))
        print_row(block, row);
    for (const char *line = next_line(block->start);
         block->kind == BLOCK_CODE && next_line(line) < block->end; line = next_line(line))
        printf("    %.*s\n", (int)strcspn(line, "\n"), line);
}

/* ---- Looking up ---- */

static bool row_defines(const char *row, const char *word)
{
    Strings cells = {0};
    split_row(row, &cells);
    bool defines = cells.count && names_in_code(cells.items[0], strchr(cells.items[0], '\0'), word);
    strings_free(&cells);
    return defines;
}

/* A row that says "the same" leans on a row above it for each thing that it defines. */
static size_t rows_leant_on(const char *row)
{
    const char *same = strstr(row, "| the same");
    size_t marks = 0;
    for (const char *at = row; same && same < next_line(row) && at < same; at++)
        marks += *at == '`';
    return marks / 2;
}

static bool is_row_wanted(const Block *table, const char *row, const char *word)
{
    for (size_t distance = 0; row < table->end; row = next_line(row), distance++)
        if (distance <= rows_leant_on(row) && row_defines(row, word))
            return true;
    return false;
}

/* With the section's title, and the paragraph after that, which sets out its notation. */
static bool explain_from_table(const Block *table, Block heading, const char *word)
{
    bool is_found = false;
    for (const char *row = first_row(table); row < table->end; row = next_line(row)) {
        if (!is_row_wanted(table, row, word))
            continue;
        if (!is_found) {
            print_heading(&heading);
            if (next_block(&heading) && heading.kind == BLOCK_PARAGRAPH)
                print_block(&heading);
        }
        print_row(table, row);
        is_found = true;
    }
    return is_found;
}

static bool explain_from(BlockKind kind, const char *start, const char *end, const char *word)
{
    bool is_found = false;
    Block block = {.start = start, .end = start}, heading = block;
    while (next_block(&block) && block.start < end) {
        if (block.kind == BLOCK_HEADING) {
            heading = block;
        } else if (block.kind == kind && kind == BLOCK_TABLE) {
            is_found |= explain_from_table(&block, heading, word);
        } else if (block.kind == kind && names_in_code(block.start, block.end, word)) {
            print_heading(&heading);
            print_block(&block);
            is_found = true;
        }
    }
    return is_found;
}

bool manual_explain(const char *word)
{
    const char *end = strchr(manual_language, '\0');
    return explain_from(BLOCK_TABLE, manual_pages, manual_language, word) ||
           explain_from(BLOCK_TABLE, manual_language, end, word) ||
           explain_from(BLOCK_PARAGRAPH, manual_pages, manual_language, word) ||
           explain_from(BLOCK_PARAGRAPH, manual_language, end, word);
}

/* For free. */
static char *topic_of(const Block *heading)
{
    const char *title = heading->start + strspn(heading->start, "# ");
    char *topic = format_text("%.*s", (int)strcspn(title, "\n"), title);
    for (char *at = topic; *at; at++)
        *at = *at == ' ' ? '-' : (char)tolower((unsigned char)*at);
    return topic;
}

static void print_until_heading(Block block)
{
    do {
        print_block(&block);
        if (block.kind != BLOCK_HEADING)
            putchar('\n');
    } while (next_block(&block) && block.kind != BLOCK_HEADING);
}

bool manual_print_section(const char *topic)
{
    bool is_found = false;
    for (Block block = {.end = manual_pages}; !is_found && next_block(&block);) {
        char *other = topic_of(&block);
        is_found = block.kind == BLOCK_HEADING && strcmp(other, topic) == 0;
        free(other);
        if (is_found)
            print_until_heading(block);
    }
    return is_found;
}

void manual_list_sections(Strings *topics)
{
    for (Block block = {.end = manual_pages}; next_block(&block);) {
        char *topic = topic_of(&block);
        if (block.kind == BLOCK_HEADING && block.start[1] == '#')
            strings_add(topics, "%s", topic);
        free(topic);
    }
}

void manual_print_introduction(void)
{
    Block block = {.end = manual_language};
    next_block(&block);
    print_until_heading(block);
}
