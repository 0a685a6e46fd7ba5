/* The files behind the cache: what is trusted, and what is kept. */
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "jit/cache/shelf.h"
#include "lib/base/memory.h"
#include "tests/support/run.h"

static ShelfName name_of(int number)
{
    return shelf_name((Digest){(uint64_t)number, 0}, ".code");
}

static bool holds(int number, const char *wanted)
{
    size_t size;
    char *found = shelf_read("a/b", name_of(number), &size);
    bool is_held = found != NULL;
    if (is_held)
        ck_assert(size == strlen(wanted) && strcmp(found, wanted) == 0);
    mem_free(found);
    return is_held;
}

static bool put(int number, const char *text)
{
    return shelf_write("a/b", name_of(number), text, strlen(text), NULL);
}

START_TEST(files_are_private_whatever_the_umask)
{
    umask(0);
    ck_assert(!holds(1, "") && put(1, "first") && holds(1, "first") && !holds(2, ""));
    ck_assert_str_eq(run_shell("stat -c %%a a a/b a/b/*").out, "700\n700\n600\n");
}
END_TEST

static const char *const damages[] = {": > $f",
                                      "truncate -s -1 $f",
                                      "echo >> $f",
                                      "sed -i s/first/fiRst/ $f",
                                      "sed -i 's/pmjit 1/pmjit 2/' $f",
                                      "cp a/b/*2.code $f",
                                      "chmod g+w $f",
                                      "mv $f moved; ln -s ../../moved $f",
                                      "rm $f; mkfifo $f"};

START_TEST(a_damaged_file_is_passed_over_and_replaced)
{
    ck_assert(put(1, "first") && put(2, "other"));
    Run run = run_shell("f=a/b/%s; %s", name_of(1).text, damages[_i]);
    ASSERT_STATUS(run, 0);
    ck_assert(!holds(1, ""));
    ck_assert(put(1, "again") && holds(1, "again"));
}
END_TEST

START_TEST(a_folder_that_is_not_ours_alone_is_refused)
{
    ck_assert(put(1, "first"));
    ck_assert_int_eq(chmod("a/b", 0707), 0);
    ck_assert(!holds(1, "") && !put(2, "other"));
    ck_assert_int_eq(chmod("a/b", 0700), 0);
    ck_assert(holds(1, "first"));
    if (chown("a/b", geteuid() + 1, (gid_t)-1) == 0) /* only root can */
        ck_assert(!holds(1, "") && !put(2, "other"));
}
END_TEST

START_TEST(the_least_recently_used_go_first)
{
    ck_assert(put(1, "used") && put(2, "unused"));
    run_shell("cd a/b; touch -d 2001-01-01 *1.code notes; touch -d 2002-01-01 *2.code\n"
              "touch -d 2003-01-01 $(seq -f 'f%%031g.code' %d)",
              SHELF_MOST_FILES - 2);
    ck_assert(holds(1, "used") && put(3, "new"));
    ck_assert(holds(1, "used") && !holds(2, "") && holds(3, "new"));
    ck_assert_str_eq(run_shell("ls a/b/notes; ls a/b/*.code | wc -l").out, "a/b/notes\n1000\n");
}
END_TEST

START_TEST(the_bytes_are_bounded)
{
    ck_assert(put(1, "old") && put(2, "older"));
    run_shell("cd a/b; truncate -s %d *; touch -d 2002-01-01 *1.code; touch -d 2001-01-01 *2.code",
              SHELF_MOST_BYTES / 2);
    ck_assert(put(3, "new") && holds(3, "new"));
    ck_assert_str_eq(run_shell("ls a/b | cut -c 32-").out, "1.code\n3.code\n");
}
END_TEST

START_TEST(a_reader_never_sees_half_of_a_write)
{
    enum { WRITERS = 3, TURNS = 100 };
    ck_assert(put(1, "the same text"));
    for (int writer = 0; writer < WRITERS; writer++)
        if (fork() == 0) {
            bool is_sound = true;
            for (int turn = 0; turn < TURNS; turn++)
                is_sound &= put(1, "the same text") && holds(1, "the same text");
            _exit(!is_sound);
        }
    for (int writer = 0, status; writer < WRITERS; writer++)
        ck_assert(wait(&status) > 0 && status == 0);
    ck_assert_str_eq(run_shell("ls a/b | wc -l").out, "1\n");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("shelf");
    TCase *tests = tcase_create("shelf");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_test(tests, files_are_private_whatever_the_umask);
    tcase_add_loop_test(tests, a_damaged_file_is_passed_over_and_replaced, 0, COUNT(damages));
    tcase_add_test(tests, a_folder_that_is_not_ours_alone_is_refused);
    tcase_add_test(tests, the_least_recently_used_go_first);
    tcase_add_test(tests, the_bytes_are_bounded);
    tcase_add_test(tests, a_reader_never_sees_half_of_a_write);
    suite_add_tcase(suite, tests);
    return suite;
}
