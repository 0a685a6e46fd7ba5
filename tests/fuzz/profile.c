/* Settings as text: tuning profiles, the files that hold them and cached code, and the stages of warm-up. The
 * first byte says which the rest is. */
#include <stdlib.h>
#include <string.h>

#include "jit/tune/profile.h"
#include "lib/base/memory.h"
#include "sampler/nuts/warmup/recipe.h"
#include "tests/fuzz/support/harness.h"

typedef enum { AS_CHOICES, AS_PROFILE, AS_SHELF_FILE, AS_STAGES } Way;
enum { WAY_COUNT = AS_STAGES + 1, SETTING_BYTES = 2 };

static const char shelved[] = "width=2,math=sleef";
static const Target machine = {.cpu = "x86-64-v3", .level = LEVEL_AVX2, .width = 4};

static ShelfName file_name(void)
{
    return profile_of_machine(&(Settings){.target = machine});
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    ChoicesText usual = choices_text(&machine);
    fuzz_seed("0", usual.text, strlen(usual.text));
    fuzz_seed("1", usual.text, strlen(usual.text));
    REQUIRE(shelf_write(fuzz_path("").text, file_name(), shelved, strlen(shelved), NULL));
    fuzz_seed_files("2", fuzz_path(file_name().text).text);
    fuzz_seed_text("300search, tune(75), tune(200, metric=dense, shrinkage=0.1), tune(50, target=0.9)");
    fuzz_seed_text("3pzwindowed(opening=10, first=5, closing=7, search=no), fisher(60, climb=no, rank=2)");
    fuzz_seed_text("300search(guess=1e-2, lowest=0.1, highest=0.9), fixed-step(windows=3, toward=median)");
    return 0;
}

static bool are_same(const Target *a, const Target *b)
{
    return strcmp(choices_text(a).text, choices_text(b).text) == 0;
}

static void read_choices(const char *text)
{
    pmjit_error *error = NULL;
    Target target = machine, again = {0};
    if (!fuzz_outcome(choices_parse(&target, text, &error), &error))
        REQUIRE(are_same(&target, &machine));
    REQUIRE(choices_parse(&again, choices_text(&target).text, NULL));
    for (ChoiceKind kind = 0; kind < CHOICE_COUNT; kind++)
        REQUIRE(choice_get(&again, kind) == choice_get(&target, kind));
}

static Target apply_profile(void)
{
    FuzzPath folder = fuzz_path("");
    Settings settings = {.target = machine, .profile_folder = folder.text};
    profile_apply(&settings, file_name());
    return settings.target;
}

/* With a true checksum, which no mutation would find. */
static void read_profile(const uint8_t *bytes, size_t size)
{
    fuzz_remove(fuzz_path(file_name().text).text);
    REQUIRE(shelf_write(fuzz_path("").text, file_name(), bytes, size, NULL));
    size_t found_size;
    char *found = shelf_read(fuzz_path("").text, file_name(), &found_size);
    REQUIRE(found && found_size == size && memcmp(found, bytes, size) == 0 && !found[size]);
    mem_free(found);
    int width = apply_profile().width;
    REQUIRE(width == 2 || width == 4);
}

/* libFuzzer learns a checksum from the comparison that it fails, so other contents may pass too. */
static void read_shelf_file(const uint8_t *bytes, size_t size)
{
    FuzzPath path = fuzz_path(file_name().text);
    fuzz_write(path.text, bytes, size);
    Target target = apply_profile();
    size_t found_size, written_size;
    char *found = shelf_read(fuzz_path("").text, file_name(), &found_size);
    if (!found) {
        REQUIRE(are_same(&target, &machine));
        return;
    }
    REQUIRE(shelf_write(fuzz_path("").text, file_name(), found, found_size, NULL));
    char *written = fuzz_read(path.text, &written_size);
    REQUIRE(written_size == size && memcmp(written, bytes, size) == 0);
    free(written);
    mem_free(found);
}

static void read_stages(const uint8_t settings[SETTING_BYTES], const char *text)
{
    bool has_step_size = settings[0] & 4, has_draws = settings[0] & 64;
    size_t draws = (size_t)settings[1] * settings[1];
    pmjit_nuts *nuts = pmjit_nuts_new(NULL);
    REQUIRE(pmjit_nuts_set_metric(nuts, settings[0] & 3, NULL));
    REQUIRE(!has_step_size || pmjit_nuts_set_step_size(nuts, 1, NULL));
    REQUIRE(!has_draws || pmjit_nuts_set_warmup(nuts, draws, NULL));
    pmjit_error *error = NULL;
    pmjit_sampler *sampler =
        pmjit_nuts_add_stages(nuts, text, &error) ? pmjit_nuts_sampler(nuts, &error) : NULL;
    if (fuzz_outcome(sampler, &error))
        REQUIRE(has_draws ? pmjit_sampler_warmup(sampler) == draws
                          : pmjit_sampler_warmup(sampler) <= MOST_WARMUP);
    pmjit_sampler_free(sampler);
    pmjit_nuts_free(nuts);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return 0;
    Way way = *bytes++ % WAY_COUNT;
    char *text = fuzz_string(bytes, --size);
    if (way == AS_CHOICES)
        read_choices(text);
    else if (way == AS_PROFILE)
        read_profile(bytes, size);
    else if (way == AS_SHELF_FILE)
        read_shelf_file(bytes, size);
    else if (size >= SETTING_BYTES)
        read_stages(bytes, text + SETTING_BYTES);
    free(text);
    return 0;
}
