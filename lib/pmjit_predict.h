/* Part of pmjit.h: predictions. */
#ifndef PMJIT_PREDICT_H
#define PMJIT_PREDICT_H

#endif
