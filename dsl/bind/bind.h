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
    BIND_DIAGNOSE,    /* takes a point as data, and raises an error at the first term that is not finite */
    BIND_EVALUATE,    /* the text is no model, and the value of its last statement is wanted */

    /* After the fit. Input: the values of a fitted draw */
    BIND_PRIOR,      /* output: the parameters, the outcomes and the `:=` quantities, all simulated */
    BIND_POSTERIOR,  /* output: the last two */
    BIND_LIKELIHOOD, /* output: the log likelihood of each observation */

    /* The binder's own rehearsals */
    BIND_LABELS,
    BIND_SUMMARIES
} BindPurpose;

/* A program that draws at random reads its key from BUFFER_DIRECTION. */
typedef struct {
    const Script *script;
    const pmjit_data *data;
    BindPurpose purpose;
    pmjit_scale scale;
    pmjit_layout *new_layout;   /* if not NULL, an empty layout to fill */
    const pmjit_layout *layout; /* the model's, for BIND_DIAGNOSE and after the fit */
    const double *point;        /* for BIND_DIAGNOSE */

    /* After the fit */
    const pmjit_data *new_data; /* NULL, or with the codes of `data` */
    pmjit_layout *inputs;       /* an empty layout, for the variables of `layout` that are read */
    bool multiplies_by_cell;    /* no product of matrices goes to a kernel */

    /* For BIND_EVALUATE */
    double key;
    pmjit_value *value;
} BindRequest;

/* Fills a program that has just begun. Faults are raised on its trap, which must have a budget. */
void bind_model(Program *program, const BindRequest *request);

#endif
