/* `pmjit tune`: measures this machine, and saves its profile. */
#include "tools/cli/input/inputs.h"
#include "tools/cli/output/table.h"
#include "tools/cli/output/writer.h"

static void print_text(const pmjit_tuning *tuning, const char *path)
{
    printf("Speed of each variant on %s, against the best before it:\n\n", pmjit_tuning_cpu(tuning));
    Table table = {.alignments = "lrl", .indent = 2};
    const char *name, *verdict;
    double gain;
    for (size_t i = 0; (name = pmjit_tuning_trial(tuning, i, &gain, &verdict)); i++) {
        table_add(&table, "%s", name);
        table_add(&table, "%.2f", gain);
        table_add(&table, "%s", verdict);
    }
    table_finish(&table, stdout);
    printf("\ntuning   %s\n", pmjit_tuning_choices(tuning));
    if (pmjit_tuning_gain(tuning) > 1)
        printf("gain     %.2f times as fast, on the models that the changes bear on\n",
               pmjit_tuning_gain(tuning));
    else
        puts("gain     none: no change won by more than the noise");
    if (path)
        printf("profile  %s\n", path);
}

static void print_json(const pmjit_tuning *tuning, const char *path)
{
    Writer writer = {0};
    writer_open_object(&writer, NULL);
    writer_text(&writer, "cpu", pmjit_tuning_cpu(tuning));
    writer_text(&writer, "tuning", pmjit_tuning_choices(tuning));
    writer_number(&writer, "gain", pmjit_tuning_gain(tuning));
    if (path)
        writer_text(&writer, "profile", path);
    writer_open_list(&writer, "trials");
    const char *name, *verdict;
    double gain;
    for (size_t i = 0; (name = pmjit_tuning_trial(tuning, i, &gain, &verdict)); i++) {
        writer_open_object(&writer, NULL);
        writer_text(&writer, "variant", name);
        writer_number(&writer, "gain", gain);
        writer_text(&writer, "verdict", verdict);
        writer_close_object(&writer);
    }
    writer_close_list(&writer);
    writer_close_object(&writer);
}

static Status run(const Arguments *arguments)
{
    pmjit_error *error = NULL;
    pmjit_options *options = options_from(arguments, &error);
    pmjit_tuning *tuning = options ? pmjit_tune_machine(options, &error) : NULL;
    pmjit_options_free(options);
    if (!tuning)
        return report_setting_error(error);
    char *path = save_tuning(tuning, arguments);
    if (arguments_has(arguments, "json"))
        print_json(tuning, path);
    else
        print_text(tuning, path);
    pmjit_text_free(path);
    pmjit_tuning_free(tuning);
    return STATUS_OK;
}

const Command tune_command = {
    .name = "tune",
    .summary = "measure this machine, and save the fastest choices for later runs",
    .details = "Times variants of the machine code on small models of its own, and saves the winner as this\n"
               "processor's profile. To tune one model, give --tune to that model's command.",
    .example = "--json",
    .takes_no_model = true,
    .run = run,
};
