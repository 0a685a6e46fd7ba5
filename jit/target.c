#include "jit/target.h"

#include <llvm-c/Core.h>
#include <llvm-c/TargetMachine.h>
#include <llvm/Config/llvm-config.h>
#include <stdio.h>
#include <string.h>

#include "lib/base/names.h"

/* LLVM prints to standard error, and may abort, on a name that it does not know, and its C interface cannot
 * be asked. These are known to every version from 16 on; the first four are the levels themselves. */
static const struct {
    const char *name;
    int level;
} processors[] = {{"x86-64", 1},
                  {"x86-64-v2", 2},
                  {"x86-64-v3", 3},
                  {"x86-64-v4", 4},
                  {"k8", 1},
                  {"core2", 1},
                  {"nehalem", 2},
                  {"westmere", 2},
                  {"sandybridge", 2},
                  {"ivybridge", 2},
                  {"silvermont", 2},
                  {"goldmont", 2},
                  {"tremont", 2},
                  {"haswell", 3},
                  {"broadwell", 3},
                  {"skylake", 3},
                  {"alderlake", 3},
                  {"raptorlake", 3},
                  {"meteorlake", 3},
                  {"sierraforest", 3},
                  {"znver1", 3},
                  {"znver2", 3},
                  {"znver3", 3},
                  {"znver4", 4},
                  {"skylake-avx512", 4},
                  {"cascadelake", 4},
                  {"cooperlake", 4},
                  {"icelake-client", 4},
                  {"icelake-server", 4},
                  {"tigerlake", 4},
                  {"rocketlake", 4},
                  {"sapphirerapids", 4},
                  {"emeraldrapids", 4},
                  {"graniterapids", 4},
#if LLVM_VERSION_MAJOR > 19 || (LLVM_VERSION_MAJOR == 19 && LLVM_VERSION_MINOR >= 1)
                  {"znver5", 4},
#endif
                  {NULL, 0}};

int host_level(void)
{
    if (!__builtin_cpu_supports("sse4.2") || !__builtin_cpu_supports("popcnt"))
        return LEVEL_SSE2;
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("bmi2"))
        return LEVEL_SSE4;
    bool has_avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
    return has_avx512 ? LEVEL_AVX512 : LEVEL_AVX2;
}

int widest_at_level(int level)
{
    return level == LEVEL_AVX512 ? 8 : level == LEVEL_AVX2 ? 4 : 2;
}

int level_of_cpu(const char *name)
{
    for (int i = 0; processors[i].name; i++)
        if (strcmp(processors[i].name, name) == 0)
            return processors[i].level;
    return 0;
}

const char *level_name(int level)
{
    return processors[level - 1].name;
}

const char *nearest_cpu(const char *name)
{
    NameMatch match = {.wanted = name};
    for (int i = 0; processors[i].name; i++)
        name_match_offer(&match, processors[i].name);
    return match.best;
}

bool target_choose(Target *target, const char *cpu, int width, pmjit_error **error)
{
    if (!cpu && width > widest_at_level(host_level()))
        cpu = level_name(width == 8 ? LEVEL_AVX512 : LEVEL_AVX2);
    *target = (Target){.is_host = !cpu, .level = cpu ? level_of_cpu(cpu) : host_level()};
    char *host = LLVMGetHostCPUName();
    /* A virtual machine may hide its model, and LLVM then names a processor with no 64-bit mode. */
    snprintf(target->cpu, sizeof target->cpu, "%s",
             cpu                       ? cpu
             : strcmp(host, "generic") ? host
                                       : level_name(target->level));
    LLVMDisposeMessage(host);
    target->width = width ? width : widest_at_level(target->level);
    if (target->width > widest_at_level(target->level))
        return error_set(error, PMJIT_ERROR_ARGUMENT, "%s has vectors of at most %d doubles, not %d",
                         target->cpu, widest_at_level(target->level), width);
    return true;
}

bool target_check_runs_here(const Target *target, pmjit_error **error)
{
    static const char *const features[] = {"SSE2", "SSE4.2", "AVX2 and FMA", "AVX-512"};
    if (target->level <= host_level())
        return true;
    return error_set(
        error, PMJIT_ERROR_RUN,
        "code for %s with vectors of %d needs %s, and this processor has only %s\n"
        "help: leave the processor and the vector width to be chosen; `explain` can still print this code",
        target->cpu, target->width, features[target->level - 1], features[host_level() - 1]);
}
