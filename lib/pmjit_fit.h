/* Part of pmjit.h: modes, saved fits and their comparison. */
#ifndef PMJIT_FIT_H
#define PMJIT_FIT_H

#endif
