#include "jit/cache/key.h"

#include <link.h>
#include <llvm-c/BitWriter.h>
#include <llvm-c/Core.h>
#include <llvm-c/TargetMachine.h>
#include <string.h>

#include "jit/tune/choices.h"

static Digest add_text(Digest key, const char *text)
{
    return digest_add(key, text, strlen(text));
}

Digest key_of_processor(const Target *target)
{
    char *name = LLVMGetHostCPUName(), *features = LLVMGetHostCPUFeatures();
    Digest key = add_text(add_text((Digest){0}, name), features);
    LLVMDisposeMessage(name);
    LLVMDisposeMessage(features);
    return add_text(key, target->is_host ? "native" : target->cpu);
}

static bool holds_this_code(const struct dl_phdr_info *binary)
{
    for (int i = 0; i < binary->dlpi_phnum; i++) {
        const Elf64_Phdr *segment = &binary->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD &&
            (uintptr_t)key_of_code - (binary->dlpi_addr + segment->p_vaddr) < segment->p_memsz)
            return true;
    }
    return false;
}

/* The linker's build id is among a binary's notes. */
static int add_notes(struct dl_phdr_info *binary, size_t size, void *context)
{
    (void)size;
    Digest *key = context;
    if (!holds_this_code(binary))
        return 0;
    for (int i = 0; i < binary->dlpi_phnum; i++) {
        const Elf64_Phdr *segment = &binary->dlpi_phdr[i];
        if (segment->p_type ==
            PT_NOTE) /* NOLINTNEXTLINE(performance-no-int-to-ptr): as the loader gives it */
            *key = digest_add(*key, (const void *)(binary->dlpi_addr + segment->p_vaddr), segment->p_memsz);
    }
    return 1;
}

Digest key_of_build(const Target *target)
{
    Digest key = add_text(add_text(key_of_processor(target), choices_text(target).text), PMJIT_VERSION);
    dl_iterate_phdr(add_notes, &key);
    unsigned numbers[4] = {target->is_hasty};
    LLVMGetVersion(&numbers[1], &numbers[2], &numbers[3]);
    return digest_add(key, numbers, sizeof numbers);
}

Digest key_of_code(LLVMModuleRef module, const Target *target)
{
    Digest key = key_of_build(target);
    LLVMMemoryBufferRef bitcode = LLVMWriteBitcodeToMemoryBuffer(module);
    key = digest_add(key, LLVMGetBufferStart(bitcode), LLVMGetBufferSize(bitcode));
    LLVMDisposeMemoryBuffer(bitcode);
    return key;
}
