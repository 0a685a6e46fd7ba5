/* Data as JSON. Saved data starts with a member that gives its version, and may then hold objects for what
 * lists cannot say:
 *
 *   {"cells": [2, null, 1], "labels": ["Bergen", "Oslo"]}    codes
 *   {"cells": [], "shape": [0, 3]}                           no cells, but more than one axis
 *   {"cells": [null], "bool": false}                         numbers that are all missing
 *   {"fault": "…"}                                           an unusable value */
#ifndef LIB_DATA_JSON_JSON_H
#define LIB_DATA_JSON_JSON_H

#include "lib/data/input.h"

#define JSON_VERSION_KEY "pmjit data version" /* which no model can take for a name */
enum { JSON_VERSION = 1 };

bool json_read(pmjit_data *data, const Input *input, pmjit_error **error);

#endif
