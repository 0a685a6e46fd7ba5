#include "dsl/bind/script.h"

#include <string.h>

#include "dsl/bind/eval/builtins.h"
#include "dsl/bind/model/types.h"
#include "dsl/prelude/prelude.h"
#include "dsl/syntax/parse.h"
#include "lib/base/memory.h"
#include "lib/host/function.h"
#include "lib/math/special.h"

/* A name that no text mentions has no symbol, and its meaning is noted where nobody looks. */
static Meaning *meaning_of(Script *script, const char *name)
{
    const Symbol *symbol = symbols_find(&script->symbols, name);
    return &script->meanings[symbol ? symbol->id : script->symbols.all.count];
}

static void note_native_meanings(Script *script)
{
    for (const Builtin *builtin = builtins; builtin->name; builtin++)
        meaning_of(script, builtin->name)->builtin = builtin;
    for (int op = 0; op < IR_OP_COUNT; op++)
        if (ir_ops[op].properties & OP_CALLABLE)
            meaning_of(script, ir_ops[op].name)->primitive = op;
    for (int i = 0; special_functions[i].name; i++)
        meaning_of(script, special_functions[i].name)->special = i + 1;
    for (const TypeInfo *type = type_infos; type->name; type++)
        meaning_of(script, type->name)->type = type;
    for (const pmjit_function *function = script->host_functions; function; function = function->earlier)
        meaning_of(script, function->name)->host = function;
}

static void note_own_definition(Script *script, const Ast *definition)
{
    AstList *overloads = &script->meanings[definition->name->id].own;
    FOR_EACH (earlier, *overloads)
        if ((*earlier)->items[0]->count == definition->items[0]->count)
            trap_fail(&script->trap, PMJIT_ERROR_MODEL, definition->focus,
                      "`%s` is already defined with as many arguments, on line %zu", definition->name->text,
                      span_line((*earlier)->span));
    ARENA_PUSH(&script->arena, *overloads, definition);
}

static void parse_all(void *context)
{
    Script *script = context;
    Arena *arena = &script->arena;
    trap_check(&script->trap, MAX_TEXT_BYTES, (int64_t)script->source.size, "the text has");
    script->source.name = arena_format(arena, "%s", script->source.name);
    script->source.text = arena_copy(arena, script->source.text, script->source.size + 1, 1);
    script->file = parse_model(arena, &script->symbols, &script->source);
    Limits limits = script->budget.limits;
    limits_lift(&script->budget.limits, MAX_NESTING); /* it is not meant for the prelude */
    script->has_generators |= symbols_find(&script->symbols, "rand") != NULL;
    const AstFile **prelude = ARENA_NEW(arena, const AstFile *, prelude_source_count);
    for (size_t i = 0; i < prelude_source_count; i++)
        prelude[i] =
            !script->has_generators && strstr(prelude_sources[i].name, "/random.pmj")
                ? ARENA_NEW(arena, AstFile, 1)
                : parse_prelude(arena, &script->symbols, &prelude_sources[i], script->has_generators);

    script->meanings = ARENA_NEW(arena, Meaning, script->symbols.all.count + 1);
    note_native_meanings(script);
    FOR_EACH (definition, script->file->definitions)
        note_own_definition(script, *definition);
    for (size_t i = 0; i < prelude_source_count; i++) {
        FOR_EACH (definition, prelude[i]->definitions)
            ARENA_PUSH(arena, script->meanings[(*definition)->name->id].prelude, *definition);
        FOR_EACH (constant, prelude[i]->constants)
            script->meanings[(*constant)->items[0]->name->id].prelude_constant = (*constant)->items[1];
    }
    script->budget.limits = limits;
}

static Script *script_new(const char *text, const char *source_name, pmjit_function *host_functions,
                          const Limits *limits, bool has_generators, pmjit_error **error)
{
    Script *script = mem_alloc(1, sizeof *script);
    if (!script) {
        error_out_of_memory(error);
        return NULL;
    }
    script->budget = budget_begin(limits);
    script->trap.budget = &script->budget;
    script->has_generators = has_generators;
    script->host_functions = host_registry_share(host_functions);
    script->arena.trap = &script->trap;
    script->symbols.arena = &script->arena;
    script->source = (Source){source_name, text, strlen(text)};
    if (trap_run(&script->trap, parse_all, script, error))
        return script;
    script_free(script);
    return NULL;
}

Script *script_parse(const char *text, const char *source_name, pmjit_error **error)
{
    /* The caller has no options, and a text that some allow must not be refused for its size alone. */
    Limits limits = {0};
    limits_lift(&limits, MAX_TEXT_BYTES);
    return script_new(text, source_name, NULL, &limits, false, error);
}

Script *script_parse_for_host(const char *text, const char *source_name, pmjit_function *host_functions,
                              const Limits *limits, pmjit_error **error)
{
    return script_new(text, source_name, host_functions, limits, false, error);
}

Script *script_with_generators(const Script *script, pmjit_error **error)
{
    return script_new(script->source.text, script->source.name, script->host_functions,
                      &script->budget.limits, true, error);
}

void script_free(Script *script)
{
    if (!script)
        return;
    pmjit_function_free(script->host_functions);
    arena_free(&script->arena);
    mem_free(script);
}
