/* The score is concave in the weights. Each step moves the best amount of weight from the fit with the least
 * slope to that with the most, so a fit that adds nothing gets exactly 0. */
#include "sampler/loo/stacking.h"

#include <math.h>

#include "lib/base/memory.h"

/* The most that a unit of weight may still gain, for each observation. */
static const double TOLERANCE = 1e-9;

enum { MOST_STEPS = 2000, BISECTIONS = 44 };

typedef struct {
    const double *densities;
    double *mixture;
    size_t count;
} Stack;

static void to_relative_densities(double *elpds, size_t fits, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        double highest = -HUGE_VAL;
        for (size_t fit = 0; fit < fits; fit++)
            highest = fmax(highest, elpds[fit * count + i]);
        for (size_t fit = 0; fit < fits; fit++)
            elpds[fit * count + i] = exp(elpds[fit * count + i] - highest);
    }
}

static void mix(Stack *stack, const double *weights, size_t fits)
{
    for (size_t i = 0; i < stack->count; i++) {
        stack->mixture[i] = 0;
        for (size_t fit = 0; fit < fits; fit++)
            stack->mixture[i] += weights[fit] * stack->densities[fit * stack->count + i];
    }
}

/* The slope of the score as weight moves between two fits, once `amount` has. */
static double slope_of_move(const Stack *stack, size_t from, size_t to, double amount)
{
    double slope = 0;
    for (size_t i = 0; i < stack->count; i++) {
        double change = stack->densities[to * stack->count + i] - stack->densities[from * stack->count + i];
        double mixed = stack->mixture[i] + amount * change;
        slope += mixed > 0 ? change / mixed : -HUGE_VAL;
    }
    return slope;
}

static double best_amount(const Stack *stack, size_t from, size_t to, double most)
{
    if (slope_of_move(stack, from, to, most) >= 0)
        return most;
    double least = 0;
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (least + most) / 2;
        *(slope_of_move(stack, from, to, middle) > 0 ? &least : &most) = middle;
    }
    return least;
}

/* Returns false if the weights were already the best. */
static bool improve(Stack *stack, double *weights, size_t fits)
{
    mix(stack, weights, fits);
    size_t from = 0, to = 0;
    double lowest = HUGE_VAL, highest = -HUGE_VAL;
    for (size_t fit = 0; fit < fits; fit++) {
        double slope = slope_of_move(stack, 0, fit, 0);
        if (slope > highest) {
            highest = slope;
            to = fit;
        }
        if (slope < lowest && weights[fit] > 0) {
            lowest = slope;
            from = fit;
        }
    }
    if (!(highest - lowest > TOLERANCE * (double)stack->count))
        return false;
    double amount = best_amount(stack, from, to, weights[from]);
    weights[from] -= amount;
    weights[to] += amount;
    return amount > 0;
}

bool stacking_weights(double *elpds, size_t fits, size_t observations, double *weights)
{
    Stack stack = {elpds, mem_alloc(observations, sizeof(double)), observations};
    if (!stack.mixture)
        return false;
    to_relative_densities(elpds, fits, observations);
    for (size_t fit = 0; fit < fits; fit++)
        weights[fit] = 1 / (double)fits;
    for (int step = 0; step < MOST_STEPS && improve(&stack, weights, fits); step++)
        continue;
    mem_free(stack.mixture);
    return true;
}
