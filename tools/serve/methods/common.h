/* What several methods share. As in call.h, a function that returns false or NULL has failed the call. */
#ifndef TOOLS_SERVE_METHODS_COMMON_H
#define TOOLS_SERVE_METHODS_COMMON_H

#include "tools/cli/input/inputs.h"
#include "tools/serve/methods/methods.h"

/* The parameter `data`, an object or the text of JSON or a table, for pmjit_data_free. If it is absent,
 * *data is NULL. */
bool read_data(Call *call, pmjit_data **data);

/* `seed`, or a new one; and `threads`, cut down to the limit. */
bool read_seed(Call *call, uint64_t *seed);
bool read_threads(Call *call, uint64_t *threads);

/* The call's model, with a workspace for pmjit_workspace_free. */
bool borrow_model(Call *call, Compiled *compiled);

/* The unconstrained vectors of the points in a parameter, one after another, for free. */
typedef struct {
    double *u;
    size_t count;
    bool is_list;
} Vectors;

/* Starts may leave parameters out, which gives NaN. */
bool read_vectors(Call *call, const char *name, bool are_starts, Vectors *vectors);

/* Sends `progress` notifications at the pace that the parameter `progress` asks for. */
typedef struct {
    Call *call;
    double period, last;
    Writer params;
    Gathered gathered;
} Herald;

bool herald_read(Herald *herald, Call *call);

/* If one is due, gives the writer of its members; herald_send must then follow. Otherwise NULL, which is no
 * failure. */
Writer *herald_begin(Herald *herald, bool is_last);
void herald_send(Herald *herald);

/* For work that cannot be stopped midway: fails the call if it should have been. */
bool is_still_wanted(Call *call);

/* Sets aside room for that many numbers in a fit. */
bool reserve_numbers(Call *call, Held *fit, double numbers);

/* The model of a fit, which predictions lack. */
const pmjit_model *model_of_fit(Call *call, const Held *fit);

/* ---- summary.c ---- */

/* Before the work of making a fit: checks that its reply will be allowed. */
bool prepare_fit(Call *call, const pmjit_layout *layout);

/* After it: writes the fit's new handle, the seed, and its summary unless `summary` is false. */
bool write_fit(Call *call, Held *fit, uint64_t seed);

#endif
