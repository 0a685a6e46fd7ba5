/* The library leaves its host as it found it, and is not upset by the host's locale or folders. */
#include <fcntl.h>
#include <fenv.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xmmintrin.h>

#include "tests/guest/tour.h"
#include "tests/support/run.h"

/* ---- What the host has set ---- */

static void host_handler(int number)
{
    (void)number;
}

static void describe_signals(Text *text)
{
    sigset_t blocked;
    pthread_sigmask(SIG_SETMASK, NULL, &blocked);
    for (int number = 1; number < NSIG; number++) {
        struct sigaction action;
        if (sigaction(number, NULL, &action) == 0)
            text_format(text, "signal %d: %zx %x %d\n", number, (size_t)action.sa_handler,
                        (unsigned)action.sa_flags, sigismember(&blocked, number));
    }
    stack_t stack;
    sigaltstack(NULL, &stack);
    text_format(text, "signal stack: %p\n", stack.ss_sp);
}

/* Any arithmetic raises the flags of exceptions, so only the modes count. */
static char *describe_host(void)
{
    Text text = {0};
    describe_signals(&text);
    fenv_t arithmetic;
    fegetenv(&arithmetic);
    mode_t mask = umask(0);
    umask(mask);
    char *folder = get_current_dir_name();
    text_format(&text, "x87: %x\nSSE: %x\numask: %o\nfolder: %s\nlocale: %s %p\nfiles: %zu\n",
                arithmetic.__control_word, _mm_getcsr() & ~(unsigned)_MM_EXCEPT_MASK, mask, folder,
                setlocale(LC_ALL, NULL), (void *)uselocale((locale_t)0), count_entries("/proc/self/fd"));
    free(folder);
    for (char **variable = environ; *variable; variable++)
        text_format(&text, "%s\n", *variable);
    return text_finish(&text);
}

/* Names the line without its value, which might be a secret of the environment's. */
static void assert_same_lines(const char *before, const char *after)
{
    size_t at = 0, line = 0;
    for (; before[at] && before[at] == after[at]; at++)
        line = before[at] == '\n' ? at + 1 : line;
    ck_assert_msg(before[at] == after[at], "changed: %.*s", (int)strcspn(after + line, ":="), after + line);
}

/* The second round has settings that no library would restore by chance. */
START_TEST(nothing_is_printed_or_changed)
{
    if (_i == 1) {
        const int numbers[] = {SIGINT, SIGPIPE, SIGSEGV, SIGILL, SIGFPE, SIGXFSZ, SIGUSR1};
        for (int i = 0; i < COUNT(numbers); i++)
            sigaction(numbers[i],
                      &(struct sigaction){.sa_handler = host_handler, .sa_flags = (int)SA_RESETHAND}, NULL);
        fesetround(FE_TOWARDZERO);
        _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
        setenv("OPENBLAS_NUM_THREADS", "3", 1);
    }
    fflush(NULL);
    int out = dup(STDOUT_FILENO), err = dup(STDERR_FILENO), printed = creat("printed", S_IRUSR | S_IWUSR);
    ck_assert(dup2(printed, STDOUT_FILENO) >= 0 && dup2(printed, STDERR_FILENO) >= 0);
    char *before = describe_host();
    Scene scene;
    scene_open(&scene);
    for (size_t i = 0; i < STOP_COUNT; i++) {
        digest_of(&stops[i], &scene, 2);
        char *after = describe_host();
        assert_same_lines(before, after);
        pmjit_text_free(after);
    }
    scene_close(&scene);
    fflush(NULL);
    ck_assert(dup2(out, STDOUT_FILENO) >= 0 && dup2(err, STDERR_FILENO) >= 0);
    char *text = read_file("printed");
    ck_assert_str_eq(text, "");
    pmjit_text_free(text);
    pmjit_text_free(before);
}
END_TEST

START_TEST(data_is_read_and_written_alike_under_any_rounding)
{
    static const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    static const double wanted[] = {0.1, -0.3, 1e-30, 1.2345678901234567e25, 5e-324};
    fesetround(modes[_i]);
    pmjit_data *data =
        pmjit_data_from_json("{\"x\": [0.1, -0.3, 1e-30, 1.2345678901234567e25, 5e-324]}", NULL);
    char *json = pmjit_data_to_json(data, NULL, 0, NULL);
    fesetround(FE_TONEAREST);
    pmjit_data *again = pmjit_data_from_json(json, NULL);
    ck_assert_mem_eq(pmjit_array_cells(pmjit_data_find(data, "x")), wanted, sizeof wanted);
    ck_assert_mem_eq(pmjit_array_cells(pmjit_data_find(again, "x")), wanted, sizeof wanted);
    pmjit_data_free(again);
    pmjit_text_free(json);
    pmjit_data_free(data);
}
END_TEST

/* ---- Decimal commas ---- */

/* A whole locale takes seconds to make. localedef warns of what this one lacks, with the status 1. */
static void use_decimal_commas(void)
{
    write_file("comma.txt",
               "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3;3\nEND LC_NUMERIC\n");
    Run run = run_shell("localedef --force --inputfile=comma.txt ./comma");
    char *folder = get_current_dir_name(), number[16];
    setenv("LOCPATH", folder, 1);
    free(folder);
    ck_assert_msg(setlocale(LC_NUMERIC, "comma") != NULL, "the locale was not made: %s", run.err);
    snprintf(number, sizeof number, "%.1f", 1.5);
    ck_assert_str_eq(number, "1,5");
}

START_TEST(decimal_commas_change_no_result_or_file)
{
    Scene scene;
    scene_open(&scene);
    uint64_t wanted[STOP_COUNT];
    for (size_t i = 0; i < STOP_COUNT; i++)
        wanted[i] = digest_of(&stops[i], &scene, 2);
    use_decimal_commas();
    scene_renew_model(&scene);
    for (size_t i = 0; i < STOP_COUNT; i++)
        ck_assert_msg(digest_of(&stops[i], &scene, 2) == wanted[i], "%s differs", stops[i].name);
    ck_assert_str_eq(localeconv()->decimal_point, ",");
    scene_close(&scene);
}
END_TEST

/* ---- Folders that cannot be written ---- */

enum { NOBODY = 65534 };

static size_t generated_for(const char *text, const pmjit_options *options)
{
    pmjit_error *error = NULL;
    pmjit_model *model = pmjit_compile(text, NULL, options, &error);
    ck_assert_msg(model && !error, "%s", pmjit_error_message(error));
    size_t count = pmjit_model_generated_count(model);
    pmjit_model_free(model);
    return count;
}

static void check_read_only_cache(void)
{
    pmjit_options *options = options_with_folder("cache", "cache");
    ck_assert_uint_gt(generated_for("a ~ Normal()", options), 0);
    size_t files = count_entries("cache");
    ck_assert_int_eq(chmod("cache", S_IRUSR | S_IXUSR), 0);
    ck_assert_uint_eq(generated_for("a ~ Normal()", options), 0);
    ck_assert_uint_gt(generated_for("a ~ Cauchy(0, 1)", options), 0);
    pmjit_options_free(options);

    options = options_with_folder("cache", "cache/absent");
    ck_assert_uint_gt(generated_for("a ~ Normal()", options), 0);
    ck_assert_uint_eq(count_entries("cache"), files);
    pmjit_options_free(options);
}

static void check_read_only_profiles(void)
{
    pmjit_options *options = options_with_folder("profile", "cache");
    ck_assert_uint_gt(generated_for("a ~ Normal()", options), 0);
    pmjit_error *error = NULL;
    pmjit_tuning *tuning = pmjit_tune_model("a ~ Normal()", NULL, options, NULL);
    ck_assert(tuning && !pmjit_tuning_save(tuning, &error));
    ASSERT_CONTAINS(pmjit_error_message(error), "Permission denied");
    pmjit_error_free(error);
    pmjit_tuning_free(tuning);
    pmjit_options_free(options);
}

/* No folder is read-only to root, so root runs this as another user. */
START_TEST(a_read_only_folder_is_passed_over)
{
    uid_t user = geteuid();
    ck_assert(user != 0 || (chown(".", NOBODY, NOBODY) == 0 && seteuid(NOBODY) == 0));
    check_read_only_cache();
    check_read_only_profiles();
    ck_assert(chmod("cache", S_IRWXU) == 0 && seteuid(user) == 0);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("state");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, nothing_is_printed_or_changed, 0, 2);
    tcase_add_loop_test(tests, data_is_read_and_written_alike_under_any_rounding, 0, 4);
    tcase_add_test(tests, decimal_commas_change_no_result_or_file);
    tcase_add_test(tests, a_read_only_folder_is_passed_over);
    Suite *suite = suite_create("host_state");
    suite_add_tcase(suite, tests);
    return suite;
}
