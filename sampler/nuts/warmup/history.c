#include "sampler/nuts/warmup/history.h"

#include <string.h>

#include "lib/base/memory.h"
#include "sampler/nuts/warmup/vectors.h"

bool draw_history_init(History *history, size_t dimension, size_t capacity)
{
    *history = (History){.dimension = dimension, .capacity = capacity};
    return (history->positions = mem_alloc(capacity, dimension * sizeof(double))) &&
           (history->gradients = mem_alloc(capacity, dimension * sizeof(double)));
}

void draw_history_release(History *history)
{
    mem_free(history->positions);
    mem_free(history->gradients);
}

void draw_history_add(History *history, const Point *point)
{
    if (history->capacity == 0)
        return;
    size_t n = history->dimension, column = history->added++ % history->capacity;
    memcpy(history->positions + column * n, point->position, n * sizeof(double));
    memcpy(history->gradients + column * n, point->gradient, n * sizeof(double));
}

size_t draw_history_available(const History *history, size_t wanted)
{
    size_t held = history->added < history->capacity ? history->added : history->capacity;
    return wanted < held ? wanted : held;
}

/* The last column holds the mean until its own turn comes. */
static void centre(const History *history, const double *ring, size_t count, double *out)
{
    size_t n = history->dimension, first = history->added - count;
    double *mean = out + (count - 1) * n;
    memset(mean, 0, n * sizeof *mean);
    for (size_t j = 0; j < count; j++)
        vector_combine(mean, mean, 1 / (double)count, ring + (first + j) % history->capacity * n, n);
    for (size_t j = 0; j < count; j++)
        vector_combine(out + j * n, ring + (first + j) % history->capacity * n, -1, mean, n);
}

void draw_history_centre(const History *history, size_t count, double *positions, double *gradients)
{
    centre(history, history->positions, count, positions);
    centre(history, history->gradients, count, gradients);
}
