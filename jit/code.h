/* From a program to machine code in this process, through LLVM and its ORC linker. */
#ifndef JIT_CODE_H
#define JIT_CODE_H

#include "dsl/ir/program.h"
#include "jit/target.h"
#include "lib/base/digest.h"

/* Code writes none of the first cells of its workspace. They start with its Crew, or NULL, and the rest are
 * for the caller's own use. */
enum { WORKSPACE_HEADER_CELLS = 16 };

/* What generated code is. It reads only the arguments that its program has, so it can be called through the
 * shorter public types. The workspace is aligned to MEM_ALIGNMENT, and its other cells may hold anything. */
typedef double (*CodeFunction)(void *workspace, const double *input, double *output, const double *direction);

typedef struct {
    CodeFunction function;
    size_t workspace_cells;
    void *constants;
    size_t constant_bytes;
    pmjit_function *host_functions; /* a registry, of which it is a holder */
    struct LLVMOrcOpaqueLLJIT *linker;
    Digest digest;  /* of the object file */
    bool has_parts; /* that a crew can share */
    bool is_from_cache;
} Code;

/* What the functions below make of the target that they are given. */
Target target_for_program(Target target, const Program *program);

/* All three use up the program, whose data they move; it can then only be freed. */
bool code_compile(Code *code, Program *program, const Target *target, pmjit_error **error);

/* Takes the object file from the cache in `folder`, or leaves it there. A cache that fails is passed over,
 * and a NULL folder means none. */
bool code_compile_cached(Code *code, Program *program, const Target *target, const char *folder,
                         pmjit_error **error);

typedef enum { LISTING_LLVM, LISTING_ASSEMBLY } Listing;
char *code_listing(Program *program, const Target *target, Listing listing, pmjit_error **error);

/* Accepts one that is all zeros. */
void code_free(Code *code);

#endif
