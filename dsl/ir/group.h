/* Sorting rows, and finding which are alike. The results come from the program's pool. */
#ifndef DSL_IR_GROUP_H
#define DSL_IR_GROUP_H

#include "dsl/ir/program.h"

/* The rows in rising order of an index, with ties in their present order; or NULL if they are so already. */
int32_t *rows_sorted_by(Program *program, Index index, int32_t rows);

/* A division of rows into classes, which are numbered in the order of their first rows. */
typedef struct {
    int32_t count;
    int32_t *of_row; /* NULL if there is just one class, or if there were too many to be worth counting */
} Classes;

/* Rows are alike if a LOAD or a COLUMN is the same in them. Past `limit` classes, each row gets its own. */
Classes classes_of_leaf(Program *program, Ref leaf, int32_t rows, int32_t limit);

/* Rows are alike if they are so in both. Each must have its `of_row`. */
Classes classes_in_both(Program *program, Classes a, Classes b, int32_t rows, int32_t limit);

int32_t *classes_first_rows(Program *program, Classes classes, int32_t rows);

#endif
