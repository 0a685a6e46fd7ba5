/* Binding: runs a model's text against its data, with the parameters left symbolic. What comes out is a
 * program in which every shape, index and loop has been settled, and all that depends on data alone has
 * been computed. A model is bound once for each question that is asked of it. */
#ifndef DSL_BIND_BIND_H
#define DSL_BIND_BIND_H

#include "dsl/bind/layout.h"
#include "dsl/bind/script.h"
#include "dsl/ir/program.h"

typedef enum {
    BIND_DENSITY,     /* input: u. Target: the log density */
    BIND_CONSTRAIN,   /* input: u. Output: the values of a draw. Target: the log Jacobian */
    BIND_UNCONSTRAIN, /* input: the values of a draw. Output: u */
    BIND_DIAGNOSE     /* takes a point as data, and raises an error at the first term that is not finite */
} BindPurpose;

typedef struct {
    const Script *script;
    const pmjit_data *data;
    BindPurpose purpose;
    pmjit_layout *new_layout;   /* if not NULL, an empty layout to fill */
    const pmjit_layout *layout; /* for BIND_DIAGNOSE */
    const double *point;        /* likewise */
    pmjit_scale scale;
} BindRequest;

/* Fills a program that has just begun. Faults are raised on its trap. */
void bind_model(Program *program, const BindRequest *request);

#endif
