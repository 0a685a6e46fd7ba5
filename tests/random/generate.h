/* Draws a well-typed model and its data from the grammar. The seed alone decides them. */
#ifndef TESTS_RANDOM_GENERATE_H
#define TESTS_RANDOM_GENERATE_H

#include <stdint.h>

typedef struct {
    char *text, *json;
} RandomModel;

RandomModel random_model(uint64_t seed);
void random_model_free(RandomModel model);

#endif
