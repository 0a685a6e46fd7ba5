#include "tools/cli/input/store.h"

#include <stdlib.h>
#include <string.h>

const char *store_text(const Store *store, const char *word)
{
    return store && strcmp(word, STORE_MODEL) == 0 ? store->text : NULL;
}

StoredFit *store_fit(const Store *store, const char *word)
{
    for (size_t i = 0; store && i < store->fit_count; i++)
        if (strcmp(store->fits[i].name, word) == 0)
            return &store->fits[i];
    return NULL;
}

StoredFit *store_latest_fit(const Store *store)
{
    return store && store->fit_count ? &store->fits[store->fit_count - 1] : NULL;
}

static bool has_rows(const pmjit_draws *draws)
{
    for (size_t chain = 0; chain < pmjit_draws_chain_count(draws); chain++)
        if (pmjit_draws_length(draws, chain) > 0)
            return true;
    return false;
}

static char *numbered_name(Store *store)
{
    for (;;) {
        char *name = format_text("fit%zu", ++store->unnamed_count);
        if (!store_fit(store, name))
            return name;
        free(name);
    }
}

void store_keep_fit(Store *store, pmjit_model **model, pmjit_draws **draws)
{
    if (!store || !*draws || !has_rows(*draws))
        return;
    char *name = store->next_name ? format_text("%s", store->next_name) : numbered_name(store);
    if (store_fit(store, name))
        store_remove_fit(store, store_fit(store, name));
    store->fits = reallocate(store->fits, store->fit_count + 1, sizeof *store->fits);
    store->fits[store->fit_count++] = (StoredFit){name, *model, *draws};
    store->kept_count++;
    *model = NULL;
    *draws = NULL;
}

void store_remove_fit(Store *store, StoredFit *fit)
{
    free(fit->name);
    pmjit_draws_free(fit->draws);
    pmjit_model_free(fit->model);
    memmove(fit, fit + 1, (size_t)(store_latest_fit(store) - fit) * sizeof *fit);
    store->fit_count--;
}

void store_free(Store *store)
{
    while (store->fit_count)
        store_remove_fit(store, store_latest_fit(store));
    free(store->fits);
    libraries_free(&store->libraries);
    free(store->text);
    pmjit_data_free(store->data);
}
