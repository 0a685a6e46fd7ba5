#include "jit/code.h"

#include <llvm-c/Analysis.h>
#include <llvm-c/LLJIT.h>
#include <llvm-c/Target.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <pthread.h>
#include <string.h>

#include "jit/cache/key.h"
#include "jit/cache/shelf.h"
#include "jit/emit/emit.h"
#include "jit/externals.h"
#include "lib/base/memory.h"

#define TRIPLE "x86_64-unknown-linux-gnu"

/* Our own passes have done the optimising, and each of LLVM's costs compile time. */
#define LLVM_PIPELINE "function(mem2reg,early-cse)"

static void start_llvm(void)
{
    LLVMInitializeX86TargetInfo();
    LLVMInitializeX86Target();
    LLVMInitializeX86TargetMC();
    LLVMInitializeX86AsmPrinter();
}

static bool succeeded(LLVMErrorRef failure, const char *doing, pmjit_error **error)
{
    if (!failure)
        return true;
    char *message = LLVMGetErrorMessage(failure);
    error_set(error, PMJIT_ERROR_INTERNAL, "LLVM failed while %s: %s", doing, message);
    LLVMDisposeErrorMessage(message);
    return false;
}

static bool fail_with(char *message, const char *doing, pmjit_error **error)
{
    error_set(error, PMJIT_ERROR_INTERNAL, "LLVM failed while %s: %s", doing, message);
    LLVMDisposeMessage(message);
    return false;
}

static LLVMTargetMachineRef new_machine(const Target *target)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_llvm);
    char *features = target->is_host ? LLVMGetHostCPUFeatures() : NULL;
    LLVMTargetMachineRef machine = LLVMCreateTargetMachine(
        LLVMGetTargetFromName("x86-64"), TRIPLE, target->is_host ? target->cpu : level_name(target->level),
        features ? features : "", target->is_hasty ? LLVMCodeGenLevelNone : LLVMCodeGenLevelLess,
        LLVMRelocPIC, LLVMCodeModelSmall);
    LLVMDisposeMessage(features);
    return machine;
}

/* The time of LLVM's better register allocator grows with the square of a function's length. */
Target target_for_program(Target target, const Program *program)
{
    enum { MOST_OPTIMISED_INSTRUCTIONS = 50000 };
    target.is_hasty |= program->instructions > MOST_OPTIMISED_INSTRUCTIONS;
    return target;
}

/* A module on its way to machine code. */
typedef struct {
    Target target;
    LLVMTargetMachineRef machine;
    Emission emission;
} Translation;

static void emit(void *context)
{
    emit_program(context);
}

static bool translate(Translation *translation, Program *program, const Target *target, pmjit_error **error)
{
    LLVMContextRef context = LLVMContextCreate();
    LLVMModuleRef module = LLVMModuleCreateWithNameInContext("model", context);
    translation->target = target_for_program(*target, program);
    translation->machine = new_machine(&translation->target);
    translation->emission = (Emission){.program = program,
                                       .target = &translation->target,
                                       .module = module,
                                       .builder = LLVMCreateBuilderInContext(context)};
    LLVMTargetDataRef layout = LLVMCreateTargetDataLayout(translation->machine);
    LLVMSetTarget(module, TRIPLE);
    LLVMSetModuleDataLayout(module, layout);
    LLVMDisposeTargetData(layout);
    return trap_run(&program->trap, emit, &translation->emission, error);
}

static bool optimise(Translation *translation, pmjit_error **error)
{
    LLVMModuleRef module = translation->emission.module;
    char *message = NULL;
    if (LLVMVerifyModule(module, LLVMReturnStatusAction, &message))
        return fail_with(message, "checking the code", error);
    LLVMDisposeMessage(message);
    LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
    LLVMErrorRef failure = LLVMRunPasses(module, LLVM_PIPELINE, translation->machine, options);
    LLVMDisposePassBuilderOptions(options);
    return succeeded(failure, "optimising", error);
}

static void translation_free(Translation *translation)
{
    LLVMContextRef context = LLVMGetModuleContext(translation->emission.module);
    LLVMDisposeBuilder(translation->emission.builder);
    LLVMDisposeModule(translation->emission.module);
    LLVMContextDispose(context);
    LLVMDisposeTargetMachine(translation->machine);
    mem_free(translation->emission.constants);
}

static LLVMMemoryBufferRef generate(Translation *translation, LLVMCodeGenFileType type, pmjit_error **error)
{
    LLVMMemoryBufferRef buffer = NULL;
    char *message = NULL;
    if (LLVMTargetMachineEmitToMemoryBuffer(translation->machine, translation->emission.module, type,
                                            &message, &buffer))
        fail_with(message, "generating code", error);
    return buffer;
}

/* The object file holds only names, so a cached one is linked to this model's data and functions. */
static uintptr_t address_for(const Code *code, const char *name)
{
    if (strcmp(name, CONSTANTS_SYMBOL) == 0)
        return (uintptr_t)code->constants;
    if (strncmp(name, HOST_PREFIX, strlen(HOST_PREFIX)) == 0)
        return (uintptr_t)host_registry_find(code->host_functions, name + strlen(HOST_PREFIX));
    return external_address(name);
}

/* ORC asks for each symbol that the object needs. Only ours are ever defined. */
static LLVMErrorRef define_externals(LLVMOrcDefinitionGeneratorRef generator, void *context,
                                     LLVMOrcLookupStateRef *state, LLVMOrcLookupKind kind,
                                     LLVMOrcJITDylibRef library, LLVMOrcJITDylibLookupFlags flags,
                                     LLVMOrcCLookupSet wanted, size_t count)
{
    (void)generator, (void)state, (void)kind, (void)flags;
    for (size_t i = 0; i < count; i++) {
        const char *name = LLVMOrcSymbolStringPoolEntryStr(wanted[i].Name);
        uintptr_t address = address_for(context, name);
        if (!address)
            continue;
        LLVMOrcRetainSymbolStringPoolEntry(wanted[i].Name);
        LLVMOrcCSymbolMapPair pair = {wanted[i].Name, {address, {LLVMJITSymbolGenericFlagsExported, 0}}};
        LLVMOrcMaterializationUnitRef unit = LLVMOrcAbsoluteSymbols(&pair, 1);
        LLVMErrorRef failure = LLVMOrcJITDylibDefine(library, unit);
        if (failure) {
            LLVMOrcDisposeMaterializationUnit(unit);
            return failure;
        }
    }
    return NULL;
}

/* ORC would print these. The lookup fails too, and that is reported. */
static void ignore_error(void *context, LLVMErrorRef failure)
{
    (void)context;
    LLVMConsumeError(failure);
}

static bool link_object(Code *code, LLVMMemoryBufferRef object, pmjit_error **error)
{
    code->digest = digest_add((Digest){0}, LLVMGetBufferStart(object), LLVMGetBufferSize(object));
    if (!succeeded(LLVMOrcCreateLLJIT(&code->linker, NULL), "starting its linker", error)) {
        LLVMDisposeMemoryBuffer(object);
        return false;
    }
    LLVMOrcExecutionSessionSetErrorReporter(LLVMOrcLLJITGetExecutionSession(code->linker), ignore_error,
                                            NULL);
    LLVMOrcJITDylibRef library = LLVMOrcLLJITGetMainJITDylib(code->linker);
    LLVMOrcJITDylibAddGenerator(library,
                                LLVMOrcCreateCustomCAPIDefinitionGenerator(define_externals, code, NULL));
    LLVMOrcExecutorAddress address = 0;
    if (!succeeded(LLVMOrcLLJITAddObjectFile(code->linker, library, object), "loading the code", error) ||
        !succeeded(LLVMOrcLLJITLookup(code->linker, &address, ENTRY_SYMBOL), "linking the code", error))
        return false;
    code->function =
        (CodeFunction)address; /* NOLINT(performance-no-int-to-ptr): that is what a linker gives */
    return true;
}

static void unlink_object(Code *code)
{
    if (code->linker)
        LLVMConsumeError(LLVMOrcDisposeLLJIT(code->linker));
    code->linker = NULL;
}

static bool link_from_cache(Code *code, const char *folder, ShelfName name)
{
    size_t size;
    char *bytes = shelf_read(folder, name, &size);
    code->is_from_cache =
        bytes && link_object(code, LLVMCreateMemoryBufferWithMemoryRangeCopy(bytes, size, "model"), NULL);
    mem_free(bytes);
    if (!code->is_from_cache)
        unlink_object(code);
    return code->is_from_cache;
}

static bool make_function(Code *code, Translation *translation, const char *folder, pmjit_error **error)
{
    ShelfName name = {""};
    if (folder) {
        name = shelf_name(key_of_code(translation->emission.module, translation->emission.target), ".code");
        if (link_from_cache(code, folder, name))
            return true;
    }
    LLVMMemoryBufferRef object =
        optimise(translation, error) ? generate(translation, LLVMObjectFile, error) : NULL;
    if (object && folder)
        shelf_write(folder, name, LLVMGetBufferStart(object), LLVMGetBufferSize(object), NULL);
    return object && link_object(code, object, error);
}

bool code_compile_cached(Code *code, Program *program, const Target *target, const char *folder,
                         pmjit_error **error)
{
    Translation translation;
    bool is_emitted = translate(&translation, program, target, error);
    *code = (Code){.workspace_cells = translation.emission.workspace_cells,
                   .has_parts = translation.emission.has_parts,
                   .constants = translation.emission.constants,
                   .constant_bytes = translation.emission.constant_bytes,
                   .host_functions = host_registry_share(program->host_functions)};
    translation.emission.constants = NULL;
    bool is_made = is_emitted && make_function(code, &translation, folder, error);
    translation_free(&translation);
    if (!is_made)
        code_free(code);
    return is_made;
}

bool code_compile(Code *code, Program *program, const Target *target, pmjit_error **error)
{
    return code_compile_cached(code, program, target, NULL, error);
}

static char *listing_of(Translation *translation, Listing listing, pmjit_error **error)
{
    Text text = {0};
    if (listing == LISTING_LLVM) {
        char *printed = LLVMPrintModuleToString(translation->emission.module);
        text_add(&text, printed);
        LLVMDisposeMessage(printed);
    } else {
        LLVMMemoryBufferRef buffer = generate(translation, LLVMAssemblyFile, error);
        if (!buffer)
            return NULL;
        text_add_bytes(&text, LLVMGetBufferStart(buffer), LLVMGetBufferSize(buffer));
        LLVMDisposeMemoryBuffer(buffer);
    }
    char *result = text_finish(&text);
    if (!result)
        error_out_of_memory(error);
    return result;
}

char *code_listing(Program *program, const Target *target, Listing listing, pmjit_error **error)
{
    Translation translation;
    char *text = translate(&translation, program, target, error) && optimise(&translation, error)
                     ? listing_of(&translation, listing, error)
                     : NULL;
    translation_free(&translation);
    return text;
}

void code_free(Code *code)
{
    unlink_object(code);
    mem_free(code->constants);
    pmjit_function_free(code->host_functions);
    *code = (Code){0};
}
