/* The grammar from which random models are drawn. A rule is model text with holes:
 *
 *   `real AB`          any phrase of that kind, here an A×B matrix. `real *` has the rule's own sizes
 *   `let x real A`     from here to the end of the rule, or to `end`, holes of that kind may use @x
 *   @x                 the name x, with a number that is this use of the rule's own
 *   #A                 a size
 *
 * A, B and C are the sizes that the rule was asked for. The rest are drawn when first mentioned:
 * E may be 0, K is at most 4, Q suits a square matrix, N is the longest, T is that of a loop around the hole,
 * and any other is at least 1. A digit stands for itself.
 *
 * Rules keep their values near 1 in size and their arguments valid, and add an `offset` before any jump or
 * kink, so that a density is smooth and finite at nearly every point. */
#ifndef TESTS_RANDOM_GRAMMAR_H
#define TESTS_RANDOM_GRAMMAR_H

#include <stddef.h>

/* Marks at the start of a rule. */
#define LEAF "\1"    /* it may be used where the expression must end */
#define FULL "\2"    /* its sizes must not be 0 */
#define SMALL "\3"   /* they must be from 1 to LARGEST_SQUARE */
#define SWEEP_A "\4" /* it loops over A, for which the loops around it must leave room */
#define SWEEP_B "\5"

enum { ANY_RANK = -1, LARGEST_SQUARE = 20 };

/* Where a phrase's text goes. The last two define @p, and only that name goes in the hole. */
typedef enum { IN_PLACE, IN_DECLARATIONS, IN_FUNCTIONS } Destination;

typedef struct {
    const char *kind;
    int rank;
    Destination destination;
    const char *const *rules;
} Production;

#define RULES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Each ends with an empty entry. The kinds of data are in generate.c. */
extern const Production expression_grammar[], statement_grammar[];

#endif
