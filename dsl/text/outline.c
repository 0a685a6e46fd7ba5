/* The names of a text and what it makes of each, as the binder's own scan finds them with no data. */
#include <string.h>

#include "dsl/bind/model/unknowns.h"
#include "dsl/text/fragment.h"
#include "lib/base/memory.h"

typedef struct {
    const char *name;
    pmjit_use use;
    const char *definition;
} Entry;

struct pmjit_outline {
    Trap trap;
    Arena arena;
    const char *model_name;
    pmjit_text_kind kind;
    LIST(Entry) entries;
};

typedef struct {
    pmjit_outline *outline;
    const char *text, *source_name;
    Script *script;
    Binder binder;
} Reading;

static void add(pmjit_outline *outline, const Symbol *name, pmjit_use use, const char *definition)
{
    Entry entry = {arena_format(&outline->arena, "%s", name->text), use, definition};
    ARENA_PUSH(&outline->arena, outline->entries, entry);
}

static bool needs_model(const Ast *ast)
{
    for (int i = 0; i < ast->count; i++)
        if (needs_model(ast->items[i]))
            return true;
    return ast->kind == AST_TILDE || ast->kind == AST_DECLARE || ast->kind == AST_RECORD ||
           ast->kind == AST_TARGET;
}

static pmjit_text_kind kind_of(const AstFile *file)
{
    if (file->name)
        return PMJIT_TEXT_MODEL;
    if (file->body->count == 0)
        return PMJIT_TEXT_DEFINITIONS;
    return needs_model(file->body) ? PMJIT_TEXT_STATEMENTS : PMJIT_TEXT_CALCULATION;
}

static void scan(void *binder)
{
    scan_model(binder);
}

static bool is_argument(const AstFile *file, const char *name)
{
    for (int i = 0; file->arguments && i < file->arguments->count; i++)
        if (strcmp(file->arguments->items[i]->name->text, name) == 0)
            return true;
    return false;
}

/* The scan ends by refusing the names that have no value, which here are just what is asked for. */
static void scan_without_data(Reading *reading)
{
    Script *script = reading->script;
    Binder *b = &reading->binder;
    AstFile *file = arena_copy(&b->lasting, script->file, 1, sizeof *file);
    file->arguments = NULL;
    script->file = file;
    b->script = script;
    b->request = ARENA_NEW(&b->lasting, BindRequest, 1);
    b->unknowns = ARENA_NEW(&b->lasting, Unknown, script->symbols.all.count);
    b->innermost = ARENA_NEW(&b->lasting, int, script->symbols.all.count);
    b->at.in_model = true;
    pmjit_error *error = NULL;
    if (!trap_run(b->trap, scan, b, &error) && pmjit_error_kind_of(error) != PMJIT_ERROR_MODEL)
        trap_raise(b->trap, error);
    pmjit_error_free(error);
}

static void add_variables(Reading *reading, const AstFile *file)
{
    pmjit_error *error = NULL;
    reading->script = script_parse(reading->text, reading->source_name, &error);
    if (!reading->script)
        trap_raise(&reading->outline->trap, error);
    scan_without_data(reading);
    const Binder *b = &reading->binder;
    FOR_EACH (each, b->mentioned) {
        const Unknown *unknown = *each;
        const Symbol *name = unknown->mention->name;
        if (unknown->assignment || unknown->constant || unknown->instance ||
            (is_builtin_value(b, name) && !unknown->prior && !unknown->declaration))
            continue;
        bool is_modelled =
            (unknown->declaration || unknown->starts_with_prior) && !is_argument(file, name->text);
        add(reading->outline, name, is_modelled ? PMJIT_USE_MODELLED : PMJIT_USE_NEEDED, NULL);
    }
    FOR_EACH (name, b->script->symbols.all)
        if (b->unknowns[(*name)->id].assignment)
            add(reading->outline, *name, PMJIT_USE_ASSIGNED, NULL);
}

static void read_outline(void *context)
{
    Reading *reading = context;
    pmjit_outline *outline = reading->outline;
    Arena *arena = &outline->arena;
    Symbols symbols = {.arena = arena};
    const AstFile *file = parse_fragment(arena, &symbols, reading->text, reading->source_name);
    outline->model_name = file->name ? file->name->text : "model";
    outline->kind = kind_of(file);
    if (outline->kind != PMJIT_TEXT_DEFINITIONS)
        add_variables(reading, file);
    FOR_EACH (constant, file->constants) {
        const Symbol *name = (*constant)->items[0]->name;
        const char *value = span_text(arena, (*constant)->items[1]->span);
        add(outline, name, PMJIT_USE_CONSTANT, arena_format(arena, "const %s = %s", name->text, value));
    }
    FOR_EACH (function, file->definitions)
        add(outline, (*function)->name, PMJIT_USE_FUNCTION, span_text(arena, (*function)->span));
}

pmjit_outline *pmjit_outline_new(const char *text, const char *source_name, pmjit_error **error)
{
    if (!text) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "the text is NULL");
        return NULL;
    }
    pmjit_outline *outline = mem_alloc(1, sizeof *outline);
    if (!outline) {
        error_out_of_memory(error);
        return NULL;
    }
    Reading reading = {.outline = outline, .text = text, .source_name = source_name ? source_name : "model"};
    Binder *b = &reading.binder;
    outline->arena.trap = b->trap = b->arena.trap = b->scratch.trap = b->lasting.trap = &outline->trap;
    bool is_read = trap_run(&outline->trap, read_outline, &reading, error);
    arena_free(&b->arena);
    arena_free(&b->scratch);
    arena_free(&b->lasting);
    script_free(reading.script);
    if (is_read)
        return outline;
    pmjit_outline_free(outline);
    return NULL;
}

void pmjit_outline_free(pmjit_outline *outline)
{
    if (!outline)
        return;
    arena_free(&outline->arena);
    mem_free(outline);
}

pmjit_text_kind pmjit_outline_kind(const pmjit_outline *outline)
{
    return outline->kind;
}

const char *pmjit_outline_model_name(const pmjit_outline *outline)
{
    return outline->model_name;
}

size_t pmjit_outline_count(const pmjit_outline *outline)
{
    return (size_t)outline->entries.count;
}

static Entry entry_at(const pmjit_outline *outline, size_t index)
{
    return index < pmjit_outline_count(outline) ? outline->entries.items[index] : (Entry){0};
}

const char *pmjit_outline_name(const pmjit_outline *outline, size_t index)
{
    return entry_at(outline, index).name;
}

pmjit_use pmjit_outline_use(const pmjit_outline *outline, size_t index)
{
    return entry_at(outline, index).use;
}

const char *pmjit_outline_definition(const pmjit_outline *outline, size_t index)
{
    return entry_at(outline, index).definition;
}
