/* Draws made by hand, and reading back the data of a report's page. */
#ifndef TESTS_SAMPLER_REPORT_REPORTS_H
#define TESTS_SAMPLER_REPORT_REPORTS_H

#include <jansson.h>
#include <math.h>

#include "lib/base/memory.h"
#include "lib/pmjit.h"
#include "tests/support/run.h"

static const char *const HOSTILE_LABELS[] = {"</script><script>alert(1)</script>",
                                             "<img src=x onerror=alert(2)>", "\"q\" 'r' \\ &amp; <!--",
                                             "a\xe2\x80\xa8z\n", "\xff\xc0 b"};
enum { HOSTILE_COUNT = COUNT(HOSTILE_LABELS) };

typedef struct {
    pmjit_random *random;
    size_t chain, draw, column;
} Cell;

typedef double (*CellMaker)(Cell cell);

static inline double normal(Cell cell)
{
    double value;
    pmjit_random_normals(cell.random, &value, 1);
    return value;
}

/* The `statistics`, which are NULL or end in NULL, and then a vector `x` of `size` cells. */
static inline pmjit_draws *make_draws(size_t chains, size_t length, const char *const *statistics,
                                      size_t size, CellMaker make)
{
    pmjit_draws *draws = pmjit_draws_new("Made", chains, NULL);
    for (; statistics && *statistics; statistics++)
        ck_assert(pmjit_draws_add_statistic(draws, *statistics, NULL));
    ck_assert(pmjit_draws_add_variable(draws, "x", 1, &size, NULL));
    size_t width = pmjit_draws_column_count(draws);
    double *cells = mem_alloc(length * width, sizeof *cells);
    pmjit_random *random = pmjit_random_new(1, 0, NULL);
    for (size_t chain = 0; chain < chains; chain++) {
        for (size_t i = 0; i < length * width; i++)
            cells[i] = make((Cell){random, chain, i / width, i % width});
        ck_assert(pmjit_draws_add_rows(draws, chain, cells, length, NULL));
    }
    pmjit_random_free(random);
    mem_free(cells);
    return draws;
}

/* Jansson also refuses text that is not UTF-8. */
static inline json_t *data_of(const char *page)
{
    const char *start = strstr(page, "application/json\">");
    ck_assert_ptr_nonnull(start);
    start = strchr(start, '>') + 1;
    json_error_t error;
    json_t *data = json_loadb(start, (size_t)(strstr(start, "</script>") - start), 0, &error);
    ck_assert_msg(data, "%s", error.text);
    return data;
}

#endif
