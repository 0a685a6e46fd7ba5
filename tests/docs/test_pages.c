/* Runs the examples in README.md and in each page under docs/. A page runs from top to bottom, in a scratch
 * folder of its own that has `build` and `examples`.
 *
 *   ```julia          A model, which `pmjit check` must accept. If the next block is ```json, that is its
 * data.
 *   ```julia refused  A model that it must refuse. If the block after it and its data is ```text, that must
 *                     be the message, with the model called model.pmj.
 *   ```json NAME      Also saved as the file NAME, for later commands. So is ```julia NAME, if NAME has a
 * dot.
 *   ```sh             Each line that runs `build/pmjit` must succeed. `\` continues a line.
 *   ```repl           A transcript. Each entry, from `pmjit> ` until it is whole, is pasted into the page's
 * one REPL. The lines after it must be among those of its answer, in order, but for numbers, spaces and what
 * plots are drawn with. An error must be shown, if there is one.
 *   ```c FILE         Must be an excerpt of that file of the project, indentation aside.
 *
 * Any other block is left alone, so a fragment that is no whole model goes in a plain or ```text block.
 * Links to files of the project must lead somewhere. */
#include <glob.h>
#include <stdio.h>
#include <unistd.h>

#include "lib/base/memory.h"
#include "lib/pmjit.h"
#include "tests/support/run.h"
#include "tests/support/terminal.h"

#define PROMPT "pmjit> "

enum { MOST_BLOCKS = 500, TRANSCRIPT_COLUMNS = 80 };

typedef struct {
    int line;
    char language[32], tag[128];
    Text body;
} Block;

static glob_t pages;
static const char *page;
static Block blocks[MOST_BLOCKS + 2]; /* so that any block may look two ahead */
static Text complaints;
static Terminal terminal;

PRINTF_LIKE(2, 3) static void complain(int line, const char *format, ...)
{
    text_format(&complaints, "\n%s:%d: ", page, line);
    va_list values;
    va_start(values, format);
    text_vformat(&complaints, format, values);
    va_end(values);
}

static void check_links(const char *text, int line)
{
    const char *folder = strchr(page, '/') ? "docs/" : "";
    for (const char *link = text; (link = strstr(link, "](")); link++) {
        char path[512];
        snprintf(path, sizeof path, "project/%s%.*s", folder, (int)strcspn(link + 2, ")#"), link + 2);
        size_t backticks = 0;
        for (const char *at = text; at < link; at++)
            backticks += *at == '`';
        if (backticks % 2 == 0 && !strstr(path, "://") && access(path, F_OK) != 0)
            complain(line, "the link to %s leads nowhere", path);
    }
}

static int read_blocks(char *rest)
{
    int count = 0;
    Block *open = NULL;
    for (int line = 1; rest; line++) {
        const char *text = strsep(&rest, "\n"), *fence = text + strspn(text, " ");
        if (strncmp(fence, "```", 3) != 0) {
            if (open)
                text_format(&open->body, "%s\n", text);
            else
                check_links(text, line);
        } else if (open) {
            open = NULL;
        } else {
            ck_assert_int_lt(count, MOST_BLOCKS);
            open = &blocks[count++];
            *open = (Block){.line = line};
            text_add(&open->body, "");
            sscanf(fence + 3, "%31s %127s", open->language, open->tag);
        }
    }
    ck_assert_msg(!open, "%s: a block is not closed", page);
    return count;
}

static bool is_in(const Block *block, const char *language)
{
    return strcmp(block->language, language) == 0;
}

static void check_model(const Block *block)
{
    bool refused = strcmp(block->tag, "refused") == 0, has_data = is_in(block + 1, "json");
    const Block *message = block + 1 + has_data;
    write_file(".model.pmj", block->body.bytes);
    write_file(".data.json", has_data ? block[1].body.bytes : "{}");
    Run run = run_shell(
        "mkdir -p .check && cd .check && mv ../.model.pmj model.pmj && mv ../.data.json data.json &&"
        " ../build/pmjit check model.pmj --data data.json");
    if (run.status != (refused ? 1 : 0))
        complain(block->line, "status %d: %.300s", run.status, run.err);
    else if (refused && is_in(message, "text") && strcmp(run.err, message->body.bytes) != 0)
        complain(message->line, "the message is now\n%.600s", run.err);
}

static void run_commands(Block *block)
{
    for (char *joint; (joint = strstr(block->body.bytes, "\\\n"));)
        joint[0] = joint[1] = ' ';
    for (char *rest = block->body.bytes; rest;) {
        const char *command = strsep(&rest, "\n");
        if (!strstr(command, "build/pmjit "))
            continue;
        Run run = run_shell("%s", command);
        if (run.status != 0)
            complain(block->line, "status %d from `%s`: %.300s", run.status, command, run.err);
    }
}

/* The words of a line. Every character of a plot, and `…`, starts with the byte E2. For mem_free. */
static char *gist_of(const char *line)
{
    Text gist = {0};
    text_add(&gist, "");
    for (; *line && *line != '\n'; line++) {
        if (*line == '\xE2' && line[1] && line[2])
            line += 2;
        else if (!strchr("0123456789.- ", *line))
            text_add_bytes(&gist, line, 1);
    }
    return text_finish(&gist);
}

static const char *next_line(const char *text)
{
    text = strchrnul(text, '\n');
    return text + (*text == '\n');
}

/* Returns the rest of the answer after the first line like this one, or NULL. */
static const char *find_line(const char *answer, const char *line)
{
    char *wanted = gist_of(line);
    bool is_found = !*wanted;
    for (; !is_found && *answer; answer = next_line(answer)) {
        char *gist = gist_of(answer);
        is_found = strcmp(gist, wanted) == 0;
        mem_free(gist);
    }
    mem_free(wanted);
    return is_found ? answer : NULL;
}

/* Returns where the next entry starts. */
static const char *run_entry(const Block *block, const char *at)
{
    Text entry = {0};
    do {
        text_format(&entry, "%s%.*s", entry.length ? "\n" : "", (int)strcspn(at, "\n"), at);
        at = next_line(at);
    } while (*at && !pmjit_text_is_complete(entry.bytes));
    const char *answer = terminal_paste(&terminal, entry.bytes), *rest = answer;
    bool hides_error = strstr(answer, "error: ");
    for (; *at && strncmp(at, PROMPT, strlen(PROMPT)) != 0; at = next_line(at)) {
        hides_error &= !memmem(at, strcspn(at, "\n"), "error: ", strlen("error: "));
        if (rest && !(rest = find_line(rest, at)))
            complain(block->line, "`%.*s` is not in\n%.1500s", (int)strcspn(at, "\n"), at, answer);
    }
    if (hides_error)
        complain(block->line, "`%.100s` gives\n%.600s", entry.bytes, answer);
    text_discard(&entry);
    return at;
}

static void run_transcript(const Block *block)
{
    const char *at = strstr(block->body.bytes, PROMPT);
    if (!at)
        complain(block->line, "this transcript has no prompt");
    else if (!terminal.child)
        terminal_start(&terminal, TRANSCRIPT_COLUMNS);
    while (at && *at)
        at = run_entry(block, at + strlen(PROMPT));
}

static void remove_spaces(char *text)
{
    char *kept = text;
    for (; *text; text++)
        if (*text != ' ')
            *kept++ = *text;
    *kept = '\0';
}

static char *read_project_file(const char *name)
{
    char path[512];
    snprintf(path, sizeof path, "project/%s", name);
    return read_file(path);
}

static void check_excerpt(Block *block)
{
    char *whole = read_project_file(block->tag);
    remove_spaces(whole);
    remove_spaces(block->body.bytes);
    if (!strstr(whole, block->body.bytes))
        complain(block->line, "this is not in %s", block->tag);
    mem_free(whole);
}

START_TEST(the_pages_examples_run)
{
    page = pages.gl_pathv[_i];
    char *text = read_project_file(page);
    int count = read_blocks(text);
    for (Block *block = blocks; block < blocks + count; block++) {
        if ((is_in(block, "julia") || is_in(block, "json")) && strchr(block->tag, '.'))
            write_file(block->tag, block->body.bytes);
        if (is_in(block, "julia"))
            check_model(block);
        else if (is_in(block, "sh"))
            run_commands(block);
        else if (is_in(block, "repl"))
            run_transcript(block);
        else if (is_in(block, "c") && *block->tag)
            check_excerpt(block);
        text_discard(&block->body);
        *block = (Block){0};
    }
    mem_free(text);
    if (terminal.child)
        terminal_end(&terminal);
    terminal.child = 0;
    ck_assert_msg(complaints.length == 0, "%.3500s", complaints.bytes);
}
END_TEST

Suite *test_suite(void)
{
    glob("README.md", GLOB_NOCHECK, NULL, &pages);
    glob("docs/*.md", GLOB_NOCHECK | GLOB_APPEND, NULL, &pages);
    TCase *tests = tcase_create("pages");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, the_pages_examples_run, 0, (int)pages.gl_pathc);
    Suite *suite = suite_create("pages");
    suite_add_tcase(suite, tests);
    return suite;
}
