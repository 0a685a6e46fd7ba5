/* The timed loops of the engines that have a C interface, so that no Python runs between two gradients. */
#include <stddef.h>

typedef double (*ReturnsDensity)(void *model, const double *point, double *gradient);
typedef int (*WritesDensity)(void *model, const double *point, double *density, double *gradient);

/* Each takes the points, which lie end to end, in turn. */
void repeat_returning(ReturnsDensity function, void *model, const double *points, size_t count,
                      size_t dimension, double *gradient, size_t calls);
void repeat_writing(WritesDensity function, void *model, const double *points, size_t count, size_t dimension,
                    double *gradient, size_t calls);

void repeat_returning(ReturnsDensity function, void *model, const double *points, size_t count,
                      size_t dimension, double *gradient, size_t calls)
{
    for (size_t call = 0, at = 0; call < calls; call++, at = at + 1 < count ? at + 1 : 0)
        function(model, points + at * dimension, gradient);
}

void repeat_writing(WritesDensity function, void *model, const double *points, size_t count, size_t dimension,
                    double *gradient, size_t calls)
{
    double density;
    for (size_t call = 0, at = 0; call < calls; call++, at = at + 1 < count ? at + 1 : 0)
        function(model, points + at * dimension, &density, gradient);
}
