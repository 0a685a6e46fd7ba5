/* `make install` and `make uninstall`, and what they install, as a user meets it outside the checkout. */
#include "lib/pmjit.h"
#include "tests/support/run.h"

/* With this build's files as they are, and never the machine's cache of libraries. */
#define MAKE                                                                             \
    "b=$(realpath build); MAKEFLAGS= make -s -j1 -C project BUILD=\"$b\" LDCONFIG=true " \
    "-o \"$b/pmjit\" -o \"$b/libpmjit.so\" -o \"$b/libpmjit.a\""

#ifdef __SANITIZE_ADDRESS__
#define COMPILER "cc -fuse-ld=lld -fsanitize=address,undefined"
#else
#define COMPILER "cc -fuse-ld=lld"
#endif

START_TEST(the_installed_command_and_libraries_work)
{
    Run run = run_shell(MAKE " install PREFIX=\"$PWD/usr\" && cp examples/seedlings.* examples/c/*.c . &&\n"
                             "usr/bin/pmjit sample seedlings.pmj --data seedlings.json --seed 1");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "tray_mean[1]");

    run =
        run_shell("set -e; export PKG_CONFIG_PATH=usr/lib/pkgconfig; pkg-config --modversion pmjit\n" COMPILER
                  " sampler.c $(pkg-config --cflags --libs pmjit) -lm -o shared\n" COMPILER
                  " sampler.c usr/lib/libpmjit.a -Wl,--as-needed,--strip-debug"
                  " $(pkg-config --static --cflags --libs pmjit) -o static\n"
                  "LD_LIBRARY_PATH=usr/lib ./shared > shared.txt\n"
                  "./static > static.txt\n"
                  "test -s shared.txt; cmp shared.txt static.txt\n"
                  "readelf --dynamic shared static | grep -c 'libpmjit\\.so\\.[0-9]'");
    ASSERT_STATUS(run, 0);
    ck_assert_str_eq(run.out, PMJIT_VERSION "\n1\n");
}
END_TEST

START_TEST(a_staged_install_stays_in_its_folder_and_uninstalls_alone)
{
    Run run =
        run_shell("mkdir -p \"it's here/opt/a b/bin\" && touch \"it's here/opt/a b/bin/other\" &&\n" MAKE
                  " install DESTDIR=\"$PWD/it's here\" PREFIX='/opt/a b' && cd it*/opt/a* &&\n"
                  "find -L . -type f && PKG_CONFIG_PATH=lib/pkgconfig pkg-config --libs pmjit");
    ASSERT_STATUS(run, 0);
    static const char *const expected[] = {"/bin/pmjit\n",       "/lib/libpmjit.so\n", "/lib/libpmjit.a\n",
                                           "/include/pmjit.h\n", "/man1/pmjit.1\n",    "/completions/pmjit\n",
                                           "/_pmjit\n",          "/pmjit.fish\n",      "-L/opt/a\\ b/lib "};
    for (int i = 0; i < COUNT(expected); i++)
        ASSERT_CONTAINS(run.out, expected[i]);

    run = run_shell(MAKE " uninstall DESTDIR=\"$PWD/it's here\" PREFIX='/opt/a b' && find it* ! -type d");
    ASSERT_STATUS(run, 0);
    ck_assert_str_eq(run.out, "it's here/opt/a b/bin/other\n");
}
END_TEST

START_TEST(the_man_page_has_every_option)
{
    Run run = run_shell("groff -k -man -ww -Tutf8 -P-cbou -rLL=200n build/manuals/man > page &&\n"
                        "for command in sample eval loo; do build/pmjit $command --help; done |\n"
                        "    sed -n 's/^  \\(--[a-z-]*\\).*/\\1/p' > options && grep -q chains options &&\n"
                        "while read -r option; do grep -qE -- \"^ +$option( |$)\" page || echo $option; done "
                        "< options");
    ASSERT_STATUS(run, 0);
    ck_assert_str_eq(run.out, "");
    ck_assert_str_eq(run.err, "");
}
END_TEST

static const struct {
    const char *typed, *offered;
} completions[] = {{"sam", "sample\n"},
                   {"sample m.pmj --cha", "--chains\n"},
                   {"eval m.pmj --cha", ""},
                   {"sample --metric d", "dense\ndiagonal\n"},
                   {"sample --data ow", "owls.json\n"},
                   {"sample --chains ow", ""},
                   {"check ow", "owls.json\n"}};

START_TEST(bash_and_fish_complete)
{
    write_file("owls.json", "");
    Run run = run_shell("bash -c '. build/manuals/bash; COMP_WORDS=(pmjit %s);"
                        " COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _pmjit;"
                        " for word in \"${COMPREPLY[@]}\"; do echo \"$word\"; done' | sort",
                        completions[_i].typed);
    ck_assert_str_eq(run.out, completions[_i].offered);
    ck_assert_str_eq(run.err, "");
    run = run_shell("HOME=$PWD PATH=$PWD/build:$PATH fish --no-config -c 'source build/manuals/fish;"
                    " complete -C \"pmjit %s\"' | cut -f1 | sort",
                    completions[_i].typed);
    ck_assert_str_eq(run.out, completions[_i].offered);
    ck_assert_str_eq(run.err, "");
}
END_TEST

/* zsh completes only in a terminal, so this shows what it would hand to its own _arguments. */
START_TEST(zsh_is_given_the_commands_options)
{
    Run run = run_shell("zsh -fc '_arguments() { print -rl -- \"$@\" }; words=(pmjit sample -); CURRENT=3;"
                        " . build/manuals/zsh'");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "\n*--data=[");
    ASSERT_CONTAINS(run.out, "]:KIND:(auto diagonal dense low-rank)\n");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("install");
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_test(tests, the_installed_command_and_libraries_work);
    tcase_add_test(tests, a_staged_install_stays_in_its_folder_and_uninstalls_alone);
    tcase_add_test(tests, the_man_page_has_every_option);
    tcase_add_loop_test(tests, bash_and_fish_complete, 0, COUNT(completions));
    tcase_add_test(tests, zsh_is_given_the_commands_options);
    Suite *suite = suite_create("install");
    suite_add_tcase(suite, tests);
    return suite;
}
