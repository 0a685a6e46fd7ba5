#include "lib/draws/mapped.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/error.h"
#include "lib/draws/folder.h"

/* A process can have only so many mappings, so short chains are read. The system may map up to a huge page
 * around the one that is touched. */
enum { FEWEST_MAPPED_BYTES = 1 << 20, HUGE_PAGE = 1 << 21 };

void draws_release_values(ChainDraws *chain)
{
    DrawRows *both[] = {&chain->warmup, &chain->rows};
    for (int i = 0; i < 2; i++) {
        if (!both[i]->is_mapped)
            mem_free(both[i]->cells);
        *both[i] = (DrawRows){.length = both[i]->length};
    }
    if (chain->mapping)
        munmap(chain->mapping, chain->mapped_bytes);
    chain->mapping = NULL;
}

/* Both return an errno. */
static int read_rows(const pmjit_draws *draws, DrawRows *rows, int descriptor)
{
    if (!draws_reserve(draws, rows, rows->length, NULL))
        return ENOMEM;
    size_t size = rows->length * draws->columns.names.count * sizeof(double);
    ssize_t count = read(descriptor, rows->cells, size);
    return count < 0 ? errno : (size_t)count < size ? EIO : 0;
}

static int take_values(pmjit_draws *draws, ChainDraws *chain, int descriptor, size_t bytes)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return errno;
    if ((size_t)status.st_size < bytes)
        return ENODATA;
    if (bytes < FEWEST_MAPPED_BYTES) {
        int failure = read_rows(draws, &chain->warmup, descriptor);
        return failure ? failure : read_rows(draws, &chain->rows, descriptor);
    }
    double *cells = mmap(NULL, bytes, PROT_READ, MAP_SHARED, descriptor, 0);
    if (cells == MAP_FAILED)
        return errno;
    chain->mapping = chain->warmup.cells = cells;
    chain->mapped_bytes = bytes;
    chain->rows.cells = cells + chain->warmup.length * draws->columns.names.count;
    chain->warmup.is_mapped = chain->rows.is_mapped = true;
    draws->has_mapped_rows = true;
    return 0;
}

bool draws_map_chain(pmjit_draws *draws, size_t index, const char *path, pmjit_error **error)
{
    ChainDraws *chain = &draws->chains[index];
    draws_release_values(chain);
    size_t bytes = (chain->warmup.length + chain->rows.length) * draws->columns.names.count * sizeof(double);
    if (bytes == 0)
        return true;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    int failure = descriptor < 0 ? errno : take_values(draws, chain, descriptor, bytes);
    if (descriptor >= 0)
        close(descriptor);
    return !failure || folder_error(error, "read the draws in", path, failure);
}

void sweep_end(Sweep *sweep)
{
    for (size_t i = 0; sweep->from && i < sweep->draws->chain_count; i++) {
        const ChainDraws *chain = &sweep->draws->chains[i];
        size_t at = sweep->from - (uintptr_t)chain->mapping;
        if (!chain->mapping || at >= chain->mapped_bytes)
            continue;
        size_t first = at < HUGE_PAGE ? 0 : (at / HUGE_PAGE - 1) * HUGE_PAGE;
        size_t size = SWEEP_BYTES + sweep->draws->columns.names.count * sizeof(double) + 3 * HUGE_PAGE;
        madvise((char *)chain->mapping + first,
                size < chain->mapped_bytes - first ? size : chain->mapped_bytes - first, MADV_DONTNEED);
        break;
    }
    sweep->from = 0;
}
