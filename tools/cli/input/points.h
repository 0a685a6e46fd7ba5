/* A JSON file of points: one point, or a list of them. A point is an object of constrained values by
 * parameter name, or a flat list that is the unconstrained vector. Each function prints its own errors. */
#ifndef TOOLS_CLI_INPUT_POINTS_H
#define TOOLS_CLI_INPUT_POINTS_H

#include <jansson.h>

#include "tools/cli/input/inputs.h"

typedef struct {
    const char *path;
    FILE *messages; /* where its errors go */
    json_t *root;
    bool is_list; /* of points, rather than one point alone */
    size_t count;
} Points;

/* `word` names the file as on the command line. Call points_free either way. */
bool points_open(Points *points, const char *word);

/* The same from JSON that is parsed already, which messages call `name`. */
void points_take(Points *points, json_t *root, const char *name, FILE *messages);
void points_free(Points *points);

/* Writes the unconstrained vector of a point that gives every parameter. */
bool points_read(const Points *points, size_t index, const Compiled *compiled, double *u);

/* The same, but the point may leave parameters out, and their part of `u` then stays as it was. If `given`
 * is not NULL, it gets for each element of `u` whether the point set it. Where a given
 * parameter's bounds use one that is left out, every element counts as set, so that its value holds. */
bool points_read_some(const Points *points, size_t index, const Compiled *compiled, double *u, bool *given);

#endif
