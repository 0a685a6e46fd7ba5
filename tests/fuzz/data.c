/* Data as JSON, as a table or as an assignment. The first byte says how to read the rest. Whatever is read
 * must come back from its own JSON unchanged. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/fuzz/support/harness.h"

typedef enum {
    AS_EITHER,
    AS_JSON,
    AS_TABLE,
    AS_ASSIGNMENT,
    WITH_POINT,
    WITH_COMMA,
    WITH_LABELS,
    AS_PAIR
} Way;
enum { WAY_COUNT = AS_PAIR + 1, SEPARATOR = '\f' };

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    static const char *const seeds[] = {
        "1{\"a\": [[1, null], [-2.5e3, NaN]], \"b\": true, \"c\": [\"x\", \"\\u00e9\"], \"d\": \"Inf\", "
        "\"e\": {}}",
        "2# note\nTitle\n\n\"body "
        "mass\"\tday\tshare\tok\n\"1,234.5\"\t2024-02-29\t5%\tyes\nNA\t2024-03-01\t7%\tno\n",
        "1{\"pmjit data version\": 1, \"a\": {\"cells\": [], \"shape\": [2000000000, 3, 2000000000, 0]}, "
        "\"b\": {\"fault\": \"x\"}, \"c\": {\"cells\": [null], \"bool\": false}}",
        "3N=10",
        "3x=[[1, 2.5], [null, 4]]",
        "4a,b\n\"1,234\",$5\n2,$6\n",
        "5sep=;\r\na;b\r\n1,5;1.234,5\r\n2;3\r\n",
        "6a,b\n1,2\n01,3\n",
        "7a,b\nx,y\ny,x\n\f{\"a\": [\"y\", \"z\"], \"b\": [1, 2]}"};
    for (size_t i = 0; i < COUNT_OF(seeds); i++)
        fuzz_seed_text(seeds[i]);
    fuzz_seed("0", "\xFF\xFEx\0\n\0001\0", 8);
    fuzz_seed_files("0", "examples/*.json");
    fuzz_seed_files("0", "examples/*.csv");

    pmjit_data *data = pmjit_data_new(NULL);
    const char *table = "a,b,c\nx,1,true\n,NA,false\ny,-0.0,true\n";
    REQUIRE(pmjit_data_add_table(data, table, strlen(table), NULL, NULL));
    char *json = pmjit_data_to_json(data, NULL, 0, NULL);
    fuzz_seed("1", json, strlen(json));
    pmjit_text_free(json);
    pmjit_data_free(data);
    return 0;
}

static bool is_missing(const pmjit_array *array, size_t cell)
{
    return pmjit_array_missing(array) && pmjit_array_missing(array)[cell];
}

static void require_sound(const pmjit_array *array)
{
    size_t size = 1, labels = pmjit_array_label_count(array);
    for (size_t axis = 0; axis < pmjit_array_rank(array); axis++)
        REQUIRE(!__builtin_mul_overflow(size, pmjit_array_extent(array, axis), &size));
    REQUIRE(size == pmjit_array_size(array));
    for (size_t i = 0; i < size; i++) {
        double cell = pmjit_array_cells(array)[i];
        REQUIRE(is_missing(array, i)
                    ? isnan(cell)
                    : !labels || (cell >= 1 && cell <= (double)labels && cell == floor(cell)));
    }
}

static void require_same(const pmjit_array *a, const pmjit_array *b)
{
    REQUIRE(b && !pmjit_array_fault(b) && pmjit_array_rank(a) == pmjit_array_rank(b));
    for (size_t axis = 0; axis < pmjit_array_rank(a); axis++)
        REQUIRE(pmjit_array_extent(a, axis) == pmjit_array_extent(b, axis));
    for (size_t i = 0; i < pmjit_array_size(a); i++) {
        double x = pmjit_array_cells(a)[i], y = pmjit_array_cells(b)[i];
        REQUIRE(isnan(x) ? isnan(y) : x == y && !signbit(x) == !signbit(y));
        REQUIRE(is_missing(a, i) == is_missing(b, i));
    }
    REQUIRE(pmjit_array_label_count(a) == pmjit_array_label_count(b));
    for (size_t i = 0; i < pmjit_array_label_count(a); i++)
        REQUIRE(strcmp(pmjit_array_label(a, i), pmjit_array_label(b, i)) == 0);
}

static void examine(const pmjit_data *data)
{
    char *json = pmjit_data_to_json(data, NULL, 0, NULL);
    pmjit_data *again = pmjit_data_from_json(json, NULL);
    REQUIRE(again);
    for (size_t i = 0; i < pmjit_data_count(data); i++) {
        const pmjit_array *array = pmjit_data_array(data, i);
        fuzz_touch(pmjit_array_header(array));
        fuzz_require_printable(pmjit_array_fault(array));
        fuzz_require_printable(pmjit_array_note(array));
        fuzz_require_printable(pmjit_array_warning(array));
        if (pmjit_array_fault(array))
            continue;
        require_sound(array);
        require_same(array, pmjit_data_find(again, pmjit_array_name(array)));
    }
    pmjit_data_free(again);
    pmjit_text_free(json);
}

static bool add(pmjit_data *data, Way way, const uint8_t *bytes, size_t size, pmjit_error **error)
{
    const char *text = (const char *)bytes;
    switch (way) {
    case AS_JSON: return pmjit_data_add_json(data, text, size, NULL, error);
    case AS_ASSIGNMENT: {
        char *assignment = fuzz_string(bytes, size);
        bool ok = pmjit_data_add_assignment(data, assignment, error);
        free(assignment);
        return ok;
    }
    case WITH_POINT: REQUIRE(pmjit_data_set_option(data, "decimal", "point", NULL)); break;
    case WITH_COMMA: REQUIRE(pmjit_data_set_option(data, "decimal", "comma", NULL)); break;
    case WITH_LABELS: REQUIRE(pmjit_data_set_option(data, "labels", "a", NULL)); break;
    case AS_TABLE: break;
    default: return pmjit_data_add_text(data, text, size, NULL, error);
    }
    return pmjit_data_add_table(data, text, size, NULL, error);
}

static pmjit_data *read_set(Way way, const uint8_t *bytes, size_t size)
{
    pmjit_error *error = NULL;
    pmjit_data *data = pmjit_data_new(NULL);
    if (fuzz_outcome(add(data, way, bytes, size, &error), &error))
        examine(data);
    else
        REQUIRE(pmjit_data_count(data) == 0);
    return data;
}

/* As when a fit meets new data. */
static void read_pair(const uint8_t *bytes, size_t size)
{
    const uint8_t *first = bytes;
    pmjit_data *fitted = read_set(AS_EITHER, first, fuzz_take(&bytes, &size, SEPARATOR));
    pmjit_data *fresh = read_set(AS_EITHER, bytes, size), *recoded = pmjit_data_recode(fresh, fitted, NULL);
    REQUIRE(recoded);
    examine(recoded);
    pmjit_error *error = NULL;
    fuzz_outcome(pmjit_data_merge(fitted, fresh, &error), &error);
    if (fuzz_outcome(pmjit_data_share_labels(fitted, (const char *const[]){"a", "b"}, 2, &error), &error))
        examine(fitted);
    pmjit_data_free(recoded);
    pmjit_data_free(fresh);
    pmjit_data_free(fitted);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return 0;
    Way way = bytes[0] % WAY_COUNT;
    if (way == AS_PAIR)
        read_pair(bytes + 1, size - 1);
    else
        pmjit_data_free(read_set(way, bytes + 1, size - 1));
    return 0;
}
