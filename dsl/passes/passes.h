/* The passes, each from a valid program to a valid program. pipeline.c puts them in order. */
#ifndef DSL_PASSES_PASSES_H
#define DSL_PASSES_PASSES_H

#include "dsl/ir/program.h"

/* Drops the writes and operations that lead to neither the target nor the output. */
void pass_prune(Program *program);

/* Computes what depends only on data columns, and turns a division by what no row changes into a product. */
void pass_fold(Program *program);

/* Makes terms of the target from the rows of a sum that is only added to it. */
void pass_distribute(Program *program);

/* Makes a matrix operation of a sum that is a dense matrix of data times a vector. */
void pass_product(Program *program);

/* Replaces the rows of a sum of squared linear residuals by a small triangular factor. */
void pass_compress(Program *program);

/* Replaces the many right sides of a solve that is only squared by their means and a triangular factor. */
void pass_scatter(Program *program);

/* Factorises a covariance of decaying or low-rank terms in linear time. Only the second may be followed by a
 * derivative, and neither by two. */
void pass_markov(Program *program);
void pass_markov_with_slopes(Program *program);

/* Drops the rows that fill the half of a matrix that no kernel reads. */
void pass_triangle(Program *program);

/* Splits the target into terms, and gives a term only as many rows as it has distinct ones, with weights. */
void pass_merge(Program *program);

/* Moves what many rows share into a map with fewer rows, and out of scans what does not need to be there. */
void pass_hoist(Program *program);
void pass_hoist_from_scans(Program *program);

/* Lets a scan carry the inverse of the function that it stores, if that is all that it reads. */
void pass_carry(Program *program);

/* Moves out of scans the writes that no later step reads. */
void pass_thin(Program *program);

/* Joins maps that have the same rows and do not depend on each other. */
void pass_fuse(Program *program);

/* Sorts a map's rows by the index that makes its gathers and scatters cheapest. */
void pass_sort(Program *program);

/* Makes a program that also writes the gradient of its target to the output. */
void pass_adjoint(Program *program);

/* Makes a program whose output is the derivative of the present one's, along BUFFER_DIRECTION. */
void pass_tangent(Program *program);

/* Writes logistic, log1pexp and their like in terms of exp and log, which value and derivative then share. */
void pass_expand(Program *program);

/* Writes special functions and powers in long maps as formulas. No derivative may follow it. */
void pass_formulas(Program *program);

/* Writes out the few cheap rows of each step of a scan as one. */
void pass_unroll(Program *program);

/* Turns a sum of logarithms in the target into the logarithm of a product. No derivative may follow it. */
void pass_log_product(Program *program);

/* Loads what an earlier map has computed, where that is cheaper than computing it again. */
void pass_reuse(Program *program);

/* Makes the first addition to a rising run of cells a store, so that they need not be cleared. It fixes the
 * order of the operations, so it comes last. */
void pass_first_write(Program *program);

/* For passes that build a new list of operations: puts it in place of the old. */
void program_replace_operations(Program *program, Operations operations);

/* Appends `sums += cells × vector`, for whole buffers. It takes over `cells`, an m×k matrix from the pool. */
void append_matrix_vector(Program *program, Span statement, double *cells, int32_t m, int32_t k,
                          int32_t vector, int32_t sums, Operations *result);

#endif
