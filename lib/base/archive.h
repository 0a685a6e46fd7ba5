/* Numbers and text as a run of bytes. The same calls write an archive and read it back, so the two cannot
 * drift apart. The first failure is remembered, and reads then give zeros. Bytes are little-endian. */
#ifndef LIB_BASE_ARCHIVE_H
#define LIB_BASE_ARCHIVE_H

#include "lib/base/text.h"
#include "lib/pmjit.h"

/* To write, start from `pmjit_archive archive = {0}`, and end with text_discard(&archive.written). */
struct pmjit_archive {
    bool is_reading, is_spoilt;
    Text written; /* `failed` also tells of memory that ran out while reading */
    const char *at, *end;
};

/* It borrows the bytes. */
pmjit_archive archive_reading(const Text *bytes);

void archive_bytes(pmjit_archive *archive, void *bytes, size_t size);

/* Reading fills an empty Text, or sets a pointer, which stays NULL if it fails; both are for mem_free. */
void archive_block(pmjit_archive *archive, Text *block);
void archive_text(pmjit_archive *archive, char **text);
void archive_new_numbers(pmjit_archive *archive, double **values, size_t count);

static inline bool archive_is_sound(const pmjit_archive *archive)
{
    return !archive->is_spoilt && !archive->written.failed;
}

bool blocks_are_equal(const Text *a, const Text *b);

/* For a whole number, a bool or an enumeration of any type. */
#define ARCHIVE_COUNT(archive, place, most)                    \
    do {                                                       \
        uint64_t count_ = (uint64_t)(place);                   \
        pmjit_archive_count(archive, &count_, (uint64_t)most); \
        if ((archive)->is_reading)                             \
            (place) = (__typeof__(place))count_;               \
    } while (0)

#define ARCHIVE_FLAG(archive, place) ARCHIVE_COUNT(archive, place, 1)
#define ARCHIVE_NUMBER(archive, place) pmjit_archive_numbers(archive, &(place), 1)

#endif
