/* A sampler's settings, as named numbers for the comments of files. Start from `SettingList list = {0}`. */
#ifndef LIB_DRAWS_SETTINGS_H
#define LIB_DRAWS_SETTINGS_H

#include "lib/draws/text_list.h"

typedef struct {
    TextList names;
    double *values; /* as many */
} SettingList;

/* Both return false if memory ran out. */
bool settings_add(SettingList *list, const char *name, double value);
bool settings_add_all(SettingList *list, const SettingList *others);

/* NaN if there is none. */
double settings_find(const SettingList *list, const char *name);
void settings_release(SettingList *list);

#endif
