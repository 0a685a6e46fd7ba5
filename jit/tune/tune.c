/* The public face of the tuner: a pmjit_tuning. */
#include <string.h>

#include "jit/tune/probes.h"
#include "jit/tune/profile.h"
#include "lib/base/memory.h"

struct pmjit_tuning {
    Settings settings; /* where the search starts, and where its result belongs */
    ShelfName profile;
    Search search;
    ChoicesText choices;
};

void pmjit_tuning_free(pmjit_tuning *tuning)
{
    if (tuning)
        settings_free(&tuning->settings);
    mem_free(tuning);
}

static pmjit_tuning *tuning_new(const pmjit_options *options, pmjit_error **error)
{
    pmjit_tuning *tuning = mem_alloc(1, sizeof *tuning);
    if (!tuning)
        error_out_of_memory(error);
    else if (options_settings(options, &tuning->settings, error))
        return tuning;
    pmjit_tuning_free(tuning);
    return NULL;
}

static bool run_search(pmjit_tuning *tuning, const Subject *subjects, size_t count,
                       const pmjit_options *options, pmjit_error **error)
{
    Contest contest = {subjects, count, options ? *options : (pmjit_options){0}};
    contest.options.cache_folder = contest.options.profile_folder = NULL;
    if (!search_choices(&tuning->search, &tuning->settings.target, tuning->settings.asked_width != 0,
                        referee_match, &contest, error))
        return false;
    tuning->choices = choices_text(&tuning->search.best);
    return true;
}

pmjit_tuning *pmjit_tune_machine(const pmjit_options *options, pmjit_error **error)
{
    pmjit_tuning *tuning = tuning_new(options, error);
    if (tuning && run_search(tuning, probes, PROBE_COUNT, options, error)) {
        tuning->profile = profile_of_machine(&tuning->settings);
        return tuning;
    }
    pmjit_tuning_free(tuning);
    return NULL;
}

static bool name_model(pmjit_tuning *tuning, const Subject *subject, const pmjit_options *options,
                       pmjit_error **error)
{
    pmjit_model *model = model_begin(subject->text, subject->data, options, error);
    Program *program = model ? model_build_density(model, STAGE_BOUND, error) : NULL;
    bool is_bound = program != NULL;
    if (is_bound)
        tuning->profile = profile_of_model(model);
    program_free(program);
    pmjit_model_free(model);
    return is_bound;
}

pmjit_tuning *pmjit_tune_model(const char *text, const pmjit_data *data, const pmjit_options *options,
                               pmjit_error **error)
{
    pmjit_tuning *tuning = tuning_new(options, error);
    if (!tuning)
        return NULL;
    profile_apply(&tuning->settings, profile_of_machine(&tuning->settings));
    Subject subject = {text, data, EVERY_CHOICE};
    if (name_model(tuning, &subject, options, error) && run_search(tuning, &subject, 1, options, error))
        return tuning;
    pmjit_tuning_free(tuning);
    return NULL;
}

char *pmjit_tuning_save(const pmjit_tuning *tuning, pmjit_error **error)
{
    const char *folder = tuning->settings.profile_folder, *text = tuning->choices.text;
    if (!folder) {
        error_set(error, PMJIT_ERROR_FILE, "there is no folder for profiles, so the tuning is not saved");
        return NULL;
    }
    if (!shelf_write(folder, tuning->profile, text, strlen(text), error))
        return NULL;
    Text path = {0};
    text_format(&path, "%s/%s", folder, tuning->profile.text);
    char *result = text_finish(&path);
    if (!result)
        error_out_of_memory(error);
    return result;
}

const char *pmjit_tuning_cpu(const pmjit_tuning *tuning)
{
    return tuning->settings.target.cpu;
}

const char *pmjit_tuning_choices(const pmjit_tuning *tuning)
{
    return tuning->choices.text;
}

double pmjit_tuning_gain(const pmjit_tuning *tuning)
{
    return tuning->search.gain;
}

const char *pmjit_tuning_trial(const pmjit_tuning *tuning, size_t index, double *gain, const char **verdict)
{
    static const char *const verdicts[] = {[VERDICT_WRONG] = "wrong",
                                           [VERDICT_SLOWER] = "slower",
                                           [VERDICT_LEVEL] = "level",
                                           [VERDICT_FASTER] = "faster"};
    if (index >= tuning->search.trial_count)
        return NULL;
    const Trial *trial = &tuning->search.trials[index];
    if (gain)
        *gain = trial->gain;
    if (verdict)
        *verdict = verdicts[trial->verdict];
    return trial->name;
}
