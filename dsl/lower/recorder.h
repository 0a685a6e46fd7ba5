/* What the recorder holds, for the file that fills it (record.c) and those that order and empty it. */
#ifndef DSL_LOWER_RECORDER_H
#define DSL_LOWER_RECORDER_H

#include "dsl/lower/record.h"

/* A number for each row. While they go up in equal steps, as most do, they take no memory. */
typedef struct {
    bool is_address; /* if not, it is a datum, and the only step that it may take for free is 0 */
    int64_t count, capacity;
    double first, step;
    double *values;
} Slot;

static inline double slot_at(const Slot *slot, int64_t row)
{
    return slot->values      ? slot->values[row]
           : slot->step == 0 ? slot->first
                             : slot->first + slot->step * (double)row;
}

static inline int block_of(double address)
{
    return (int)((int64_t)address >> 32);
}

static inline int32_t offset_of(double address)
{
    return (int32_t)((int64_t)address & INT32_MAX);
}

/* A datum is an IR_COLUMN here. It and IR_FETCH take the slots in turn. */
typedef struct {
    int32_t op;
    int32_t args[3];
    int64_t tag;
} TemplateNode;

typedef enum { YIELDS_RESULTS, YIELDS_OUTPUT, YIELDS_TERM, YIELDS_RESERVED } Yield;

/* A map's last node is its value. A call's nodes are its operands, then m, n and k. */
typedef struct {
    struct {
        int32_t yield, write, is_matrix, kernel;
        uint32_t flags;
    } form;
    TemplateNode *nodes;
    int node_count;
    Slot *slots; /* the last is where each row writes */
    int slot_count;
    int64_t rows;
    Span statement;
    int block; /* of its results */
} Template;

typedef struct {
    int32_t buffer; /* 0 for results, until they are linked */
    int32_t base;   /* in the buffer */
    int64_t size;
    int owner;  /* the template that writes it, or -1 */
    int parent; /* blocks that share a slot are joined in one buffer */
    bool is_reserved;
} Block;

static inline bool holds_results(const Block *block)
{
    return block->owner >= 0 || block->is_reserved;
}

typedef struct {
    int owner;
    int32_t rows, cells;
} Piece;

struct Recorder {
    Program *program;
    Graph *graph;
    Pool *pool;
    Arena *scratch;
    Span statement;
    int group;
    LIST(Template) templates;
    LIST(Block) blocks;
    LIST(Piece) pieces; /* those with results, in the order of the model, which respects all dependences */
    LIST(Piece) undoable_terms;
    DigestMap template_ids, known_results;
    int constants_block;
    int64_t constants_capacity;
    double seed; /* its address, or 0 */
    double
        harmless; /* 0 if no block is reserved; else the address of a 1, for loads that a row does not use */
};

/* Where a template's operation goes. */
typedef struct {
    int owner;
    int scan;
    int32_t *steps; /* for each row, from the program's pool; NULL outside scans */
} Placement;

/* Orders the templates, and makes scans of those that depend on each other. One placement for each. */
Placement *schedule_templates(Recorder *recorder);

/* How many cells a row reads through an address slot, or writes through the last. */
int64_t template_cells(const Template *template, int slot, int64_t row);

/* Gives each row of a scan its step, whatever the order in which the rows were recorded. */
void schedule_rows(Recorder *recorder, const Placement *members, int count);

#endif
