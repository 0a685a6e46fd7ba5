/* The names that a model may use, gathered from the prelude and from the tables of what is built in. */
#include <stdlib.h>
#include <string.h>

#include "dsl/bind/eval/advice.h"
#include "dsl/bind/eval/builtins.h"
#include "dsl/bind/model/types.h"
#include "lib/base/memory.h"
#include "lib/math/special.h"

typedef struct {
    const char *name, *usage;
    pmjit_word_kind kind;
} Word;

struct pmjit_vocabulary {
    Script *script; /* whose arena holds the words too */
    LIST(Word) words;
};

static Word *find_word(const pmjit_vocabulary *vocabulary, const char *name)
{
    FOR_EACH (word, vocabulary->words)
        if (strcmp(word->name, name) == 0)
            return word;
    return NULL;
}

static void add_usage(pmjit_vocabulary *vocabulary, const char *name, pmjit_word_kind kind, const char *usage)
{
    Arena *arena = &vocabulary->script->arena;
    Word *word = find_word(vocabulary, name);
    if (word) {
        word->usage =
            strstr(word->usage, usage) ? word->usage : arena_format(arena, "%s\n%s", word->usage, usage);
        word->kind = kind == PMJIT_WORD_DISTRIBUTION ? kind : word->kind;
    } else if (!is_private_name(name)) {
        ARENA_PUSH(arena, vocabulary->words, (Word){name, usage, kind});
    }
}

static void add_function(pmjit_vocabulary *vocabulary, const char *name, const char *arguments)
{
    add_usage(vocabulary, name, PMJIT_WORD_FUNCTION,
              arena_format(&vocabulary->script->arena, "%s(%s)", name, arguments));
}

/* The prelude spells `f(x, k = v)` as `f_k(x, v)`. */
static void add_definition(pmjit_vocabulary *vocabulary, const Ast *definition)
{
    Script *script = vocabulary->script;
    const char *name = definition->name->text;
    const char *stem = arena_format(&script->arena, "%.*s", (int)strcspn(name, "_"), name);
    const Symbol *family = symbols_find(&script->symbols, stem);
    const Ast *arguments = definition->items[0];
    int first_keyword = arguments->count;
    if (family && script->meanings[family->id].prelude.count) {
        for (const char *mark = strchr(name, '_'); mark; mark = strchr(mark + 1, '_'))
            first_keyword--;
        name = stem;
    }
    Text usage = {0};
    text_format(&usage, "%s(", name);
    for (int i = 0; i < arguments->count; i++)
        text_format(&usage, "%s%s%s", i ? ", " : "", arguments->items[i]->name->text,
                    i < first_keyword ? "" : " = …");
    text_add(&usage, ")");
    add_usage(vocabulary, name,
              definition->kind == AST_DISTRIBUTION ? PMJIT_WORD_DISTRIBUTION : PMJIT_WORD_FUNCTION,
              arena_take_text(&script->arena, &usage));
}

static void add_type(pmjit_vocabulary *vocabulary, const TypeInfo *type)
{
    static const char *const sizes[] = {"", "{n}", "{m,n}", "{a,b,c}", "{a,b,c,d}"};
    for (int count = type->fewest_sizes; count <= type->most_sizes; count++)
        add_usage(vocabulary, type->name, PMJIT_WORD_TYPE,
                  arena_format(&vocabulary->script->arena, "%s%s", type->name, sizes[count]));
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const Word *)a)->name, ((const Word *)b)->name);
}

static void gather(void *context)
{
    static const char *const arguments[] = {"", "x", "x, y", "x, y, z"};
    pmjit_vocabulary *vocabulary = context;
    for (const Builtin *builtin = builtins; builtin->name; builtin++)
        add_function(vocabulary, builtin->name, builtin->arguments);
    for (int op = 0; op < IR_OP_COUNT; op++)
        if (ir_ops[op].properties & OP_CALLABLE)
            add_function(vocabulary, ir_ops[op].name, arguments[ir_ops[op].arity]);
    for (const SpecialInfo *special = special_functions; special->name; special++)
        add_function(vocabulary, special->name, arguments[special->arity]);
    for (const TypeInfo *type = type_infos; type->name; type++)
        add_type(vocabulary, type);
    for (int id = 0; id < vocabulary->script->symbols.all.count; id++)
        FOR_EACH (definition, vocabulary->script->meanings[id].prelude)
            add_definition(vocabulary, *definition);
    qsort(vocabulary->words.items, (size_t)vocabulary->words.count, sizeof(Word), by_name);
}

pmjit_vocabulary *pmjit_vocabulary_new(pmjit_error **error)
{
    pmjit_vocabulary *vocabulary = mem_alloc(1, sizeof *vocabulary);
    if (!vocabulary) {
        error_out_of_memory(error);
        return NULL;
    }
    vocabulary->script = script_parse("0", "prelude", error);
    if (vocabulary->script && trap_run(&vocabulary->script->trap, gather, vocabulary, error))
        return vocabulary;
    pmjit_vocabulary_free(vocabulary);
    return NULL;
}

void pmjit_vocabulary_free(pmjit_vocabulary *vocabulary)
{
    if (!vocabulary)
        return;
    script_free(vocabulary->script);
    mem_free(vocabulary);
}

size_t pmjit_vocabulary_count(const pmjit_vocabulary *vocabulary)
{
    return (size_t)vocabulary->words.count;
}

static Word word_at(const pmjit_vocabulary *vocabulary, size_t index)
{
    return index < pmjit_vocabulary_count(vocabulary) ? vocabulary->words.items[index] : (Word){0};
}

const char *pmjit_vocabulary_name(const pmjit_vocabulary *vocabulary, size_t index)
{
    return word_at(vocabulary, index).name;
}

pmjit_word_kind pmjit_vocabulary_kind(const pmjit_vocabulary *vocabulary, size_t index)
{
    return word_at(vocabulary, index).kind;
}

const char *pmjit_vocabulary_usage(const pmjit_vocabulary *vocabulary, size_t index)
{
    return word_at(vocabulary, index).usage;
}
