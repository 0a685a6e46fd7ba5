/* The tree as s-expressions, with each statement of a block on an indented line of its own. */
#include "dsl/syntax/ast.h"

static const char *const heads[] = {
    [AST_COLON] = ":",
    [AST_END] = "end",
    [AST_CALL] = "call",
    [AST_KEYWORD] = "keyword",
    [AST_INDEX] = "index",
    [AST_FIELD] = "field",
    [AST_CURLY] = "curly",
    [AST_TUPLE] = "tuple",
    [AST_VECTOR] = "vector",
    [AST_VCAT] = "vcat",
    [AST_HCAT] = "hcat",
    [AST_RANGE] = "range",
    [AST_COMPREHENSION] = "comprehension",
    [AST_ITERATOR] = "in",
    [AST_AND] = "&&",
    [AST_OR] = "||",
    [AST_IF] = "if",
    [AST_BLOCK] = "block",
    [AST_ASSIGN] = "=",
    [AST_UPDATE] = "update",
    [AST_RECORD] = ":=",
    [AST_TILDE] = "~",
    [AST_TARGET] = "target",
    [AST_DECLARE] = "::",
    [AST_FOR] = "for",
    [AST_RETURN] = "return",
    [AST_FUNCTION] = "function",
    [AST_DISTRIBUTION] = "distribution",
};

static bool print_leaf(Text *out, const Ast *node)
{
    if (node->kind == AST_NUMBER && (node->flags & AST_IS_BOOL))
        text_add(out, node->number != 0 ? "true" : "false");
    else if (node->kind == AST_NUMBER)
        text_add(out, number_text(node->number).text);
    else if (node->kind == AST_STRING)
        text_format(out, "\"%s\"", node->name->text);
    else if (node->kind == AST_NAME || (node->kind == AST_DECLARE && node->count == 0))
        text_add(out, node->name->text);
    else if (node->kind == AST_COLON || node->kind == AST_END)
        text_add(out, heads[node->kind]);
    else
        return false;
    return true;
}

static void print_node(Text *out, const Ast *node, int indent)
{
    if (print_leaf(out, node))
        return;
    bool is_operator = node->flags & AST_IS_OPERATOR;
    text_add(out, node->flags & AST_IS_DOTTED ? "(." : "(");
    text_add(out, is_operator ? node->name->text : heads[node->kind]);
    if (node->name && !is_operator)
        text_format(out, " %s", node->name->text);
    indent += node->kind == AST_BLOCK ? 2 : 0;
    for (int i = 0; i < node->count; i++) {
        if (node->kind == AST_BLOCK)
            text_format(out, "\n%*s", indent, "");
        else
            text_add(out, " ");
        print_node(out, node->items[i], indent);
    }
    text_add(out, ")");
}

static void print_line(Text *out, const char *before, const Ast *node, const char *after)
{
    text_add(out, before);
    print_node(out, node, 0);
    text_add(out, after);
}

void ast_print_file(Text *out, const AstFile *file)
{
    for (int i = 0; i < file->constants.count; i++)
        print_line(out, "(const ", file->constants.items[i], ")\n");
    for (int i = 0; i < file->definitions.count; i++)
        print_line(out, "", file->definitions.items[i], "\n");
    if (file->body) {
        text_add(out, "(model");
        if (file->name)
            text_format(out, " %s", file->name->text);
        if (file->arguments)
            print_line(out, " ", file->arguments, "");
        print_line(out, " ", file->body, ")\n");
    }
    if (file->instance)
        print_line(out, "(instance ", file->instance, ")\n");
}
