/* What the REPL keeps in memory, and lends to a command in place of files: a model's text, data, and fits.
 * On a command line there is no store, and these functions take NULL for it. */
#ifndef TOOLS_CLI_INPUT_STORE_H
#define TOOLS_CLI_INPUT_STORE_H

#include "tools/cli/input/functions.h"

/* The word that stands for the store's model, where a command line has a model file. */
#define STORE_MODEL "model"

#define NO_MODEL_YET "there is no model yet\nhelp: type one, or `load model.pmj`"
#define NO_FIT_YET "there is no fit yet\nhelp: `sample` makes one"

typedef struct {
    char *name;
    pmjit_model *model; /* NULL for draws that came without one */
    pmjit_draws *draws;
} StoredFit;

struct Store {
    char *text; /* of the model, or NULL */
    pmjit_data *data;
    Libraries libraries;
    StoredFit *fits; /* the latest last */
    size_t fit_count;
    size_t kept_count, unnamed_count; /* of all the fits that there have been */
    const char *next_name;            /* for the next fit, or NULL to number it */
};

/* The model's text if `word` stands for it, and the fit that `word` names. Otherwise NULL. */
const char *store_text(const Store *store, const char *word);
StoredFit *store_fit(const Store *store, const char *word);
StoredFit *store_latest_fit(const Store *store);

/* Takes over the model and the draws, and leaves NULL in their place, unless there is no store or no draw.
 * A fit of the same name makes way. */
void store_keep_fit(Store *store, pmjit_model **model, pmjit_draws **draws);
void store_remove_fit(Store *store, StoredFit *fit);

void store_free(Store *store);

#endif
