/* The syntax tree. Every node has one form, a kind and a list of items, so a walk needs few cases.
 * The tree lives in the parser's arena and is never changed. */
#ifndef DSL_SYNTAX_AST_H
#define DSL_SYNTAX_AST_H

#include "lib/base/arena.h"

/* A normalised name. Equal names in one table are the same Symbol, and ids count up from 0. */
typedef struct {
    const char *text;
    int id;
} Symbol;

/* Start from `Symbols symbols = {.arena = arena}`. */
typedef struct {
    Arena *arena;
    LIST(const Symbol *) all; /* by id */
    const Symbol **slots;
    size_t slot_count;
} Symbols;

const Symbol *symbols_intern(Symbols *symbols, const char *normalised);
const Symbol *symbols_intern_bytes(Symbols *symbols, const char *normalised, size_t size);
const Symbol *symbols_find(const Symbols *symbols, const char *normalised); /* or NULL */

typedef enum {
    /* Expressions */
    AST_NUMBER, /* number; AST_IS_BOOL for `true` and `false` */
    AST_STRING, /* name holds the text; only the prelude has strings */
    AST_NAME,   /* name */
    AST_COLON,  /* a lone `:` among indices */
    AST_END,    /* `end` inside indices */
    /* name(items…), with AST_KEYWORD items last. Operators are calls too, with AST_IS_OPERATOR and their
     * ASCII spelling less any dot: + - * / ^ \ ÷ % < <= > >= == != & | ! and ' (÷ has no other). Unary
     * + - ! ' have one item, and the rest two. `2x` is a call of *. `a < b < c` is AST_AND of two calls
     * that share b, or a dotted & if either is dotted. `@.` leaves only AST_IS_DOTTED on the calls in it,
     * and turns its && and || into dotted & and |. `f{T}(x)` is f(x). */
    AST_CALL,
    AST_KEYWORD, /* name = items[0], in a call or an instance */
    AST_INDEX,   /* items[0][items[1], …] */
    AST_FIELD,   /* items[0].name */
    AST_CURLY,   /* name{items…} */
    AST_TUPLE,   /* (items…) */
    AST_VECTOR,  /* [a, b, …], also [] and [a] */
    AST_VCAT,    /* [a; b], and the rows of [a b; c d] */
    AST_HCAT,    /* [a b] */
    AST_RANGE,   /* first, last or first, step, last */
    /* [items[0] for items[1], …] with AST_ITERATOR items. A generator `f(e for i in r)` is the same node. */
    AST_COMPREHENSION,
    AST_ITERATOR, /* name in items[0] */
    AST_AND,      /* items[0] && items[1] */
    AST_OR,
    /* condition, then, and perhaps else. `c ? a : b` has expressions for arms; `if` has AST_BLOCKs, and
     * `elseif` is an AST_IF as the else. */
    AST_IF,

    /* Statements; an expression may stand as one too */
    /* A block, or an `if` with an `else`, may also stand as a value. It then ends in an expression, and the
     * statements in it only assign. Nowhere else is a statement an operand. */
    AST_BLOCK,
    /* items[0] = items[1]. The left is AST_NAME, AST_INDEX of a name, or AST_TUPLE of those.
     * AST_IS_DOTTED for `.=`. */
    AST_ASSIGN,
    AST_UPDATE,  /* items[0] name= items[1], where name is + - * / or ^; AST_IS_DOTTED for `.+=` */
    AST_RECORD,  /* name := items[0] */
    AST_TILDE,   /* items[0] ~ items[1]; AST_IS_DOTTED for `.~` */
    AST_TARGET,  /* target += items[0]; `target -= e` has a negation here */
    AST_DECLARE, /* name::items[0]; in a list of arguments the type is optional */
    AST_FOR,     /* for name in items[0], with the block items[1]; `for i in r, j in s` is two of them */
    AST_RETURN,  /* return items[0] */

    /* Definitions */
    AST_FUNCTION, /* name; items[0] is an AST_TUPLE of AST_DECLARE arguments, and items[1] the block */
    /* `@distribution name(arguments)::Kind begin … end`, only in the prelude. items[0] is as for a function,
     * items[1] a block of AST_FUNCTION methods, and items[2], if the kind is given, its AST_NAME. */
    AST_DISTRIBUTION
} AstKind;

enum {
    AST_IS_DOTTED = 1,
    AST_IS_OPERATOR = 2,
    AST_IS_BOOL = 4,
    AST_IS_FILTER = 8, /* the AST_INDEX that a comprehension's `if` becomes */
    /* An expression that is written once and used twice, and its copy, which is the next to be evaluated. */
    AST_IS_SHARED = 16,
    AST_IS_COPY = 32
};

typedef struct Ast Ast;
struct Ast {
    AstKind kind;
    unsigned flags;
    Span span;  /* all of it */
    Span focus; /* where a caret goes: the operator, the name or the keyword, and otherwise all of it */
    const Symbol *name;
    double number;
    int count;
    const Ast **items;
};

typedef LIST(const Ast *) AstList;

typedef struct {
    AstList definitions;  /* AST_FUNCTION and AST_DISTRIBUTION, also those written at a model's top level */
    AstList constants;    /* AST_ASSIGN to a name */
    const Symbol *name;   /* of the model; NULL for bare statements */
    const Ast *arguments; /* as for a function; NULL unless the model has a list of them */
    const Ast *body;      /* AST_BLOCK; NULL in the prelude */
    const Ast *instance;  /* AST_CALL of AST_KEYWORD items, or NULL */
} AstFile;

/* Appends the tree as indented text. */
void ast_print_file(Text *out, const AstFile *file);

#endif
