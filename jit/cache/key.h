/* The digests under which code and profiles are kept. */
#ifndef JIT_CACHE_KEY_H
#define JIT_CACHE_KEY_H

#include <llvm-c/Types.h>

#include "jit/target.h"
#include "lib/base/digest.h"

/* This machine's processor with its features, and the one that the code is for. */
Digest key_of_processor(const Target *target);

/* The same with the tuning, and the builds of pmjit and LLVM. */
Digest key_of_build(const Target *target);

/* All that an object file depends on: that and the module. The data lies outside the code, so data of the
 * same structure shares a key. */
Digest key_of_code(LLVMModuleRef module, const Target *target);

#endif
