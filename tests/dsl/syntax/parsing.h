/* What the tests of the parser share: text in, and the printed tree or the error out. */
#ifndef TESTS_DSL_SYNTAX_PARSING_H
#define TESTS_DSL_SYNTAX_PARSING_H

#include <string.h>

#include "dsl/syntax/parse.h"
#include "lib/base/memory.h"
#include "tests/support/suite.h"

typedef struct {
    Source source;
    bool is_prelude;
    Trap trap;
    Arena arena;
    Symbols symbols;
    const AstFile *file; /* NULL after an error */
    pmjit_error *error;
} Parsing;

static inline void parsing_body(void *context)
{
    Parsing *parsing = context;
    parsing->file = parsing->is_prelude
                        ? parse_prelude(&parsing->arena, &parsing->symbols, &parsing->source, true)
                        : parse_model(&parsing->arena, &parsing->symbols, &parsing->source);
}

static inline void parsing_run(Parsing *parsing, const char *text, size_t size, bool is_prelude)
{
    *parsing = (Parsing){.source = {"m.pmj", text, size}, .is_prelude = is_prelude};
    parsing->arena.trap = &parsing->trap;
    parsing->symbols.arena = &parsing->arena;
    trap_run(&parsing->trap, parsing_body, parsing, &parsing->error);
}

static inline void parsing_free(Parsing *parsing)
{
    pmjit_error_free(parsing->error);
    arena_free(&parsing->arena);
}

/* The printed tree, or the message of the error, for mem_free. */
static inline char *parsed_text(const char *text, size_t size, bool is_prelude)
{
    Parsing parsing;
    parsing_run(&parsing, text, size, is_prelude);
    Text out = {0};
    if (parsing.file)
        ast_print_file(&out, parsing.file);
    else
        text_add(&out, pmjit_error_message(parsing.error));
    parsing_free(&parsing);
    return text_finish(&out);
}

#endif
