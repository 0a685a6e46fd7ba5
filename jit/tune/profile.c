#include "jit/tune/profile.h"

#include "jit/cache/key.h"
#include "jit/tune/choices.h"
#include "lib/base/memory.h"

/* Raise it when a choice changes its meaning. Older profiles are then not found. */
enum { PROFILE_VERSION = 1 };

static Digest key_of_settings(const Settings *settings)
{
    int numbers[] = {PROFILE_VERSION, settings->asked_width};
    return digest_add(key_of_processor(&settings->target), numbers, sizeof numbers);
}

ShelfName profile_of_machine(const Settings *settings)
{
    return shelf_name(key_of_settings(settings), ".machine");
}

ShelfName profile_of_model(const pmjit_model *model)
{
    Digest key = digest_add(key_of_settings(&model->settings), &model->text_digest, sizeof(Digest));
    key = digest_add(key, &model->settings.passes.disabled, sizeof model->settings.passes.disabled);
    for (size_t i = 0; i < pmjit_layout_variable_count(model->layout); i++) {
        size_t size = pmjit_variable_size(pmjit_layout_variable(model->layout, i));
        key = digest_add(key, &size, sizeof size);
    }
    return shelf_name(key, ".model");
}

void profile_apply(Settings *settings, ShelfName name)
{
    if (!settings->profile_folder || settings->has_given_tuning)
        return;
    size_t size;
    char *text = shelf_read(settings->profile_folder, name, &size);
    Target tuned = settings->target;
    if (text && choices_parse(&tuned, text, NULL) && tuned.width <= widest_at_level(tuned.level) &&
        (!settings->asked_width || tuned.width == settings->asked_width))
        settings->target = tuned;
    mem_free(text);
}
