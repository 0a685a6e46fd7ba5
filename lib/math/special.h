/* Special functions that carry their own partial derivatives. The compiler knows nothing of them but this
 * table: to differentiate a call it raises the call's order, and the prelude calls them by name. */
#ifndef LIB_MATH_SPECIAL_H
#define LIB_MATH_SPECIAL_H

/* How many times to differentiate by each argument: a sum of SPECIAL_BY(argument), counted from 0.
 * The total is at most 2. */
typedef unsigned SpecialOrder;
#define SPECIAL_BY(argument) (1U << (4 * (argument)))

enum { SPECIAL_MAX_ARITY = 3 };

/* Arguments past the arity are ignored. It takes any doubles at all, since unused vector lanes and untaken
 * branches call it too: it returns NaN outside its domain, ends in bounded time, and keeps no state. */
typedef double (*SpecialFunction)(double a, double b, double c, SpecialOrder order);

typedef struct {
    const char *name;
    int arity;
    SpecialFunction evaluate;
} SpecialInfo;

/* Ends with a NULL name. */
extern const SpecialInfo special_functions[];

#endif
