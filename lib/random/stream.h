/* Where a random stream stands: the count of the words that it has given. */
#ifndef LIB_RANDOM_STREAM_H
#define LIB_RANDOM_STREAM_H

#include "lib/pmjit.h"

uint64_t random_position(const pmjit_random *random);
void random_seek(pmjit_random *random, uint64_t position);

#endif
