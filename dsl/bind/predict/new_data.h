/* New data in place of the fitted. What it lacks is taken from the fit, unless that belongs to the rows that
 * it replaces: then an outcome is all missing, and anything else is an error if the model uses it. */
#ifndef DSL_BIND_PREDICT_NEW_DATA_H
#define DSL_BIND_PREDICT_NEW_DATA_H

#include "dsl/bind/binder.h"

/* Call it once the unknowns have been scanned, and have their fitted data. */
void take_new_data(Binder *b);

/* Warns of a fitted parameter that seems to have a value for each row, if new data has as many other rows. */
void check_rows_of_parameter(Binder *b, const char *name, Shape shape);

#endif
