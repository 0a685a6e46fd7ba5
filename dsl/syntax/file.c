/* The forms of a file: its model, constants and instance, and the prelude's distributions. */
#include "dsl/syntax/parse.h"
#include "dsl/syntax/parser.h"
#include "lib/base/names.h"

/* A statement that is not under `@model`. */
typedef struct {
    const Ast *statement;
    bool is_const;
} OuterStatement;

typedef LIST(OuterStatement) OuterStatements;

/* model := "@model" ("function" name arguments block "end" | name [arguments] "begin" block "end"
 *                    | name arguments "=" statement) */
static void parse_model_form(Parser *p)
{
    AstFile *file = p->file;
    if (file->body)
        parser_fail(p, parser_here(p),
                    "a file holds only one model\nhelp: move this one to a file of its own");
    ParseContext outer = p->context;
    p->context.in_model = true;
    parser_advance(p);
    if (p->token.kind == TOKEN_FUNCTION) {
        OpenBlock block = parse_block_opener(p);
        file->name = parser_expect_name(p, "the name of the model");
        file->arguments = parse_arguments(p);
        file->body = parse_block(p);
        parse_block_end(p, &block);
    } else {
        const char *help = "write `@model Name begin … end`, or `@model function name(x, y) … end`";
        if (p->token.kind != TOKEN_NAME)
            parser_unexpected(p, "the name of the model", help);
        file->name = parser_expect_name(p, "a name");
        if (p->token.kind == TOKEN_OPEN_PAREN)
            file->arguments = parse_arguments(p);
        if (file->arguments && parser_accept(p, TOKEN_ASSIGN))
            parser_skip_newlines(p);
        else if (p->token.kind != TOKEN_BEGIN)
            parser_unexpected(p, "`begin`", help);
        file->body = node_as_block(p, parse_statement(p));
    }
    p->context = outer;
}

/* distribution := "@distribution" name arguments ["::" name] "begin" {function} "end" */
static void parse_distribution(Parser *p)
{
    size_t start = p->token.start;
    parser_advance(p);
    Span focus = parser_here(p);
    const Symbol *name = parser_expect_name(p, "the name of the distribution");
    const Ast *parts[3] = {parse_arguments(p)};
    if (parser_accept(p, TOKEN_DECLARE)) {
        Span span = parser_here(p);
        parts[2] = NODE(p, .kind = AST_NAME, .span = span, .name = parser_expect_name(p, "a kind"));
    }
    if (p->token.kind != TOKEN_BEGIN)
        parser_unexpected(p, "`begin`", "write `@distribution Name(a, b)::Kind begin … end`");

    /* Its methods arrive as the newest definitions of the file, and are taken from there. */
    AstList *definitions = &p->file->definitions;
    int before = definitions->count;
    const Ast *others = parse_compound(p);
    if (others->count > 0)
        parser_fail(p, others->items[0]->focus,
                    "a distribution holds only functions\nhelp: move this into one");
    parts[1] = NODE(p, .kind = AST_BLOCK, .span = others->span, .count = definitions->count - before,
                    .items = definitions->items ? definitions->items + before : NULL);
    definitions->count = before;
    const Ast *distribution = NODE(p, .kind = AST_DISTRIBUTION, .span = parser_since(p, start),
                                   .focus = focus, .name = name, .count = parts[2] ? 3 : 2, .items = parts);
    ARENA_PUSH(p->arena, *definitions, distribution);
}

/* `a, b = 1, 2` defines two constants. Returns false if the statement defines none. */
static bool add_constants(Parser *p, const Ast *statement)
{
    if (statement->kind != AST_ASSIGN || statement->flags)
        return false;
    const Ast *left = statement->items[0], *right = statement->items[1];
    if (left->kind == AST_NAME) {
        ARENA_PUSH(p->arena, p->file->constants, statement);
        return true;
    }
    if (left->kind != AST_TUPLE || right->kind != AST_TUPLE || left->count != right->count)
        return false;
    for (int i = 0; i < left->count; i++)
        if (!add_constants(p, NODE(p, .kind = AST_ASSIGN, .span = statement->span, .focus = statement->focus,
                                   ITEMS(left->items[i], right->items[i]))))
            return false;
    return true;
}

/* The call in `Name(…)` or `data = Name(…)`, or NULL. */
static const Ast *call_of(const Ast *statement)
{
    if (statement->kind == AST_ASSIGN && statement->items[0]->kind == AST_NAME)
        statement = statement->items[1];
    return statement->kind == AST_CALL && !statement->flags ? statement : NULL;
}

/* Values given by position take the names of the model's arguments. */
static void set_instance(Parser *p, const Ast *call)
{
    AstFile *file = p->file;
    if (call->span.start < file->body->span.start)
        parser_fail(p, call->focus, "the instance comes before its model\nhelp: move it below the model");
    if (file->instance)
        parser_fail(p, call->focus,
                    "a file holds only one instance\nhelp: merge this with the one on line %zu",
                    span_line(file->instance->span));
    Ast instance = *call;
    instance.items = arena_copy(p->arena, call->items, (size_t)call->count, sizeof *call->items);
    for (int i = 0; i < call->count && call->items[i]->kind != AST_KEYWORD; i++) {
        const Ast *value = call->items[i];
        if (!file->arguments || i >= file->arguments->count)
            parser_fail(p, value->span,
                        "the instance does not say which unknown this binds\nhelp: write `name = %s`",
                        parser_quote(p, value->span));
        instance.items[i] = NODE(p, .kind = AST_KEYWORD, .span = value->span,
                                 .name = file->arguments->items[i]->name, ITEMS(value));
    }
    parser_reject_repeats(p, instance.items, instance.count, "given twice");
    file->instance = node_make(p, &instance);
}

/* A misspelt instance would otherwise be a constant that nothing uses, and so pass in silence. */
static void reject_misnamed_instance(const Parser *p, const Ast *statement, const Ast *call)
{
    if (call->count == 0 || call->items[0]->kind != AST_KEYWORD)
        return;
    NameMatch match = {.wanted = call->name->text};
    name_match_offer(&match, p->file->name->text);
    if (match.best || statement == call || node_is_name(statement->items[0], "data"))
        parser_fail(p, call->focus, "there is no model named `%s`\nhelp: the model of this file is `%s`",
                    call->name->text, p->file->name->text);
}

/* Beside a model, and in the prelude, a statement must be a constant or the instance. */
static void place_outer_statement(Parser *p, const Ast *statement)
{
    const Ast *call = p->is_prelude ? NULL : call_of(statement);
    if (call && call->name == p->file->name) {
        set_instance(p, call);
        return;
    }
    if (call)
        reject_misnamed_instance(p, statement, call);
    if (statement->kind == AST_RECORD)
        parser_fail(p, statement->span,
                    "`:=` can only stand at the top level of the model\nhelp: move this there");
    if (!add_constants(p, statement))
        parser_fail(p, statement->span,
                    "only functions, constants and an instance can stand outside the model\nhelp: %s",
                    node_is_statement(statement)
                        ? "move this into the model, or check for an `end` too many above"
                        : "remove this; the file only describes the model, and `pmjit sample` runs it");
}

static void reject_repeated_constants(Parser *p)
{
    AstList names = {0};
    FOR_EACH (constant, p->file->constants)
        ARENA_PUSH(p->arena, names, (*constant)->items[0]);
    parser_reject_repeats(p, names.items, names.count, "defined twice as a constant");
}

/* file := {(model | distribution | ["const"] statement) (newline | ";")}. Returns the statements, whose
 * meaning depends on whether a model turns up. */
static OuterStatements parse_top_level(Parser *p)
{
    OuterStatements outer = {0};
    while (parse_separators(p)) {
        if (parser_spells(p, "@model") && !p->is_prelude) {
            parse_model_form(p);
        } else if (parser_spells(p, "@distribution") && p->is_prelude) {
            parse_distribution(p);
        } else {
            bool is_const = parser_accept(p, TOKEN_CONST);
            AstList statements = {0};
            parse_statement_into(p, &statements);
            FOR_EACH (statement, statements)
                ARENA_PUSH(p->arena, outer, (OuterStatement){*statement, is_const});
        }
        parse_statement_end(p);
    }
    if (p->token.kind == TOKEN_END)
        parser_fail(p, parser_here(p),
                    "this `end` closes nothing\nhelp: remove it, or an `end` too many above");
    if (p->token.kind != TOKEN_END_OF_TEXT)
        parser_fail(p, parser_here(p),
                    "this `%s` has no `if` to belong to\nhelp: an `if` has one `end`, after its last branch",
                    parser_quote(p, parser_here(p)));
    return outer;
}

/* With no `@model`, the statements are the model, but for those marked `const`. */
static const Ast *gather_bare_model(Parser *p, OuterStatements outer)
{
    AstList body = {0};
    FOR_EACH (item, outer) {
        if (!item->is_const)
            ARENA_PUSH(p->arena, body, item->statement);
        else if (!add_constants(p, item->statement))
            parser_fail(p, item->statement->span,
                        "`const` needs a name and its value\nhelp: write `const K = 7`");
    }
    if (body.count == 0)
        parser_fail(p, (Span){p->source, 0, 0},
                    "the text holds no model\nhelp: write `@model Name begin … end`, or statements such as "
                    "`x ~ Normal()`");
    return NODE(p, .kind = AST_BLOCK, .span = parser_since(p, body.items[0]->span.start), ITEMS_OF(body));
}

static const AstFile *parse_file(Arena *arena, Symbols *symbols, const Source *source, bool is_prelude,
                                 bool skips_generators)
{
    if (!is_prelude)
        lexer_check_encoding(arena->trap, source);
    AstFile *file = ARENA_NEW(arena, AstFile, 1);
    Parser *p = &(Parser){.arena = arena,
                          .symbols = symbols,
                          .source = source,
                          .is_prelude = is_prelude,
                          .skips_generators = skips_generators,
                          .file = file,
                          .token = {.kind = TOKEN_NEWLINE}};
    OuterStatements outer = parse_top_level(p);
    if (file->body || is_prelude) {
        FOR_EACH (item, outer)
            place_outer_statement(p, item->statement);
    } else {
        file->body = gather_bare_model(p, outer);
    }
    reject_repeated_constants(p);
    return file;
}

const AstFile *parse_model(Arena *arena, Symbols *symbols, const Source *source)
{
    return parse_file(arena, symbols, source, false, false);
}

const AstFile *parse_prelude(Arena *arena, Symbols *symbols, const Source *source, bool has_generators)
{
    return parse_file(arena, symbols, source, true, !has_generators);
}
