/* Made-up data of any length, for models in tests. */
#ifndef TESTS_SUPPORT_SAMPLE_DATA_H
#define TESTS_SUPPORT_SAMPLE_DATA_H

/* JSON, for pmjit_text_free, with `n` and these vectors of that length:
 *   x, y  reals     w  0, 0.5 or 1     z  0 or 1     k  counts
 *   g  in 1:3, with runs of equal values     h  in 1:7, in no order */
char *sample_data(int n);

#endif
