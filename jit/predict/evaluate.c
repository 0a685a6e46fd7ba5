/* Evaluating text against data alone. Binding computes all that the data fix, so nothing is compiled. */
#include "dsl/bind/value.h"
#include "jit/build.h"
#include "jit/options.h"
#include "lib/base/memory.h"
#include "lib/random/variates.h"

pmjit_value *pmjit_evaluate(const char *text, const pmjit_data *data, const pmjit_options *options,
                            uint64_t seed, pmjit_error **error)
{
    if (!text) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "the text is NULL");
        return NULL;
    }
    pmjit_value *value = mem_alloc(1, sizeof *value);
    if (!value) {
        error_out_of_memory(error);
        return NULL;
    }
    Script *script =
        script_parse_for_host(text, options && options->source_name ? options->source_name : "input",
                              options_functions(options), options_limits(options), error);
    BindRequest request = {.script = script,
                           .data = data,
                           .purpose = BIND_EVALUATE,
                           .key = variate_key(seed, 0),
                           .value = value};
    Program *program = script ? build_program(&request, (PassSettings){0}, STAGE_BOUND, error) : NULL;
    bool is_done = program;
    program_free(program);
    script_free(script);
    if (is_done)
        return value;
    pmjit_value_free(value);
    return NULL;
}
