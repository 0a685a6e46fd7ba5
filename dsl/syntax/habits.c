/* The spellings that people bring from Stan, Turing, R, BUGS and Python, each answered with ours. Most are
 * looked for only once the parser is stuck, so their words stay free for use as names. */
#include <string.h>
#include <utf8proc.h>

#include "dsl/syntax/parser.h"

typedef struct {
    const char *spellings; /* separated by spaces */
    const char *cause;     /* follows the spelling that was found */
    const char *help;
} Habit;

#define LOOP_HELP "write `for i in 1:n`, then the statements, then `end`"
#define BLOCK_HELP \
    "a block has no braces, and closes with `end`, as in `for i in 1:n … end` or `if x > 0 … end`"

/* Tokens, wherever they do not fit. */
static const Habit token_habits[] = {
    {"//", "does not start a comment",
     "write `# comment`; for whole-number division, write `a ÷ b` or `div(a, b)`"},
    {"/*", "does not start a comment", "write `#= comment =#`"},
    {"#=", "opens a comment that is never closed", "close it with `=#`; these comments nest"},
    {"===", "is not an operator", "compare with `==`"},
    {"** .**", "is not an operator", "write a power as `x^2`, or `x .^ 2` for each element"},
    {"%*% @", "is not an operator", "`A * B` is the matrix product, and `a .* b` multiplies elements"},
    {"%%", "is not an operator", "write `mod(a, b)`"},
    {"%/%", "is not an operator", "write `a ÷ b` or `div(a, b)`"},
    {"× · ⋅ ∗", "is not an operator", "write `a * b`, or `dot(a, b)` for an inner product"},
    {"– — ‐ ‑", "is a dash, not a minus sign", "write `-`"},
    {"∼ ˜ ～", "is not the ASCII tilde", "write `~`"},
    {"∞", "is not a value", "write `Inf`"},
    {"² ³", "is not an operator", "write a power with `^`, as in `x^2`"},
    {"’ ′", "is not the ASCII apostrophe", "write a transpose as `x'`"},
    {"++", "is not an operator", "write `i += 1`"},
    {"|>", "is not supported", "write `f(x)` for `x |> f`"},
    {"=>", "is not an operator", "compare with `>=`, or give a keyword argument as `name = value`"},
    {"...", "is not supported", "write out each argument, or pass the whole array"},
    {"$", "can only stand under `@.`",
     "there are no data frames: each column of the data is a name of its own"},
    {"-> do", "makes an anonymous function, and there are none",
     "use a comprehension, as in `[x^2 for x in v]`, or define `f(x) = …` and write `f.(v)`"},
    {"while", "loops are not supported, since the data must fix the length of every loop", LOOP_HELP},
    {"break continue", "is not supported, since the data must fix the length of every loop",
     "put the rest of the loop's body under an `if`"},
    {"let", "blocks are not supported", "assign the names directly, or write a function"},
    {"try", "is not supported",
     "remove it: an invalid argument makes the log density `-Inf`, and throws nothing"},
    {"and", "is not an operator", "write `a && b`, or `a .& b` for each element"},
    {"or", "is not an operator", "write `a || b`, or `a .| b` for each element"},
    {"{ }", "does not open or close a block", BLOCK_HELP},

    {"@submodel", "is not supported", "write the statements of the inner model in this one"},
    {"@views @view @inbounds @simd @fastmath @turbo @avx @inline", "is not needed",
     "remove it: indices are checked once, and loops are vectorised without it"},
    {"@model", "can only stand at the top level of the file", "an `end` or a bracket may be missing above"},
};

/* The first word of a statement, when another word or a brace follows it. */
static const Habit word_habits[] = {
    {"data", "blocks are Stan's, and none is needed",
     "remove the block: a name is data when the data has a value for it"},
    {"parameters", "blocks are Stan's, and none is needed",
     "a name with a prior and no data is a parameter, as in `μ ~ Normal(0, 1)`; to give it a shape or "
     "bounds, write `β::RealVector{K}` or `σ::PositiveFloat`"},
    {"model", "blocks with braces are Stan's and BUGS's", "write `@model Name begin … end`"},
    {"transformed", "blocks are Stan's, and none is needed",
     "assign in the model with `x = …`, or with `x := …` to keep `x` in the draws"},
    {"generated", "quantities need no block", "write `x := …` in the model, to keep `x` in the draws"},
    {"functions", "blocks are Stan's, and none is needed", "write `function f(a, b) … end` or `f(a, b) = …`"},
    {"using import from", "is not needed", "remove the line: every distribution and function is built in"},
    {"def", "is Python's spelling", "write `function f(a, b) … end`"},
    {"elif elsif", "is not a keyword", "write `elseif`"},
    {"with", "blocks are Python's", "write `@model Name begin … end`"},
    {"local global var", "is not needed", "assign with `x = …` alone"},
    {"struct mutable module macro export", "is not part of the model language",
     "a file holds functions, constants, one model and its instance"},
};

/* Stan's types with a structure, and ours for them. */
static const struct {
    const char *theirs, *ours;
} stan_types[] = {
    {"simplex", "Simplex"},
    {"ordered", "Ordered"},
    {"positive_ordered", "PositiveOrdered"},
    {"sum_to_zero_vector", "SumToZero"},
    {"cholesky_factor_corr", "LKJCorrCholesky"},
    {"corr_matrix", "CorrMatrix"},
    {"cov_matrix", "CovMatrix"},
};

static bool is_one_of(const Parser *p, Token token, const char *spellings)
{
    size_t size = token.end - token.start;
    while (*spellings) {
        size_t length = strcspn(spellings, " ");
        if (length == size && memcmp(spellings, p->source->text + token.start, size) == 0)
            return true;
        spellings += length + (spellings[length] == ' ');
    }
    return false;
}

static const char *quote(const Parser *p, Token token)
{
    return parser_quote(p, token_span(p->source, token));
}

static Token after(const Parser *p, Token token)
{
    return lexer_read(p->source, token.end);
}

static _Noreturn void fail(const Parser *p, Token token, const char *cause, const char *help)
{
    parser_fail(p, token_span(p->source, token), "%s\nhelp: %s", cause, help);
}

static void check_table(const Parser *p, Token token, const Habit *habits, size_t count)
{
    for (const Habit *habit = habits; habit < habits + count; habit++)
        if (is_one_of(p, token, habit->spellings))
            fail(p, token, arena_format(p->arena, "`%s` %s", quote(p, token), habit->cause), habit->help);
}

/* The parts of `array[N] real<lower=0> x`. Those that are not there stay NULL. */
typedef struct {
    Token type;
    const char *sizes, *lower, *upper;
} StanDeclaration;

/* Reads on from the token before some text to one of `closers`, and returns the text between. */
static const char *read_until(const Parser *p, Token *token, const char *closers)
{
    Token first = after(p, *token);
    Span span = {p->source, first.start, first.start};
    int open = 0;
    for (*token = first; token->kind > TOKEN_FOREIGN; *token = after(p, *token)) {
        if (open == 0 && is_one_of(p, *token, closers))
            break;
        open += is_one_of(p, *token, "( [") - is_one_of(p, *token, ") ]");
        span.end = token->end;
    }
    return parser_quote(p, span);
}

/* Reads a type with its `<…>` and `[…]`, and returns the token after them. */
static Token read_stan_type(const Parser *p, Token type, StanDeclaration *declaration)
{
    declaration->type = type;
    Token token = after(p, type);
    if (is_one_of(p, token, "<")) {
        do {
            Token key = after(p, token);
            token = after(p, key);
            const char *value = read_until(p, &token, ", >");
            if (is_one_of(p, key, "lower"))
                declaration->lower = value;
            if (is_one_of(p, key, "upper"))
                declaration->upper = value;
        } while (token.kind == TOKEN_COMMA);
        token = after(p, token);
    }
    if (token.kind == TOKEN_OPEN_SQUARE) {
        const char *sizes = read_until(p, &token, "]");
        declaration->sizes =
            declaration->sizes ? arena_format(p->arena, "%s, %s", declaration->sizes, sizes) : sizes;
        token = after(p, token);
    }
    return token;
}

/* Our type for a real declaration, or NULL if Stan has no such type. */
static const char *translate_type(const Parser *p, const StanDeclaration *declaration)
{
    const char *sizes = declaration->sizes, *lower = declaration->lower, *upper = declaration->upper;
    if (!is_one_of(p, declaration->type, "real vector row_vector matrix")) {
        for (size_t i = 0; i < sizeof stan_types / sizeof *stan_types; i++)
            if (is_one_of(p, declaration->type, stan_types[i].theirs))
                return arena_format(p->arena, "%s{%s}", stan_types[i].ours, sizes ? sizes : "K");
        return NULL;
    }
    static const char *const shapes[] = {"Float", "Vector", "Matrix", "Array"};
    int rank = sizes != NULL;
    for (const char *c = sizes; c && *c && rank < 3; c++)
        rank += *c == ',';
    const char *family = "Real", *parameters = sizes;
    if (rank < 2 && lower && strcmp(lower, "0") == 0 && (!upper || strcmp(upper, "1") == 0))
        family = upper ? "Unit" : "Positive";
    else if (lower || upper)
        parameters = arena_format(p->arena, "%s%sBounds(%s, %s)", sizes ? sizes : "", sizes ? ", " : "",
                                  lower ? lower : "-Inf", upper ? upper : "Inf");
    if (!parameters)
        return arena_format(p->arena, "%s%s", family, shapes[rank]);
    return arena_format(p->arena, "%s%s{%s}", family, shapes[rank], parameters);
}

static void check_stan_declaration(const Parser *p, Token first)
{
    StanDeclaration declaration = {0};
    Token name = read_stan_type(p, first, &declaration);
    if (is_one_of(p, first, "array"))
        name = read_stan_type(p, name, &declaration);
    if (name.kind != TOKEN_NAME)
        return;
    Token next = after(p, name);
    if (next.kind == TOKEN_OPEN_SQUARE && !declaration.sizes)
        declaration.sizes = read_until(p, &next, "]");
    const char *type = translate_type(p, &declaration), *help;
    if (!type && !is_one_of(p, declaration.type, "int"))
        return;
    if (next.kind == TOKEN_OPEN_PAREN)
        help = arena_format(p->arena, "write `function %s(a, b) … end`, without types", quote(p, name));
    else if (next.kind == TOKEN_ASSIGN)
        help = arena_format(p->arena, "a local needs no type: write `%s = …`", quote(p, name));
    else if (!type)
        help = "remove it: integers come from the data, which needs no declarations";
    else
        help = arena_format(p->arena, "write `%s::%s`; data needs no declaration", quote(p, name), type);
    parser_fail(p, (Span){p->source, first.start, name.end}, "this declaration is in Stan's syntax\nhelp: %s",
                help);
}

void habits_check_opening(const Parser *p)
{
    Token first = lexer_read(p->source, p->context.statement), second = after(p, first);
    if (first.kind != TOKEN_NAME)
        return;
    check_stan_declaration(p, first);
    if (second.kind == TOKEN_NAME || second.kind == TOKEN_OPEN_CURLY || is_one_of(p, first, "elif elsif"))
        check_table(p, first, word_habits, sizeof word_habits / sizeof *word_habits);
}

/* Habits that show in the token before the one that does not fit. */
static void check_previous(const Parser *p)
{
    Token token = p->token, previous = p->previous;
    if (previous.kind == TOKEN_FOR && token.kind == TOKEN_OPEN_PAREN) {
        if (after(p, after(p, token)).kind == TOKEN_COMMA)
            fail(p, token, "a loop has one variable for each iterator",
                 "write `for i in eachindex(x)`, and use `x[i]`");
        fail(p, token, "the head of a loop has no parentheses", LOOP_HELP);
    }
    if (previous.kind == TOKEN_FUNCTION && token.kind == TOKEN_OPEN_PAREN)
        fail(p, previous, "there are no anonymous functions",
             "write `function f(a, b) … end` at the top level");
    if (previous.kind == TOKEN_COLON && token.kind == TOKEN_NEWLINE)
        fail(p, previous, "a line cannot end with this `:`",
             "a block opens without `:` and closes with `end`; a range needs both its ends, as in `1:n`");
    if (previous.kind == TOKEN_COLON && p->context.in_index && is_one_of(p, token, "] ,"))
        fail(p, previous, "this range has no last index", "write `end` for it, as in `x[2:end]`");
    if (is_one_of(p, previous, "÷ % \\ & |") && token.kind == TOKEN_ASSIGN && !token.spaced)
        fail(p, previous, "this operator has no updating form", "write it out, as in `x = x ÷ 2`");
    if (previous.kind != TOKEN_NAME)
        return;
    if (is_one_of(p, previous, "not"))
        fail(p, previous, "`not` is not an operator", "write `!a`, or `.!a` for each element");
    if (is_one_of(p, previous, "lambda") && token.kind == TOKEN_NAME && after(p, token).kind == TOKEN_COLON)
        fail(p, previous, "there are no anonymous functions", "define `f(x) = …` at the top level");
    if (token.kind == TOKEN_NOT && !token.spaced)
        parser_fail(p, (Span){p->source, previous.start, token.end},
                    "no function changes its arguments, so there is no `%s!`\n"
                    "help: make the array at its full size with `zeros(n)`, and assign `x[i] = …`",
                    quote(p, previous));
    if (token.spaced && !p->context.in_row && is_one_of(p, token, "( ["))
        parser_fail(
            p, parser_here(p),
            "a space cannot come between `%s` and its `%s`\nhelp: remove the space, or put an operator there",
            quote(p, previous), quote(p, token));
}

/* Tokens of ours, used as another language uses them. */
static void check_misused(const Parser *p)
{
    Token token = p->token, next = after(p, token);
    bool in_brackets = p->context.bracket.kind != TOKEN_END_OF_TEXT;
    if (is_one_of(p, token, "T I") && p->previous.kind == TOKEN_CLOSE_PAREN && !in_brackets &&
        is_one_of(p, next, "[ ("))
        fail(p, token, "this truncation is in the syntax of Stan or BUGS",
             "write `truncated(D, lower = a, upper = b)`, with either bound or both");
    if (token.kind == TOKEN_STRING || is_one_of(p, token, "\" “ ‘") ||
        (token.kind == TOKEN_QUOTE && (token.spaced || p->previous.kind >= TOKEN_OPEN_PAREN)))
        fail(p, token, "the model language has no strings",
             "write names without quotes, as in `μ ~ Normal(0, 1)`, and comments after `#`");
    if (is_one_of(p, token, "@addlogprob"))
        fail(p, token, "`@addlogprob!` is Turing's spelling", "write `target += value`");
    if (token.kind == TOKEN_MACRO)
        fail(p, token, arena_format(p->arena, "`%s` cannot stand here", quote(p, token)),
             "the only macros are `@model`, before the model, and `@.`, before an expression");
    if (token.kind == TOKEN_FUNCTION && next.kind == TOKEN_OPEN_PAREN)
        fail(p, token, "there are no anonymous functions", "write `function f(a, b) … end` at the top level");
    if (token.kind == TOKEN_IF && !parser_starts_line(p))
        fail(p, token, "`if` cannot follow a value", "write `condition ? a : b`");
    if (token.kind == TOKEN_IN && p->previous.kind != TOKEN_FOR)
        fail(p, token, "`in` can only follow the variable of a `for`", "test a range with `lo <= x <= hi`");
    if (token.kind == TOKEN_COLON && p->previous.kind == TOKEN_ELSE)
        fail(p, token, "`else` takes no `:`", "remove it, and close the block with `end`");
    if (token.kind == TOKEN_COLON && in_brackets && is_one_of(p, next, ", )"))
        fail(p, token, "a lone `:` can only be an index", "give the size itself, such as `length(x) ÷ 2`");
    if (token.kind == TOKEN_DECLARE && p->previous.kind == TOKEN_CLOSE_PAREN)
        fail(p, token, "a result has no declared type", "remove `::` and the type");
    if (token.kind == TOKEN_DECLARE && in_brackets)
        fail(p, token, "this type cannot stand here",
             "remove it: arguments need no types, and every real has 64 bits");
    if (p->context.bracket.kind == TOKEN_OPEN_CURLY && (token.kind == TOKEN_TILDE || token.kind == TOKEN_FOR))
        fail(p, p->context.bracket, "`{` does not open or close a block", BLOCK_HELP);
}

static _Noreturn void reject_character(const Parser *p)
{
    int32_t code = lexer_character(p->source, p->token.start);
    utf8proc_category_t category = utf8proc_category(code);
    if (category == UTF8PROC_CATEGORY_CN || category >= UTF8PROC_CATEGORY_ZL)
        parser_fail(p, parser_here(p), "the invisible character U+%04X cannot stand here\nhelp: delete it",
                    (unsigned)code);
    parser_fail(p, parser_here(p),
                "the character `%s` (U+%04X) cannot stand here\nhelp: a name starts with a letter or `_`, "
                "and goes on with letters, digits, subscripts and superscripts",
                quote(p, p->token), (unsigned)code);
}

void habits_check_token(const Parser *p)
{
    check_table(p, p->token, token_habits, sizeof token_habits / sizeof *token_habits);
    check_misused(p);
    if (p->token.kind == TOKEN_FOREIGN)
        reject_character(p);
    check_previous(p);
}

/* `normal_lpdf(y | μ, σ)` would parse, with `|` as an operator. */
static void check_stan_density(const Parser *p, const Ast *call)
{
    static const char *const suffixes[][2] = {
        {"_lpdf", "logpdf"}, {"_lpmf", "logpdf"},   {"_lupdf", "logpdf"}, {"_lupmf", "logpdf"},
        {"_lcdf", "logcdf"}, {"_lccdf", "logccdf"}, {"_cdf", "logcdf"},
    };
    const char *suffix = strrchr(call->name->text, '_');
    for (size_t i = 0; suffix && i < sizeof suffixes / sizeof *suffixes; i++)
        if (strcmp(suffix, suffixes[i][0]) == 0)
            parser_fail(p, call->focus,
                        "`%s(y | …)` is Stan's spelling\nhelp: write `%s(D, y)`, with a distribution such as "
                        "`Normal(μ, σ)` for `D`",
                        call->name->text, suffixes[i][1]);
}

void habits_check_call(const Parser *p, const Ast *call)
{
    if (call->count == 0)
        return;
    if (node_is_name(call->items[0], "undef"))
        parser_fail(
            p, call->span,
            "arrays are never left undefined\n"
            "help: write `zeros(n)` for a local array, or declare a parameter, as in `x::RealVector{n}`");
    const Ast *first = call->items[0];
    while (node_is_operator(first, "+") || node_is_operator(first, "-"))
        first = first->items[0];
    if (node_is_operator(first, "|"))
        check_stan_density(p, call);
}

void habits_check_index(const Parser *p, const Ast *array)
{
    if (node_is_name(array, "Float64") || node_is_name(array, "Int64"))
        parser_fail(p, array->span,
                    "an array takes the type of its elements\nhelp: remove `%s`, or start from `zeros(n)`",
                    array->name->text);
}

void habits_check_unused(const Parser *p, const Ast *expression)
{
    bool may_be_result = p->context.in_function || p->context.in_value;
    size_t arrow = expression->focus.start;
    if (node_is_operator(expression, "<") && lexer_character(p->source, arrow + 1) == '-' &&
        (!may_be_result || lexer_character(p->source, arrow + 2) == ' '))
        parser_fail(p, (Span){p->source, arrow, arrow + 2}, "`<-` does not assign\nhelp: write `=`");
    Token first = lexer_read(p->source, p->context.statement);
    if (!may_be_result && first.kind == TOKEN_SUM)
        fail(p, first, "this line is a statement of its own, and its value is not used",
             "to continue a statement, end the line before with the operator");
}
