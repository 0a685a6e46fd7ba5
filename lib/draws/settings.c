#include "lib/draws/settings.h"

#include <math.h>
#include <string.h>

#include "lib/base/memory.h"

bool settings_add(SettingList *list, const char *name, double value)
{
    double *values = mem_resize(list->values, list->names.count + 1, sizeof *values);
    if (!values)
        return false;
    list->values = values;
    values[list->names.count] = value;
    return text_list_add(&list->names, name);
}

bool settings_add_all(SettingList *list, const SettingList *others)
{
    for (size_t i = 0; i < others->names.count; i++) {
        if (!settings_add(list, others->names.items[i], others->values[i]))
            return false;
    }
    return true;
}

double settings_find(const SettingList *list, const char *name)
{
    for (size_t i = 0; i < list->names.count; i++) {
        if (strcmp(list->names.items[i], name) == 0)
            return list->values[i];
    }
    return NAN;
}

void settings_release(SettingList *list)
{
    text_list_release(&list->names);
    mem_free(list->values);
    list->values = NULL;
}
