/* The smallest blocks of the triangular kernels, in AVX2 registers. Call only if tiles_available. */
#ifndef LIB_MATH_SMALL_H
#define LIB_MATH_SMALL_H

#include "lib/math/product.h"

enum { SOLVE_BLOCK = 8, CHOLESKY_BLOCK = 16 };

/* T · X = B, where T is a triangle and X overwrites B. A solve from the right is the transpose of this. */
typedef struct {
    int64_t order, count; /* B is order×count */
    View triangle;
    bool upper;
    double *x;
    int64_t down, across;
    int64_t blas_from;
} System;

/* Solves a system of order SOLVE_BLOCK for its first columns, and returns how many those are. */
int64_t small_solve(const System *s);

/* These do what `factorise` and `unfactorise` in triangular.c do, at orders from 5 to CHOLESKY_BLOCK. */
bool small_factorise(int64_t order, double *l, int64_t across);
void small_unfactorise(int64_t order, const double *l, double *w, int64_t across);

#endif
