#include "lib/base/archive.h"

#include <string.h>

#include "lib/base/memory.h"

pmjit_archive archive_reading(const Text *bytes)
{
    const char *first = bytes->bytes ? bytes->bytes : "";
    return (pmjit_archive){.is_reading = true, .at = first, .end = first + bytes->length};
}

bool pmjit_archive_require(pmjit_archive *archive, bool holds)
{
    archive->is_spoilt |= !holds;
    return archive_is_sound(archive);
}

/* Whether that many items of that size can still be read. Ask before making room for them. */
static bool archive_holds(pmjit_archive *archive, size_t count, size_t size)
{
    return pmjit_archive_require(archive, !archive->is_reading || size == 0 ||
                                              count <= (size_t)(archive->end - archive->at) / size);
}

void archive_bytes(pmjit_archive *archive, void *bytes, size_t size)
{
    if (size == 0)
        return;
    if (!archive->is_reading) {
        text_add_bytes(&archive->written, bytes, size);
    } else if (archive_holds(archive, size, 1)) {
        memcpy(bytes, archive->at, size);
        archive->at += size;
    } else {
        memset(bytes, 0, size);
    }
}

void pmjit_archive_numbers(pmjit_archive *archive, double *values, size_t count)
{
    archive_bytes(archive, values, count * sizeof *values);
}

void pmjit_archive_count(pmjit_archive *archive, uint64_t *value, uint64_t most)
{
    archive_bytes(archive, value, sizeof *value);
    if (archive->is_reading && !pmjit_archive_require(archive, *value <= most))
        *value = 0;
}

void archive_block(pmjit_archive *archive, Text *block)
{
    size_t length = block->length;
    ARCHIVE_COUNT(archive, length, SIZE_MAX);
    if (!archive->is_reading) {
        archive_bytes(archive, block->bytes, length);
    } else if (archive_holds(archive, length, 1)) {
        text_add_bytes(block, archive->at, length);
        archive->at += length;
    }
    archive->written.failed |= block->failed;
}

void archive_text(pmjit_archive *archive, char **text)
{
    Text block = archive->is_reading ? (Text){0} : (Text){.bytes = *text, .length = strlen(*text)};
    archive_block(archive, &block);
    if (!archive->is_reading)
        return;
    if (archive_is_sound(archive))
        archive->written.failed = !(*text = text_finish(&block));
    text_discard(&block);
}

void archive_new_numbers(pmjit_archive *archive, double **values, size_t count)
{
    if (archive->is_reading && archive_holds(archive, count, sizeof **values))
        archive->written.failed = !(*values = mem_alloc(count, sizeof **values));
    if (archive_is_sound(archive))
        pmjit_archive_numbers(archive, *values, count);
}

bool blocks_are_equal(const Text *a, const Text *b)
{
    return a->length == b->length && (a->length == 0 || memcmp(a->bytes, b->bytes, a->length) == 0);
}
