#include "tools/repl/words.h"

#include <stdlib.h>
#include <string.h>

static const char SPECIAL[] = " \t\\\"'#()[]";

/* Copies one word to `out`, and returns where it ends. */
static const char *read_word(const char *start, char *out, bool *is_closed)
{
    const char *at = start;
    char quote = 0;
    for (int depth = 0; *at && *at != '\n' && (quote || depth > 0 || !strchr(" \t", *at)); at++) {
        if (quote && *at == quote) {
            quote = 0;
        } else if (!quote && (*at == '"' || *at == '\'') && (at == start || at[-1] == '=') && depth == 0) {
            quote = *at;
        } else if (!quote && *at == '\\' && at[1] && strchr(SPECIAL, at[1])) {
            *out++ = *++at;
        } else {
            depth += quote ? 0 : (*at == '(' || *at == '[') - (depth > 0 && (*at == ')' || *at == ']'));
            *out++ = *at;
        }
    }
    *out = '\0';
    if (quote && is_closed)
        *is_closed = false;
    return at;
}

const char *words_split(Strings *words, const char *line, bool *is_closed)
{
    char *word = allocate(strlen(line) + 1, 1);
    const char *home = getenv("HOME"), *last = line;
    if (is_closed)
        *is_closed = true;
    for (const char *at = line; *at && *at != '\n';) {
        last = at += strspn(at, " \t");
        if (!*at || *at == '\n' || *at == '#')
            break;
        at = read_word(at, word, is_closed);
        bool is_in_home = home && starts_with(last, "~/");
        strings_add(words, "%s%s", is_in_home ? home : "", word + is_in_home);
    }
    free(word);
    return last;
}

char *word_escaped(const char *word)
{
    char *escaped = allocate(2 * strlen(word) + 1, 1), *out = escaped;
    for (; *word; word++) {
        if (strchr(SPECIAL, *word))
            *out++ = '\\';
        *out++ = *word;
    }
    return escaped;
}
