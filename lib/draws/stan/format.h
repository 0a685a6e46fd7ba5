/* What the writer and the reader of Stan's CSV form agree on. Our own comments start with `pmjit_`, and
 * docs/draws.md lists them. In their lists, `|` parts the items and users' text is percent-encoded. */
#ifndef LIB_DRAWS_STAN_FORMAT_H
#define LIB_DRAWS_STAN_FORMAT_H

/* Raise this when a reader of our files would have to change. */
enum { DRAWS_FORMAT_VERSION = 1 };

#define END_OF_WARMUP "Adaptation terminated"

#endif
