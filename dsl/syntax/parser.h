/* What the files of the parser share. Each grammar function starts at the first token of its rule and
 * stops at the token after it. Nothing is ever parsed twice, so the time is linear. */
#ifndef DSL_SYNTAX_PARSER_H
#define DSL_SYNTAX_PARSER_H

#include "dsl/syntax/lexer.h"

/* Where the parser is. A rule that changes this puts the old one back when it ends. */
typedef struct {
    Token bracket;      /* the innermost open bracket; TOKEN_END_OF_TEXT if a block is nearer */
    size_t statement;   /* where the innermost statement of a block starts */
    bool skip_newlines; /* they are plain white space */
    bool in_row;        /* white space separates elements, as in `[a -b]` */
    bool in_index;      /* `begin` and `end` are values */
    bool in_choice;     /* between `?` and its `:` */
    bool dotted;        /* under `@.` */
    bool in_value;      /* in a block whose last expression may be its value */
    bool in_function;
    bool in_model; /* under `@model` */
    bool nested;   /* not at the top level of the file, the model or a `@distribution` */
} ParseContext;

typedef struct {
    Arena *arena;
    Symbols *symbols;
    const Source *source;
    bool is_prelude, skips_generators;
    AstFile *file;

    Token token, previous;
    ParseContext context;
    int recursion;
    size_t indent;       /* of the line that holds `token` */
    Token misaligned;    /* the first opener whose `end` is indented less than it: likely to lack its own */
    LIST(int) last_seen; /* by symbol id, the turn of parser_reject_repeats that last met it */
    int turn;
} Parser;

/* parser.c: the stream of tokens */

void parser_advance(Parser *p);
Token parser_peek(const Parser *p); /* the token after `p->token` */
bool parser_accept(Parser *p, TokenKind kind);
void parser_skip_newlines(Parser *p);
bool parser_starts_line(const Parser *p); /* slow, and meant for errors */
bool parser_spells(const Parser *p, const char *text);
const Symbol *parser_expect_name(Parser *p, const char *expected);
Span parser_here(const Parser *p);
Span parser_since(const Parser *p, size_t start);     /* up to the end of the previous token */
const char *parser_quote(const Parser *p, Span span); /* the text, shortened to fit in a message */

/* Consumes an opening bracket, and returns the context to hand to parser_close. */
ParseContext parser_open(Parser *p, bool in_row);
void parser_close(Parser *p, const ParseContext *outer);

/* Every cycle of grammar functions passes through a pair of these. */
void parser_descend(Parser *p);
void parser_ascend(Parser *p);
int parser_deepest(const Parser *p); /* the limit on nesting */

/* Raises if two items have one name. `what` completes "`x` is …". */
void parser_reject_repeats(Parser *p, const Ast *const *items, int count, const char *what);

_Noreturn void parser_fail(const Parser *p, Span span, const char *format, ...) PRINTF_LIKE(3, 4);

/* The current token does not fit. Blames a foreign habit or an unclosed bracket if it can, and otherwise
 * says what was expected. */
_Noreturn void parser_unexpected(const Parser *p, const char *expected, const char *help);

/* nodes.c: building the tree, within its limits */

/* Makes a node from `shape`, whose items are copied. With no focus given, it is the whole span. Raises if
 * the tree gets too deep, or if a statement stands where a value must. */
const Ast *node_make(Parser *p, const Ast *shape);
#define NODE(p, ...) node_make(p, &(Ast){__VA_ARGS__})
#define ITEMS(...)                                                                              \
    .count = sizeof(const Ast *[]){__VA_ARGS__} / sizeof(const Ast *), .items = (const Ast *[]) \
    {                                                                                           \
        __VA_ARGS__                                                                             \
    }
#define ITEMS_OF(list) .count = (list).count, .items = (list).items

/* `right` is NULL for a unary operator. */
const Ast *node_operator(Parser *p, const char *name, bool dotted, Span span, Span focus, const Ast *left,
                         const Ast *right);
const Ast *node_argument(Parser *p, Span span, Span focus, const Symbol *name, const Ast *type);
const Ast *node_as_block(Parser *p, const Ast *node);

/* The same expression, for a second place in the tree. Raises if walks would then visit a node too often. */
const Ast *node_share(Parser *p, const Ast *node);

bool node_is_statement(const Ast *node);   /* it has no value, or does more than compute one */
bool node_uses_outer_end(const Ast *node); /* it holds an `end` of indices around it */
bool node_is_operator(const Ast *node, const char *name);
bool node_is_name(const Ast *node, const char *name);

/* expressions.c, brackets.c and statements.c: the grammar */

const Ast *parse_expression(Parser *p);
const Ast *parse_postfix(Parser *p);

const Ast *parse_parenthesised(Parser *p);
const Ast *parse_array(Parser *p);
const Ast *parse_call(Parser *p, const Ast *callee, bool dotted);
const Ast *parse_index(Parser *p, const Ast *array, size_t start);
const Ast *parse_curly(Parser *p, const Ast *name);
const Ast *parse_iterator(Parser *p);

/* A block that awaits its `end`. */
typedef struct {
    Token opener;
    size_t indent;
    ParseContext outer;
} OpenBlock;

OpenBlock parse_block_opener(Parser *p); /* consumes the keyword */
const Ast *parse_block(Parser *p);       /* stops at `end`, `else`, `elseif` or the end of the text */
void parse_block_end(Parser *p, const OpenBlock *block);
bool parse_separators(Parser *p); /* skips to the next statement; false if the block has none left */
void parse_statement_end(Parser *p);
void parse_statement_into(Parser *p, AstList *statements);
const Ast *parse_statement(Parser *p);
const Ast *parse_assignment(Parser *p, const Ast *left, size_t start); /* `left` itself if none follows */
const Ast *parse_as_statement(Parser *p, const Ast *node);
const Ast *parse_compound(Parser *p); /* `if`, `begin` or `return` */
const Ast *parse_arguments(Parser *p);

/* habits.c: the spellings of other languages. Each of these raises if it finds one. */

void habits_check_token(const Parser *p);   /* for a token that does not fit */
void habits_check_opening(const Parser *p); /* for the first words of a statement that does not parse */
void habits_check_call(const Parser *p, const Ast *call);
void habits_check_index(const Parser *p, const Ast *array);
void habits_check_unused(const Parser *p, const Ast *expression); /* for one that stands as a statement */

#endif
