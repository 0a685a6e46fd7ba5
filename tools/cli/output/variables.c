#include "tools/cli/output/variables.h"

#include "tools/cli/output/messages.h"

enum { AXES_TEXT_SIZE = MAX_RANK * 24 }; /* a number and a separator for each axis */

size_t parameter_count(const pmjit_layout *layout)
{
    size_t count = 0;
    while (count < pmjit_layout_variable_count(layout)) {
        pmjit_role role = pmjit_variable_role(pmjit_layout_variable(layout, count));
        if (role != PMJIT_ROLE_PARAMETER && role != PMJIT_ROLE_MISSING)
            break;
        count++;
    }
    return count;
}

size_t total_length(const pmjit_draws *draws)
{
    size_t length = 0;
    for (size_t chain = 0; chain < pmjit_draws_chain_count(draws); chain++)
        length += pmjit_draws_length(draws, chain);
    return length;
}

char *variable_shape_text(const pmjit_variable *variable)
{
    char text[AXES_TEXT_SIZE] = "scalar";
    size_t length = 0;
    for (size_t axis = 0; axis < pmjit_variable_rank(variable); axis++)
        length += (size_t)snprintf(text + length, sizeof text - length, "%s%zu", axis ? "×" : "",
                                   pmjit_variable_extent(variable, axis));
    return format_text("%s", text);
}

char *variable_cell_name(const pmjit_variable *variable, size_t cell)
{
    char indices[AXES_TEXT_SIZE] = "";
    size_t length = 0;
    for (size_t axis = 0; axis < pmjit_variable_rank(variable); axis++) {
        size_t extent = pmjit_variable_extent(variable, axis);
        length += (size_t)snprintf(indices + length, sizeof indices - length, "%c%zu", axis ? ',' : '[',
                                   cell % extent + 1);
        cell /= extent;
    }
    return format_text("%s%s%s", pmjit_variable_name(variable), indices, length ? "]" : "");
}
