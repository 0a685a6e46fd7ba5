/* Records of fits: what they keep, what they refuse to overwrite, and how damage is reported. */
#include <jansson.h>

#include "lib/base/memory.h"
#include "lib/pmjit.h"
#include "tests/support/run.h"

static const char text[] = "# \"σ\" \\ \t 🌱 \x01\n"
                           "a ~ filldist(Normal(), 2)\n"
                           "y ~ Normal(a[town], 1)\n"
                           "shifted := a[1] + shift\n";

static pmjit_record *new_record(void)
{
    static const char table[] = "town,y,private\nOslo,0.1,1\n\"Å, \"\"x\"\"\",,2\nOslo,-1e-300,3\n";
    pmjit_error *error = NULL;
    pmjit_data *data = pmjit_data_new(NULL);
    ck_assert(pmjit_data_add_table(data, table, strlen(table), NULL, NULL));
    ck_assert(pmjit_data_add_assignment(data, "shift=-0.0", NULL));
    pmjit_options *options = pmjit_options_new(NULL);
    ck_assert(pmjit_options_set(options, "source-name", "towns.pmj", NULL));
    pmjit_model *model = pmjit_compile(text, data, options, &error);
    ck_assert_msg(model, "%s", pmjit_error_message(error));
    pmjit_record *record = pmjit_record_new(model, NULL);
    ck_assert(pmjit_record_add_data_path(record, "/no/such/towns.csv", NULL));
    pmjit_model_free(model);
    pmjit_options_free(options);
    pmjit_data_free(data);
    return record;
}

static void save_in(const char *folder)
{
    pmjit_error *error = NULL;
    pmjit_record *record = new_record();
    ck_assert_msg(pmjit_record_save(record, folder, &error), "%s", pmjit_error_message(error));
    pmjit_record_free(record);
}

static void assert_loads_whole(const char *folder)
{
    pmjit_error *error = NULL;
    pmjit_record *record = pmjit_record_load(folder, &error);
    ck_assert_msg(record, "%s", pmjit_error_message(error));
    ck_assert_str_eq(pmjit_record_text(record), text);
    ck_assert_str_eq(pmjit_record_source_name(record), "towns.pmj");
    ck_assert_str_eq(pmjit_record_version(record), PMJIT_VERSION);
    ck_assert_str_eq(pmjit_record_data_path(record, 0), "/no/such/towns.csv");
    ck_assert_ptr_null(pmjit_record_data_path(record, 1));

    /* If this changes, every saved fit counts as damaged. */
    ck_assert_str_eq(pmjit_record_data_digest(record), "1c1c483cfef423512e12298d8e6dbc6c");

    const pmjit_data *data = pmjit_record_data(record);
    ck_assert_uint_eq(pmjit_data_count(data), 3);
    ck_assert_ptr_null(pmjit_data_find(data, "private"));
    const pmjit_array *y = pmjit_data_find(data, "y"), *town = pmjit_data_find(data, "town");
    ck_assert(pmjit_array_cells(y)[0] == 0.1 && pmjit_array_missing(y)[1] &&
              pmjit_array_cells(y)[2] == -1e-300);
    ck_assert_str_eq(pmjit_array_label(town, (size_t)pmjit_array_cells(town)[1] - 1), "Å, \"x\"");
    pmjit_record_free(record);
}

START_TEST(a_record_reads_back_even_if_reformatted)
{
    save_in("deep/fit");
    assert_loads_whole("deep/fit");
    ck_assert_str_eq(run_shell("ls -A deep/fit").out, "fit-data.json\nfit.json\n");

    json_t *json = json_load_file("deep/fit/fit.json", 0, NULL);
    ck_assert_str_eq(json_string_value(json_object_get(json, "text")), text);
    json_object_set_new(json, "added_later", json_pack("[s]", "x"));
    json_dump_file(json, "deep/fit/fit.json", JSON_INDENT(4) | JSON_ENSURE_ASCII | JSON_ESCAPE_SLASH);
    json_decref(json);
    assert_loads_whole("deep/fit/");
}
END_TEST

START_TEST(a_record_binds_as_its_model_did)
{
    pmjit_data *data =
        pmjit_data_from_json("{\"flag\": true, \"unread\": 2, \"ragged\": [[1], [2, 3]], \"lost\": null, "
                             "\"all_lost\": [null, null], \"none\": [], \"rate\": 1}",
                             NULL);
    pmjit_error *error = NULL;
    pmjit_model *model = pmjit_compile("lost ~ Normal(0, flag ? 1 : unread + ragged)\n"
                                       "all_lost ~ Normal(); none ~ Normal()",
                                       data, NULL, &error);
    ck_assert_msg(model, "%s", pmjit_error_message(error));
    pmjit_record *saved = pmjit_record_new(model, NULL);
    ck_assert(pmjit_record_save(saved, "fit", NULL));
    pmjit_record *record = pmjit_record_load("fit", &error);
    pmjit_layout *layout =
        record ? pmjit_check(pmjit_record_text(record), pmjit_record_data(record), NULL, &error) : NULL;
    ck_assert_msg(layout, "%s", pmjit_error_message(error));
    ck_assert_uint_eq(pmjit_layout_dimension(layout), 3);
    ck_assert_int_eq(pmjit_variable_role(pmjit_layout_find(layout, "lost")), PMJIT_ROLE_MISSING);
    ck_assert_ptr_null(pmjit_data_find(pmjit_record_data(record), "rate")); /* a name in the prelude */
    pmjit_layout_free(layout);
    pmjit_record_free(record);
    pmjit_record_free(saved);
    pmjit_model_free(model);
    pmjit_data_free(data);
}
END_TEST

static void assert_not_loaded(const char *folder, const char *words)
{
    pmjit_error *error = NULL;
    ck_assert_ptr_null(pmjit_record_load(folder, &error));
    ck_assert_int_eq(pmjit_error_kind_of(error), PMJIT_ERROR_FILE);
    ASSERT_CONTAINS(pmjit_error_message(error), words);
    pmjit_error_free(error);
}

START_TEST(damage_is_reported)
{
    static const char *const harms[][2] = {
        {"rm fit.json", "has no fit.json"},
        {"echo '{\"y\": 1}' > fit.json", "is not pmjit's record"},
        {"sed -i 's/\"version\": 1,/\"version\": 2, \"new\": {},/' fit.json", "from a later pmjit"},
        {"sed -i 's/Normal()/Cauchy()/' fit.json", "its model is not the one that was fitted"},
        {"sed -i '/source_name/d' fit.json", "a part of it is missing"},
        {"echo x >> fit.json", "is damaged"},
        {"rm fit-data.json", "is damaged or missing"},
        {"truncate -s 60 fit-data.json", "is damaged or missing"},
        {"sed -i 's/0[.]1/0.2/' fit-data.json", "not those that were fitted"},
        {"sed -i 's/Oslo/Bodo/' fit-data.json", "not those that were fitted"},
    };
    save_in("whole");
    for (int i = 0; i < COUNT(harms); i++) {
        ck_assert_int_eq(run_shell("rm -rf fit && cp -r whole fit && cd fit && %s", harms[i][0]).status, 0);
        assert_not_loaded("fit", harms[i][1]);
    }
    assert_not_loaded("nowhere", "No such file");

    char *json = read_file("whole/fit.json");
    for (size_t size = 0; size + 1 < strlen(json); size++) {
        write_bytes("whole/fit.json", json, size);
        assert_not_loaded("whole", "fit.json");
    }
    mem_free(json);
}
END_TEST

static void assert_not_saved(pmjit_record *record, const char *folder, const char *words)
{
    pmjit_error *error = NULL;
    ck_assert(!pmjit_record_save(record, folder, &error));
    ASSERT_CONTAINS(pmjit_error_message(error), words);
    pmjit_error_free(error);
}

START_TEST(nothing_of_use_is_overwritten)
{
    pmjit_record *record = new_record(), *rival = new_record();
    static const char *const files[][2] = {{"fit.json", "no part of a fit"},
                                           {"fit-data.json", "no part of a fit"},
                                           {"chain-7.csv", "earlier run"}};
    for (int i = 0; i < COUNT(files); i++) {
        run_shell("rm -rf fit && mkdir fit && echo mine > fit/%s", files[i][0]);
        assert_not_saved(record, "fit", files[i][1]);
        ck_assert_str_eq(run_shell("cat fit/*").out, "mine\n");
    }

    ck_assert(pmjit_record_save(record, "busy", NULL));
    assert_not_saved(rival, "busy", "another run is writing");
    pmjit_record_free(record);
    ck_assert(pmjit_record_save(rival, "busy", NULL));
    pmjit_record_free(rival);
}
END_TEST

START_TEST(a_failed_allocation_is_an_error)
{
    pmjit_record *record = new_record(), *loaded = NULL;
    for (long count = 0; !loaded; count++) {
        pmjit_error *error = NULL;
        mem_fail_after(count);
        if (pmjit_record_save(record, "fit", &error))
            loaded = pmjit_record_load("fit", &error);
        mem_fail_after(-1);
        ck_assert_msg(loaded || pmjit_error_kind_of(error) == PMJIT_ERROR_MEMORY, "%s",
                      pmjit_error_message(error));
        pmjit_error_free(error);
    }
    ck_assert_str_eq(pmjit_record_text(loaded), text);
    pmjit_record_free(loaded);
    pmjit_record_free(record);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("records");
    TCase *tests = tcase_create("records");
    tcase_set_timeout(tests, 60);
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_test(tests, a_record_reads_back_even_if_reformatted);
    tcase_add_test(tests, a_record_binds_as_its_model_did);
    tcase_add_test(tests, damage_is_reported);
    tcase_add_test(tests, nothing_of_use_is_overwritten);
    tcase_add_test(tests, a_failed_allocation_is_an_error);
    suite_add_tcase(suite, tests);
    return suite;
}
