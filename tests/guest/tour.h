/* A tour of what a host does with the library, through pmjit.h alone. Each stop frees all that it makes, and
 * sums up its results in one number, so a test can repeat it under other conditions and compare. */
#ifndef TESTS_GUEST_TOUR_H
#define TESTS_GUEST_TOUR_H

#include "lib/pmjit.h"

/* What the stops start from. They change none of it, so threads may share one. */
typedef struct {
    pmjit_options *options; /* with a cache in the current folder */
    pmjit_data *data;
    pmjit_model *model;
    pmjit_draws *draws;
} Scene;

void scene_open(Scene *scene);
void scene_close(Scene *scene);

/* Replaces the model with one that has yet to make the code that it makes on first use. */
void scene_renew_model(Scene *scene);

/* Options in which `name` is the absolute path of that folder within the current one. */
pmjit_options *options_with_folder(const char *name, const char *folder);

typedef struct {
    const Scene *scene;
    size_t threads;
    char folder[64]; /* a new one, for its files */
    uint64_t digest;
    pmjit_error *error;
} Visit;

typedef struct {
    const char *name;
    bool (*visit)(Visit *visit);
    bool makes_late_code; /* in the scene's model */
} Stop;

enum { STOP_COUNT = 12 };
extern const Stop stops[STOP_COUNT];

/* It asserts nothing, so any thread may call it. On failure, *error is for pmjit_error_free. */
bool try_stop(const Stop *stop, const Scene *scene, size_t threads, uint64_t *digest, pmjit_error **error);

/* The same, for one that must succeed. */
uint64_t digest_of(const Stop *stop, const Scene *scene, size_t threads);

/* How many names the folder has, such as open files in /proc/self/fd. */
size_t count_entries(const char *folder);

/* A whole number from the environment, which asks for a longer test than the usual one. */
long effort(const char *variable, long usual);

#endif
