/* The inside of a pmjit_model and a pmjit_workspace. A model keeps its text and data, and binds them again
 * for each further question, the first time that it is asked. */
#ifndef JIT_MODEL_H
#define JIT_MODEL_H

#include <pthread.h>

#include "dsl/ir/interpret.h"
#include "jit/build.h"
#include "jit/code.h"
#include "jit/threads/crew.h"
#include "jit/tune/choices.h"

typedef enum { ENTRY_VALUE, ENTRY_HESSIAN, ENTRY_CONSTRAIN, ENTRY_UNCONSTRAIN, ENTRY_COUNT } EntryKind;

/* The first two are compiled. The others run once a draw at most, and are interpreted. */
typedef struct {
    Code code;
    Program *program;
    const Interpreter *interpreter;
    bool is_ready;
} Entry;

enum { SCALE_COUNT = PMJIT_SCALE_CONSTRAINED + 1 };

typedef struct {
    pthread_mutex_t lock;
    Entry entries[ENTRY_COUNT];
    pmjit_model *rescaled[SCALE_COUNT];
} LateEntries;

struct pmjit_model {
    Script *script;
    pmjit_data *data;
    Digest text_digest;
    Settings settings;
    ChoicesText tuning;
    pmjit_layout *layout;
    Code gradient;
    double cost;
    LateEntries *late;
    pmjit_scale scale;
    const pmjit_model *original; /* of one on another scale, whose script, data and settings it borrows */
};

/* This is the header of the block that compiled code takes as its workspace. */
struct pmjit_workspace {
    Crew *crew; /* or NULL */
    const pmjit_model *model;
    double *spare;             /* room for a draw, and so for a gradient */
    uint64_t seed, draws_made; /* for `rand` */
    struct {
        const Entry *entry;
        double *cells;
    } late[ENTRY_COUNT];
};

/* A model as far as its script and settings: it has no layout or code yet. */
pmjit_model *model_begin(const char *text, const pmjit_data *data, const pmjit_options *options,
                         pmjit_error **error);

BindRequest model_request(const pmjit_model *model, BindPurpose purpose);

/* Compiles its gradient. */
bool model_finish(pmjit_model *model, pmjit_error **error);

/* Binds the density and takes it to a stage, filling in the model's layout and applying its profiles. */
Program *model_build_density(pmjit_model *model, Stage stage, pmjit_error **error);

/* Prepares an entry and the workspace's cells for it, if that has not been done. */
bool workspace_prepare(pmjit_workspace *workspace, EntryKind kind, pmjit_error **error);

/* Returns NULL if memory runs out. */
const Interpreter *interpreter_for(Program *program, pmjit_error **error);

#endif
