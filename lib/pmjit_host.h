/* Part of pmjit.h: a host's functions. */
#ifndef PMJIT_HOST_H
#define PMJIT_HOST_H

#endif
