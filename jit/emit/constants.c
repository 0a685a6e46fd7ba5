/* All of a function's data lies in one block, so that one register addresses it and the code does not hold
 * it. Each part is followed by a vector's worth of zeros: a valid number, and a valid offset. */
#include <string.h>

#include "jit/emit/emitter.h"
#include "lib/base/memory.h"

static size_t bytes_of(DatumKind kind, int32_t count)
{
    return (size_t)count * (kind == DATUM_PATTERN ? sizeof(int32_t) : sizeof(double));
}

Llvm datum_address(Emitter *e, DatumKind kind, int32_t id, int32_t count)
{
    int32_t key[] = {(int32_t)kind, id, count};
    int64_t *known = digest_map_at(&e->datum_ids, digest_add((Digest){0}, key, sizeof key));
    if (*known < 0) {
        *known = e->data.count;
        POOL_PUSH(&e->program->pool, e->data, (Datum){kind, id, count, e->constant_bytes});
        e->constant_bytes +=
            (bytes_of(kind, count + WORKSPACE_GRAIN) + MEM_ALIGNMENT - 1) / MEM_ALIGNMENT * MEM_ALIGNMENT;
    }
    Llvm offset = int_constant(e, (int64_t)e->data.items[*known].offset, 1);
    return LLVMBuildGEP2(e->builder, LLVMInt8TypeInContext(e->context), e->constants, &offset, 1, "");
}

Llvm load_constant(Emitter *e, LLVMTypeRef type, Llvm address)
{
    static const char invariant[] = "invariant.load";
    Llvm load = LLVMBuildLoad2(e->builder, type, address, "");
    LLVMSetAlignment(load, sizeof(int32_t));
    LLVMSetMetadata(load, LLVMGetMDKindIDInContext(e->context, invariant, sizeof invariant - 1),
                    LLVMMetadataAsValue(e->context, LLVMMDNodeInContext2(e->context, NULL, 0)));
    return load;
}

Llvm listed_offsets(Emitter *e, int32_t pattern, int32_t count, Llvm position, int width)
{
    Llvm address = LLVMBuildGEP2(e->builder, e->int32, datum_address(e, DATUM_PATTERN, pattern, count),
                                 &position, 1, "");
    return LLVMBuildSExt(e->builder, load_constant(e, lanes_of(e->int32, width), address),
                         lanes_of(e->int64, width), "");
}

Llvm index_value(Emitter *e, Index index, Llvm position)
{
    Pattern pattern = e->program->patterns.items[index.pattern];
    Llvm offset = pattern.rows          ? listed_offsets(e, index.pattern, pattern.rows, position, 1)
                  : pattern.stride == 0 ? int_constant(e, 0, 1)
                  : pattern.stride == 1
                      ? position
                      : LLVMBuildNSWMul(e->builder, position, int_constant(e, pattern.stride, 1), "");
    return index_sum(e, offset, int_constant(e, index.base, 1));
}

Llvm index_sum(Emitter *e, Llvm a, Llvm b)
{
    return LLVMIsNull(a) ? b : LLVMIsNull(b) ? a : LLVMBuildNSWAdd(e->builder, a, b, "");
}

void *gather_constants(Emitter *e)
{
    Program *program = e->program;
    char *block = mem_aligned_untouched(e->constant_bytes, 1);
    if (!block)
        trap_out_of_memory(&program->trap);
    FOR_EACH (datum, e->data) {
        char *start = block + datum->offset;
        size_t end = datum + 1 < e->data.items + e->data.count ? datum[1].offset : e->constant_bytes;
        size_t bytes = bytes_of(datum->kind, datum->count);
        memset(start + bytes, 0, end - datum->offset - bytes);
        if (datum->kind == DATUM_PATTERN) {
            for (int32_t row = 0; row < datum->count; row++)
                ((int32_t *)start)[row] = index_at(program, (Index){0, datum->id}, row);
            continue;
        }
        double **values =
            datum->kind == DATUM_COLUMN ? &program->columns.items[datum->id].values : &program->constants;
        if (*values)
            memcpy(start, *values, bytes);
        pool_release(&program->pool, *values);
        *values = NULL;
    }
    return block;
}
