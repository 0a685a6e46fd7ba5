/* The latest draws of warm-up and their gradients, for the fits that need more than running sums. */
#ifndef SAMPLER_NUTS_WARMUP_HISTORY_H
#define SAMPLER_NUTS_WARMUP_HISTORY_H

#include "sampler/nuts/dynamics/loops.h"

typedef struct {
    size_t dimension, capacity;
    size_t added; /* point number i is in column i % capacity */
    double *positions, *gradients;
} History;

/* With no capacity it keeps nothing. Release it even if this fails. */
bool draw_history_init(History *history, size_t dimension, size_t capacity);
void draw_history_release(History *history);

void draw_history_add(History *history, const Point *point);

/* How many of the latest `wanted` points it has. */
size_t draw_history_available(const History *history, size_t wanted);

/* Writes the latest `count` as the columns of two matrices, oldest first, each less its mean. */
void draw_history_centre(const History *history, size_t count, double *positions, double *gradients);

#endif
