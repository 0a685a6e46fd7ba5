#include "tools/cli/input/starts.h"

#include <math.h>
#include <stdlib.h>
#include <sys/random.h>

#include "tools/cli/output/writer.h"

uint64_t fresh_seed(void)
{
    uint32_t bits;
    if (getentropy(&bits, sizeof bits) != 0)
        return (uint64_t)(clock_seconds() * 1e9) % 1000000000;
    return bits % 1000000000;
}

Status start_read(const Points *points, size_t index, const Compiled *compiled, double *u)
{
    bool *given = allocate(compiled->dimension, sizeof *given);
    Status status = points_read_some(points, index, compiled, u, given) ? STATUS_OK : STATUS_FAULT;
    for (size_t i = 0; status == STATUS_OK && i < compiled->dimension; i++) {
        if (!given[i]) {
            u[i] = NAN;
        } else if (!isfinite(u[i])) {
            status = STATUS_FAULT;
            fprintf(points->messages,
                    "error: %s: element %zu of the unconstrained vector is %s; initial values must be "
                    "finite and strictly inside their bounds\n",
                    points->path, i + 1, number_digits(u[i], 1).text);
        }
    }
    free(given);
    return status;
}

Status start_read_file(const char *word, const Compiled *compiled, double *u)
{
    Points points;
    Status status = points_open(&points, word) ? STATUS_OK : STATUS_FAULT;
    if (status == STATUS_OK && points.count != 1)
        status = report_fault("%s holds %zu points; give one", points.path, points.count);
    if (status == STATUS_OK)
        status = start_read(&points, 0, compiled, u);
    points_free(&points);
    return status;
}
