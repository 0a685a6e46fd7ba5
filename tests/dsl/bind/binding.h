/* What the tests of the binder share. */
#ifndef TESTS_DSL_BIND_BINDING_H
#define TESTS_DSL_BIND_BINDING_H

#include <string.h>

#include "lib/base/text.h"
#include "tests/support/model.h"
#include "tests/support/suite.h"

/* A model, its data, and what to expect of it. */
typedef struct {
    const char *model, *json, *wanted;
} Example;

static inline void assert_contains(const char *text, const char *part)
{
    ck_assert_msg(text && strstr(text, part), "wanted\n%s\nin\n%s", part, text ? text : "nothing");
}

static inline pmjit_layout *layout_of(const Example *example)
{
    pmjit_error *error = NULL;
    pmjit_data *data = pmjit_data_from_json(example->json ? example->json : "{}", NULL);
    pmjit_layout *layout = pmjit_check(example->model, data, NULL, &error);
    ck_assert_msg(layout, "%s", error ? pmjit_error_message(error) : "");
    pmjit_data_free(data);
    return layout;
}

/* `wanted` lists the unconstrained vector, as "a::RealFloat b::Simplex{3}". There must be no warning. */
static inline void assert_parameters(const Example *example)
{
    pmjit_layout *layout = layout_of(example);
    Text text = {0};
    for (size_t i = 0; i < pmjit_layout_variable_count(layout); i++) {
        const pmjit_variable *variable = pmjit_layout_variable(layout, i);
        pmjit_role role = pmjit_variable_role(variable);
        if (role == PMJIT_ROLE_PARAMETER || role == PMJIT_ROLE_MISSING)
            text_format(&text, "%s%s::%s", text.length ? " " : "", pmjit_variable_name(variable),
                        pmjit_variable_type(variable));
    }
    ck_assert_str_eq(text.length ? text.bytes : "", example->wanted);
    ck_assert_pstr_eq(pmjit_layout_warning(layout, 0), NULL);
    text_discard(&text);
    pmjit_layout_free(layout);
}

static inline void assert_warns(const Example *example)
{
    pmjit_layout *layout = layout_of(example);
    assert_contains(pmjit_layout_warning(layout, 0), example->wanted);
    ck_assert_uint_eq(pmjit_layout_warning_count(layout), 1);
    pmjit_layout_free(layout);
}

static inline void assert_refused(const Example *example)
{
    char *message = refusal_of(example->model, example->json);
    assert_contains(message, example->wanted);
    pmjit_text_free(message);
}

#endif
