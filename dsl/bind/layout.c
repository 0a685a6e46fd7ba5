#include "dsl/bind/layout.h"

#include <string.h>

#include "lib/base/memory.h"
#include "lib/base/names.h"

pmjit_layout *layout_new(void)
{
    return mem_alloc(1, sizeof(pmjit_layout));
}

void pmjit_layout_free(pmjit_layout *layout)
{
    if (!layout)
        return;
    arena_free(&layout->arena);
    mem_free(layout);
}

const char *pmjit_layout_name(const pmjit_layout *layout)
{
    return layout->name;
}

size_t pmjit_layout_dimension(const pmjit_layout *layout)
{
    return layout->dimension;
}

size_t pmjit_layout_value_count(const pmjit_layout *layout)
{
    return layout->value_count;
}

size_t pmjit_layout_warning_count(const pmjit_layout *layout)
{
    return (size_t)layout->warnings.count;
}

const char *pmjit_layout_warning(const pmjit_layout *layout, size_t index)
{
    return index < pmjit_layout_warning_count(layout) ? layout->warnings.items[index] : NULL;
}

size_t pmjit_layout_variable_count(const pmjit_layout *layout)
{
    return (size_t)layout->variables.count;
}

const pmjit_variable *pmjit_layout_variable(const pmjit_layout *layout, size_t index)
{
    return index < pmjit_layout_variable_count(layout) ? &layout->variables.items[index] : NULL;
}

const pmjit_variable *pmjit_layout_find(const pmjit_layout *layout, const char *name)
{
    /* Without memory to normalise it, the name can still match as it stands. */
    char *normalised = name_normalise(name, strlen(name));
    const pmjit_variable *found = NULL;
    FOR_EACH (variable, layout->variables)
        if (!found && strcmp(variable->name, normalised ? normalised : name) == 0)
            found = variable;
    mem_free(normalised);
    return found;
}

const char *pmjit_variable_name(const pmjit_variable *variable)
{
    return variable->name;
}

pmjit_role pmjit_variable_role(const pmjit_variable *variable)
{
    return variable->role;
}

const char *pmjit_variable_type(const pmjit_variable *variable)
{
    return variable->type;
}

size_t pmjit_variable_rank(const pmjit_variable *variable)
{
    return (size_t)variable->shape.rank;
}

size_t pmjit_variable_extent(const pmjit_variable *variable, size_t axis)
{
    return axis < MAX_RANK ? (size_t)extent(variable->shape, (int)axis) : 1;
}

size_t pmjit_variable_size(const pmjit_variable *variable)
{
    return (size_t)shape_size(variable->shape);
}

const char *pmjit_variable_label(const pmjit_variable *variable, size_t axis, size_t index)
{
    bool has_one = axis < MAX_RANK && variable->labels[axis] && index < pmjit_variable_extent(variable, axis);
    return has_one ? variable->labels[axis][index] : NULL;
}

size_t pmjit_variable_offset(const pmjit_variable *variable)
{
    return variable->offset;
}

size_t pmjit_variable_unconstrained_offset(const pmjit_variable *variable)
{
    return variable->unconstrained_offset;
}

size_t pmjit_variable_unconstrained_size(const pmjit_variable *variable)
{
    return variable->unconstrained_size;
}
