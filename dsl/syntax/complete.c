/* Whether text that is typed line by line needs more. It goes by tokens alone, so that a fault inside an open
 * block does not end the block early. */
#include <string.h>

#include "dsl/syntax/lexer.h"

static bool wants_more(Token token)
{
    return token.kind >= TOKEN_DECLARE || token.kind == TOKEN_COMMA || token.kind == TOKEN_QUESTION;
}

static bool opens_block(TokenKind kind)
{
    return kind == TOKEN_BEGIN || kind == TOKEN_FOR || kind == TOKEN_FUNCTION || kind == TOKEN_IF;
}

static bool is_complete(const Source *source)
{
    int brackets = 0, blocks = 0;
    Token last = {.kind = TOKEN_NEWLINE};
    for (Token token = lexer_read(source, 0); token.kind != TOKEN_END_OF_TEXT;
         token = lexer_read(source, token.end)) {
        if (token.kind == TOKEN_FOREIGN && strncmp(source->text + token.start, "#=", 2) == 0)
            return false;
        brackets += token.kind == TOKEN_OPEN_PAREN || token.kind == TOKEN_OPEN_SQUARE ||
                    token.kind == TOKEN_OPEN_CURLY;
        brackets -= token.kind == TOKEN_CLOSE_PAREN || token.kind == TOKEN_CLOSE_SQUARE ||
                    token.kind == TOKEN_CLOSE_CURLY;
        /* In brackets these words belong to comprehensions and indices, or else pair off before it closes. */
        if (brackets == 0)
            blocks += opens_block(token.kind) - (token.kind == TOKEN_END);
        if (brackets < 0 || blocks < 0)
            return true;
        last = token.kind == TOKEN_NEWLINE ? last : token;
    }
    return brackets == 0 && blocks == 0 && !wants_more(last);
}

typedef struct {
    Trap trap;
    Source source;
} Checking;

static void check_encoding(void *context)
{
    Checking *checking = context;
    lexer_check_encoding(&checking->trap, &checking->source);
}

bool pmjit_text_is_complete(const char *text)
{
    Checking checking = {.source = {"text", text, text ? strlen(text) : 0}};
    return !text || !trap_run(&checking.trap, check_encoding, &checking, NULL) ||
           is_complete(&checking.source);
}
