#include "tests/support/run.h"

#include <ftw.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/base/memory.h"

static char root[PATH_MAX], scratch[PATH_MAX];
static char *last_out, *last_err;

/* A test program is BUILD/tests/…/test_NAME. */
static void link_build_folder(void)
{
    char path[PATH_MAX];
    ck_assert_ptr_nonnull(realpath("/proc/self/exe", path));
    char *last = strstr(path, "/tests/");
    ck_assert_ptr_nonnull(last);
    for (char *next = last; next; next = strstr(next + 1, "/tests/"))
        last = next;
    *last = '\0';
    ck_assert_int_eq(symlink(path, "build"), 0);
}

static void point_into_scratch(const char *variable, const char *name)
{
    char path[2 * PATH_MAX], here[PATH_MAX];
    ck_assert_ptr_nonnull(getcwd(here, sizeof here));
    snprintf(path, sizeof path, "%s/%s", here, name);
    ck_assert_int_eq(setenv(variable, path, 1), 0);
}

void scratch_enter(void)
{
    ck_assert_ptr_nonnull(getcwd(root, sizeof root));
    const char *parent = getenv("TMPDIR");
    snprintf(scratch, sizeof scratch, "%s/pmjit-test-XXXXXX", parent ? parent : "/tmp");
    ck_assert_ptr_nonnull(mkdtemp(scratch));
    ck_assert_int_eq(chdir(scratch), 0);
    link_build_folder();
    point_into_scratch("XDG_CACHE_HOME", ".cache");
    point_into_scratch("XDG_CONFIG_HOME", ".config");
    ck_assert_int_eq(symlink(root, "project"), 0);
    ck_assert_int_eq(symlink("project/examples", "examples"), 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void forget_last_run(void)
{
    mem_free(last_out);
    mem_free(last_err);
    last_out = last_err = NULL;
}

void scratch_leave(void)
{
    forget_last_run();
    ck_assert_int_eq(chdir(root), 0);
    ck_assert_int_eq(nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS), 0);
}

void write_bytes(const char *path, const void *bytes, size_t size)
{
    FILE *file = fopen(path, "wb");
    ck_assert_msg(file != NULL, "cannot write %s", path);
    ck_assert_uint_eq(fwrite(bytes, 1, size, file), size);
    ck_assert_int_eq(fclose(file), 0);
}

void write_file(const char *path, const char *text)
{
    write_bytes(path, text, strlen(text));
}

char *read_file(const char *path)
{
    FILE *file = fopen(path, "rb");
    ck_assert_msg(file != NULL, "cannot read %s", path);
    Text text = {0};
    char chunk[4096];
    while (!feof(file) && !ferror(file))
        text_add_bytes(&text, chunk, fread(chunk, 1, sizeof chunk, file));
    fclose(file);
    return text_finish(&text);
}

Run run_shell(const char *format, ...)
{
    Text script = {0};
    text_add(&script, "exec < /dev/null > .stdout 2> .stderr\n");
    va_list values;
    va_start(values, format);
    text_vformat(&script, format, values);
    va_end(values);

    pid_t child;
    int status;
    char *words[] = {"sh", "-c", script.bytes, NULL};
    ck_assert_int_eq(posix_spawn(&child, "/bin/sh", NULL, NULL, words, environ), 0);
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    text_discard(&script);

    forget_last_run();
    last_out = read_file(".stdout");
    last_err = read_file(".stderr");
    /* A sanitizer exits with 1, which a test of a refusal would take for the right answer. */
    ck_assert_msg(!strstr(last_err, "Sanitizer") && !strstr(last_err, "runtime error:"), "%.3000s", last_err);
    return (Run){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), last_out, last_err};
}
