/* Text to tokens. Reading a token needs only a position and never fails, so the parser looks ahead freely.
 * What the language lacks becomes a TOKEN_FOREIGN, to be explained if the parser gets that far. */
#ifndef DSL_SYNTAX_LEXER_H
#define DSL_SYNTAX_LEXER_H

#include <stdint.h>

#include "dsl/syntax/ast.h"

typedef enum {
    TOKEN_END_OF_TEXT,
    TOKEN_NEWLINE,
    TOKEN_FOREIGN,
    TOKEN_NAME,
    TOKEN_NUMBER,
    TOKEN_STRING,
    TOKEN_MACRO, /* `@name` or `@.` */

    /* Keywords */
    TOKEN_BEGIN,
    TOKEN_BOOL,
    TOKEN_CONST,
    TOKEN_ELSE,
    TOKEN_ELSEIF,
    TOKEN_END,
    TOKEN_FOR,
    TOKEN_FUNCTION,
    TOKEN_IF,
    TOKEN_IN,
    TOKEN_RETURN,

    /* Punctuation */
    TOKEN_OPEN_PAREN,
    TOKEN_CLOSE_PAREN,
    TOKEN_OPEN_SQUARE,
    TOKEN_CLOSE_SQUARE,
    TOKEN_OPEN_CURLY,
    TOKEN_CLOSE_CURLY,
    TOKEN_COMMA,
    TOKEN_SEMICOLON,
    TOKEN_DOT,
    TOKEN_DOLLAR,
    TOKEN_QUESTION,
    TOKEN_QUOTE,
    TOKEN_DECLARE,
    TOKEN_RECORD,

    /* Operators. All but the colon may have a dot before them. */
    TOKEN_ASSIGN,
    TOKEN_UPDATE,
    TOKEN_TILDE,
    TOKEN_NOT,
    TOKEN_ROOT,
    TOKEN_POWER,
    /* These are binary, and ordered from the loosest to the tightest. */
    TOKEN_OR,
    TOKEN_AND,
    TOKEN_COMPARE,
    TOKEN_COLON,
    TOKEN_SUM,
    TOKEN_PRODUCT
} TokenKind;

typedef struct {
    TokenKind kind;
    bool dotted;
    bool spaced;            /* white space or a comment comes before it */
    bool needs_normalising; /* of a name: its bytes may not be its normal form */
    const char *operation;  /* of an operator: its name in the tree */
    size_t start, end;
} Token;

/* Raises unless the source is UTF-8 text, which the other functions rely on. */
void lexer_check_encoding(Trap *trap, const Source *source);

/* The first token at or after byte `at`. */
Token lexer_read(const Source *source, size_t at);

int32_t lexer_character(const Source *source, size_t at); /* 0 past the end */
Span token_span(const Source *source, Token token);
bool token_spells(const Source *source, Token token, const char *text);
const Symbol *token_name(Symbols *symbols, const Source *source, Token token);
double token_number(Arena *arena, const Source *source, Token token); /* raises if it is malformed */

#endif
