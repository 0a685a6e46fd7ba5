/* `pmjit explain`: prints the model as it stands after a stage of the compiler. */
#include <string.h>

#include "tools/cli/input/inputs.h"
#include "tools/cli/output/writer.h"

static Status explain(const Inputs *inputs, const char *stage, bool json)
{
    pmjit_error *error = NULL;
    char *text = pmjit_explain(inputs->text, inputs->data, inputs->options, stage, &error);
    if (!text)
        return report_setting_error(error);
    if (json) {
        Writer writer = {0};
        writer_open_object(&writer, NULL);
        writer_text(&writer, "stage", stage);
        writer_text(&writer, "text", text);
        writer_close_object(&writer);
    } else {
        bool ends_line = !*text || text[strlen(text) - 1] == '\n';
        printf("%s%s", text, ends_line ? "" : "\n");
    }
    pmjit_text_free(text);
    return STATUS_OK;
}

static Status run(const Arguments *arguments)
{
    const char *stage = arguments_text(arguments, "stage");
    Inputs inputs;
    Status status = inputs_read(&inputs, arguments);
    if (status == STATUS_OK)
        status = explain(&inputs, stage ? stage : "ir", arguments_has(arguments, "json"));
    inputs_free(&inputs);
    return status;
}

const Command explain_command = {
    .name = "explain",
    .summary = "print the model after a stage of the compiler",
    .details =
        "Prints the model after one stage: parsed (ast), bound and simplified (ir), differentiated\n"
        "(adjoint), as LLVM IR (llvm) or as machine code (asm). Nothing is run, so --cpu may name any\n"
        "processor. The stage cost does run the gradient, and prints its time by line of the model.",
    .example = "model.pmj --data data.json --stage asm --cpu x86-64-v3",
    .options =
        (const Option[]){
            {.name = "stage", .value = "NAME", .help = "ast, ir, adjoint, llvm, asm or cost (default ir)"},
            {0},
        },
    .run = run,
};
