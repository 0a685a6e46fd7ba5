/* What lies behind a pmjit_record, and its form as the text of fit.json. */
#ifndef JIT_FIT_RECORD_H
#define JIT_FIT_RECORD_H

#include "lib/base/source.h"
#include "lib/draws/text_list.h"
#include "lib/pmjit.h"

typedef struct {
    char digits[33];
} RecordDigest;

struct pmjit_record {
    char *text, *source_name, *version;
    pmjit_data *data;
    TextList data_paths;
    RecordDigest data_digest;
    int folder_lock; /* the descriptor of the folder where it was saved, or -1 */
};

pmjit_record *record_empty(pmjit_error **error);

RecordDigest record_digest_of_text(const char *text);
RecordDigest record_digest_of_data(const pmjit_data *data);

/* For mem_free, or NULL if memory ran out. */
char *record_to_json(const pmjit_record *record);

/* Fills in all of an empty record but its data. */
bool record_from_json(pmjit_record *record, const Source *json, pmjit_error **error);

/* Whether it begins as a record of any release does. */
bool record_json_is_ours(const Source *json);

#endif
