#include "tests/random/generate.h"

#include <assert.h>
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "lib/base/memory.h"
#include "lib/base/text.h"
#include "lib/pmjit.h"
#include "tests/random/grammar.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

enum { MOST_CELLS = 1200, MOST_NAMES = 256, MOST_RULES = 128 };

/* What a hole asks for, or what a name stands for. */
typedef struct {
    char kind[24], name[24];
    int rank, sizes[3];
} Phrase;

typedef struct {
    Phrase items[MOST_NAMES];
    int count;
} Phrases;

typedef struct {
    pmjit_random *random;
    Text functions, declarations, json;
    int lengths[3]; /* the longest first. Drawing from so few lets arrays meet again */
    bool has_ties;  /* data takes few values, so that rows repeat */
    int serial;
    Phrases globals, locals;
} Generator;

/* Where a hole stands. */
typedef struct {
    Text *out;
    int depth;       /* how many more rules that are not leaves may nest */
    int rows;        /* about how many times it is evaluated */
    int first_local; /* in sight */
    bool in_function;
} Place;

/* One use of a rule. */
typedef struct {
    const Phrase *asked;
    int serial;
    int sizes['Z' - 'A' + 1]; /* plus 1; 0 until it is drawn */
} Use;

static void fill(Generator *g, Place place, Phrase phrase);

static int below(Generator *g, int count)
{
    return (int)(pmjit_random_bits(g->random) % (uint64_t)count);
}

static bool chance(Generator *g, double probability)
{
    return pmjit_random_uniform(g->random) < probability;
}

static bool is_kind(const Phrase *phrase, const char *kind)
{
    return strcmp(phrase->kind, kind) == 0;
}

static int cells_of(const Phrase *phrase)
{
    int cells = 1;
    for (int axis = 0; axis < phrase->rank; axis++)
        cells *= phrase->sizes[axis];
    return cells;
}

static void remember(Phrases *phrases, Phrase phrase)
{
    assert(phrases->count < MOST_NAMES);
    phrases->items[phrases->count++] = phrase;
}

/* One of the names of that kind and, unless `shape` is NULL, of its shape. NULL if there is none. */
static const Phrase *any_name(Generator *g, const Phrases *names, int first, const char *kind,
                              const Phrase *shape)
{
    const Phrase *chosen = NULL;
    for (int i = first, seen = 0; i < names->count; i++) {
        const Phrase *name = &names->items[i];
        bool fits = shape
                        ? name->rank == shape->rank && !memcmp(name->sizes, shape->sizes, sizeof name->sizes)
                        : cells_of(name) > 0;
        bool is_wanted = is_kind(name, kind) || (is_kind(name, "variable") && strcmp(kind, "real") == 0);
        if (fits && is_wanted && below(g, ++seen) == 0)
            chosen = name;
    }
    return chosen;
}

/* ---- Data ---- */

typedef struct {
    const char *kind;
    double least, step;
    int values; /* 0 for as many as the last size says, which is then not an axis */
    bool is_bool, has_gaps;
} DataKind;

static const DataKind data_kinds[] = {{"data", -1.5, 0.01, 301, false, false},
                                      {"positive_data", 0.3, 0.01, 200, false, false},
                                      {"unit_data", 0.1, 0.01, 81, false, false},
                                      {"counts", 0, 1, 6, false, false},
                                      {"flags", 0, 1, 2, true, false},
                                      {"indices", 1, 1, 0, false, false},
                                      {"gappy", -1.5, 0.01, 301, false, true},
                                      {"gappy_positive", 0.3, 0.01, 200, false, true},
                                      {"gappy_counts", 0, 1, 6, false, true}};

static void write_cell(Generator *g, Text *out, const DataKind *kind)
{
    int value = g->has_ties && kind->step < 1 ? below(g, 3) * (kind->values / 2) : below(g, kind->values);
    if (kind->has_gaps && chance(g, 0.2))
        text_add(out, "null");
    else if (kind->is_bool)
        text_add(out, value ? "true" : "false");
    else
        text_format(out, "%g", round(100 * (kind->least + value * kind->step)) / 100);
}

static void write_cells(Generator *g, Text *out, const DataKind *kind, const int *sizes, int rank)
{
    if (rank == 0) {
        write_cell(g, out, kind);
        return;
    }
    for (int i = 0; i < sizes[0]; i++) {
        text_add(out, i ? ", " : "[");
        write_cells(g, out, kind, sizes + 1, rank - 1);
    }
    text_add(out, "]");
}

static void write_sizes(Text *out, const Phrase *phrase)
{
    for (int axis = 0; axis < phrase->rank; axis++)
        text_format(out, "%s%d", axis ? ", " : "", phrase->sizes[axis]);
}

/* A function cannot see the data, so it gets a constant of the file. */
static void write_constant(Generator *g, const DataKind *kind, const Phrase *phrase)
{
    text_format(&g->functions, "const %s = %s", phrase->name, phrase->rank ? "reshape(" : "");
    write_cells(g, &g->functions, kind, (int[]){cells_of(phrase)}, phrase->rank > 0);
    text_add(&g->functions, phrase->rank ? ", " : "");
    write_sizes(&g->functions, phrase);
    text_add(&g->functions, phrase->rank ? ")\n" : "\n");
}

static void fill_data(Generator *g, Place place, Phrase phrase, DataKind kind)
{
    const Phrase *old = any_name(g, &g->globals, 0, phrase.kind, &phrase);
    if (old && !place.in_function && !kind.has_gaps && chance(g, 0.4)) {
        text_add(place.out, old->name);
        return;
    }
    snprintf(phrase.name, sizeof phrase.name, "d%d", ++g->serial);
    Phrase array = phrase;
    if (!kind.values)
        kind.values = array.sizes[--array.rank];
    if (cells_of(&array) == 0) { /* JSON cannot give the other sizes of an empty array */
        text_add(place.out, "(zeros(");
        write_sizes(place.out, &array);
        text_add(place.out, kind.is_bool ? ") .> 0)" : "))");
        return;
    }
    text_add(place.out, phrase.name);
    if (place.in_function) {
        write_constant(g, &kind, &array);
        return;
    }
    text_format(&g->json, "%s\"%s\": ", g->json.length > 1 ? ",\n " : "", phrase.name);
    write_cells(g, &g->json, &kind, array.sizes, array.rank);
    remember(&g->globals, phrase);
}

/* ---- Rules ---- */

static int draw_size(Generator *g, Place place, char letter)
{
    const Phrase *counter = letter == 'T' ? any_name(g, &g->locals, place.first_local, "index", NULL) : NULL;
    if (counter)
        return counter->sizes[0];
    if (letter == 'E' && chance(g, 0.3))
        return 0;
    int first = letter == 'N' ? 0 : letter == 'K' ? 2 : letter == 'Q' ? 1 + chance(g, 0.3) : below(g, 3);
    for (int i = first; i < COUNT(g->lengths); i++)
        if (place.rows * g->lengths[i] * (letter == 'Q' ? g->lengths[i] : 1) <= MOST_CELLS)
            return g->lengths[i];
    return 1 + below(g, 2);
}

static int size_named(Generator *g, Place place, Use *use, char letter)
{
    if (isdigit(letter))
        return letter - '0';
    int *size = &use->sizes[letter - 'A'];
    if (!*size)
        *size = 1 + draw_size(g, place, letter);
    return *size - 1;
}

/* Reads "kind" or "kind SIZES", up to the closing mark. */
static Phrase read_phrase(Generator *g, Place place, Use *use, const char *text)
{
    Phrase phrase = {0};
    size_t length = strcspn(text, " `");
    memcpy(phrase.kind, text, length);
    for (text += length + (text[length] == ' '); *text != '`'; text++) {
        if (*text == '*') {
            phrase.rank = use->asked->rank;
            memcpy(phrase.sizes, use->asked->sizes, sizeof phrase.sizes);
            continue;
        }
        int size = size_named(g, place, use, *text);
        phrase.sizes[phrase.rank++] = size;
        place.rows *= size ? size : 1;
    }
    return phrase;
}

static Place inside_loops(const Generator *g, Place place, int first_local)
{
    for (int i = first_local; i < g->locals.count; i++)
        if (is_kind(&g->locals.items[i], "index") && g->locals.items[i].sizes[0] && place.rows <= MOST_CELLS)
            place.rows *= g->locals.items[i].sizes[0];
    return place;
}

static void follow_rule(Generator *g, Place place, const char *rule, Use *use)
{
    int locals = g->locals.count;
    for (const char *at = rule; *at; at++) {
        Place here = inside_loops(g, place, locals);
        if (*at == '@' && isalpha(at[1])) {
            text_format(place.out, "%c%d", *++at, use->serial);
        } else if (*at == '#') {
            text_format(place.out, "%d", size_named(g, here, use, *++at));
        } else if (*at != '`') {
            text_add_bytes(place.out, at, iscntrl(*at) && *at != '\n' ? 0 : 1);
        } else {
            if (strncmp(++at, "let ", 4) == 0) {
                Phrase local = read_phrase(g, here, use, at + strlen("let x "));
                snprintf(local.name, sizeof local.name, "%c%d", at[4], use->serial);
                remember(&g->locals, local);
            } else if (strncmp(at, "end`", 4) == 0) {
                g->locals.count--;
            } else {
                fill(g, here, read_phrase(g, here, use, at));
            }
            at = strchr(at, '`');
        }
    }
    g->locals.count = locals;
}

static bool is_marked(const char *rule, const char *mark)
{
    return rule[0] == mark[0];
}

static bool allows(const char *rule, const Phrase *phrase, int rows)
{
    if (is_marked(rule, SWEEP_A) || is_marked(rule, SWEEP_B))
        return rows * phrase->sizes[is_marked(rule, SWEEP_B)] <= MOST_CELLS;
    bool is_small = cells_of(phrase) > 0;
    for (int axis = 0; axis < phrase->rank; axis++)
        is_small &= phrase->sizes[axis] <= LARGEST_SQUARE;
    return is_marked(rule, SMALL) ? is_small : !is_marked(rule, FULL) || cells_of(phrase) > 0;
}

typedef struct {
    const char *rules[MOST_RULES];
    int count;
} Choices;

typedef struct {
    Choices leaves, others;
    Destination destination;
} Menu;

static void add_rules(Menu *menu, const Production *grammar, const Phrase *phrase, int rows)
{
    for (const Production *production = grammar; production->kind; production++) {
        if (!is_kind(phrase, production->kind) ||
            (production->rank != ANY_RANK && production->rank != phrase->rank))
            continue;
        menu->destination = production->destination;
        for (const char *const *rule = production->rules; *rule; rule++) {
            Choices *choices = is_marked(*rule, LEAF) ? &menu->leaves : &menu->others;
            assert(choices->count < MOST_RULES);
            if (allows(*rule, phrase, rows))
                choices->rules[choices->count++] = *rule;
        }
    }
}

static void use_rule(Generator *g, Place place, const Choices *choices, Phrase *phrase)
{
    assert(choices->count);
    Use use = {.asked = phrase, .serial = ++g->serial};
    for (int axis = 0; axis < phrase->rank; axis++)
        use.sizes[axis] = phrase->sizes[axis] + 1;
    snprintf(phrase->name, sizeof phrase->name, "p%d", use.serial);
    follow_rule(g, place, choices->rules[below(g, choices->count)], &use);
}

/* A parameter or a function: one that there is already, or a new one. */
static void fill_global(Generator *g, Place place, Phrase phrase, const Menu *menu)
{
    bool is_function = menu->destination == IN_FUNCTIONS;
    const Phrase *old = any_name(g, &g->globals, 0, phrase.kind, &phrase);
    if (old && chance(g, place.depth < 0 ? 1 : 0.75)) {
        text_add(place.out, old->name);
        return;
    }
    Text definition = {0};
    Place apart = {&definition, is_function ? place.depth - 1 : -1, place.rows, g->locals.count, is_function};
    /* The first rule compiles quickly, and needs no other parameter, so declarations come to an end. */
    bool is_plain = !is_function && (place.depth < 0 || chance(g, 0.5));
    Choices first = {{menu->others.rules[0]}, 1};
    use_rule(g, apart, is_plain ? &first : &menu->others, &phrase);
    text_format(is_function ? &g->functions : &g->declarations, "%s\n", definition.bytes);
    text_discard(&definition);
    text_add(place.out, phrase.name);
    remember(&g->globals, phrase);
}

/* A local of that kind, indexed down to one cell. */
static bool fill_cell(Generator *g, Place place, const char *kind)
{
    const Phrase *local = any_name(g, &g->locals, place.first_local, kind, NULL);
    if (!local)
        return false;
    text_add(place.out, local->name);
    for (int axis = 0; axis < local->rank; axis++) {
        text_add(place.out, axis ? ", " : "[");
        fill(g, place, (Phrase){.kind = "index", .rank = 1, .sizes = {local->sizes[axis]}});
    }
    text_add(place.out, local->rank ? "]" : "");
    return true;
}

static bool fill_local(Generator *g, Place place, const Phrase *phrase)
{
    if (is_kind(phrase, "cell"))
        return fill_cell(g, place, "variable");
    if (is_kind(phrase, "real") && phrase->rank == 0)
        return chance(g, 0.5) && fill_cell(g, place, "real");
    bool is_turn = is_kind(phrase, "turn");
    const Phrase *local =
        any_name(g, &g->locals, place.first_local, is_turn ? "index" : phrase->kind, phrase);
    if (!local || !(is_turn || is_kind(phrase, "variable") || chance(g, 0.7)))
        return false;
    text_add(place.out, local->name);
    return true;
}

/* Functions see no parameters, so there these kinds are made from constants. */
static const char *stand_in_for(const Phrase *phrase)
{
    static const char *const stand_ins[][2] = {{"parameter", "`data *`"},
                                               {"positive_parameter", "`positive_data *`"},
                                               {"unit_parameter", "`unit_data *`"},
                                               {"simplex_parameter", "softmax(`data A`)"},
                                               {"ordered", "cumsum(`unit_data A`)"}};
    for (int i = 0; i < COUNT(stand_ins); i++)
        if (is_kind(phrase, stand_ins[i][0]))
            return stand_ins[i][1];
    return "Diagonal(`positive_data A`)";
}

static bool fill_literal(Generator *g, Place place, const Phrase *phrase)
{
    static const char *const numbers[] = {"0", "1", "2", "0.5", "(-1)", "0.3", "(-0.7)", "1.25"};
    if (is_kind(phrase, "number"))
        text_add(place.out, numbers[below(g, COUNT(numbers))]);
    else if (is_kind(phrase, "offset")) /* far from every sum and product of a few data */
        text_format(place.out, "0.0%d%d37%d1", 1 + below(g, 9), below(g, 10), below(g, 100));
    else
        return false;
    return true;
}

static void fill(Generator *g, Place place, Phrase phrase)
{
    for (int i = 0; i < COUNT(data_kinds); i++)
        if (is_kind(&phrase, data_kinds[i].kind)) {
            fill_data(g, place, phrase, data_kinds[i]);
            return;
        }
    Menu menu = {0};
    add_rules(&menu, expression_grammar, &phrase, place.rows);
    add_rules(&menu, statement_grammar, &phrase, place.rows);
    bool ends = !menu.others.count || (menu.leaves.count && (place.depth <= 0 || chance(g, 0.3)));
    if (fill_literal(g, place, &phrase) || ((ends || !menu.leaves.count) && fill_local(g, place, &phrase)))
        return;
    if (menu.destination == IN_DECLARATIONS && place.in_function) {
        use_rule(g, place, &(Choices){{stand_in_for(&phrase)}, 1}, &phrase);
    } else if (menu.destination != IN_PLACE) {
        fill_global(g, place, phrase, &menu);
    } else {
        place.depth -= !ends && menu.leaves.count;
        /* A leaf in a program still has an expression to hold. */
        place.depth += ends && is_kind(&phrase, "step") && place.depth == 0;
        use_rule(g, place, ends ? &menu.leaves : &menu.others, &phrase);
    }
}

static void draw_lengths(Generator *g)
{
    static const int near_vectors[] = {1, 2, 3, 5, 6, 7, 8, 9, 15, 16, 17, 23, 24, 25, 31, 32, 33};
    static const int middling[] = {1, 2, 3, 4, 5, 6, 7, 7, 8, 8, 9, 9, 12, 16, 17};
    g->lengths[0] = chance(g, 0.3) ? 30 + below(g, 271) : near_vectors[below(g, COUNT(near_vectors))];
    g->lengths[1] = middling[below(g, COUNT(middling))];
    g->lengths[2] = 1 + below(g, 4);
    g->has_ties = chance(g, g->lengths[0] >= 30 ? 0.6 : 0.1);
}

RandomModel random_model(uint64_t seed)
{
    Generator *g = mem_alloc(1, sizeof *g);
    g->random = pmjit_random_new(seed, 0, NULL);
    draw_lengths(g);
    text_add(&g->json, "{");
    Text body = {0}, whole = {0};
    int features = 1 + chance(g, 0.12) + chance(g, 0.03);
    for (int i = 0; i < features; i++) {
        Place place = {.out = &body, .depth = 1 + chance(g, 0.4) + chance(g, 0.15), .rows = 1};
        fill(g, place, (Phrase){.kind = "feature"});
        text_add(&body, "\n");
    }
    if (!g->declarations.length)
        text_add(&g->declarations, "p ~ Normal()\n");
    text_format(&whole, "%s@model Random begin\n%s%send\n", g->functions.length ? g->functions.bytes : "",
                g->declarations.bytes, body.bytes);
    text_add(&g->json, "}");
    RandomModel model = {text_finish(&whole), text_finish(&g->json)};
    text_discard(&body);
    text_discard(&g->functions);
    text_discard(&g->declarations);
    pmjit_random_free(g->random);
    mem_free(g);
    return model;
}

void random_model_free(RandomModel model)
{
    mem_free(model.text);
    mem_free(model.json);
}
