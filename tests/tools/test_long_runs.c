/* `pmjit sample` when things go wrong, and on more than one thread or process. KILLED_RUNS sets how many runs
 * are killed. */
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "lib/pmjit.h"
#include "tests/support/run.h"

#define SAMPLE "build/pmjit sample m.pmj --data d.json --seed 5"
#define ENDLESS SAMPLE " --draws 1000000000 --thin 20 --out fit"
#define MPIRUN \
    "ASAN_OPTIONS=detect_leaks=0 mpirun --allow-run-as-root --oversubscribe --mca btl self,vader -n 2 "

static void set_up(void)
{
    scratch_enter();
    write_file("m.pmj",
               "μ ~ Normal(0, 1)\nτ ~ Gamma(4, 4)\nθ::RealVector{3} ~ Normal(μ, τ)\ny ~ Normal(θ, 1)\n"
               "again := rand(Normal(μ, 1))\n");
    write_file("d.json", "{\"y\": [1, 2, 3]}");
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static pid_t start(const char *command)
{
    char line[500];
    snprintf(line, sizeof line, "exec env %s < /dev/null > started.out 2> started.err", command);
    pid_t child;
    ck_assert_int_eq(posix_spawn(&child, "/bin/sh", NULL, NULL, (char *[]){"sh", "-c", line, NULL}, environ),
                     0);
    return child;
}

static void await_file(const char *path)
{
    while (access(path, F_OK) != 0)
        usleep(200);
}

static int stop(pid_t child, int number)
{
    int status = 0;
    kill(child, number);
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    return status;
}

static void succeed(const char *command, const char *more)
{
    Run run = run_shell("%s %s", command, more);
    ASSERT_STATUS(run, 0);
}

/* All of the files of draws, but for their times. */
static void assert_same_files(const char *a, const char *b)
{
    Run run = run_shell(
        "cat %s/chain-*.csv | grep -v seconds > .a && cat %s/chain-*.csv | grep -v seconds | cmp - .a", a, b);
    ck_assert_msg(run.status == 0, "%s%s", run.out, run.err);
}

static void assert_refused_with_no_harm(const char *words, int status, const char *part)
{
    succeed("rm -rf before && cp -r fit before", "");
    Run run = run_shell("build/pmjit sample %s", words);
    ASSERT_STATUS(run, status);
    ASSERT_CONTAINS(run.err, part);
    succeed("diff -r before fit", "");
}

/* ---- Losing nothing ---- */

/* About half of each run is warm-up. Every other one is killed again while it resumes. */
START_TEST(a_killed_run_resumes_to_the_same_draws)
{
    static const char *const ways[] = {
        "--warmup 4000 --draws 3000",
        "--warmup 3000 --draws 1000 --thin 3 --keep-warmup --adaptation windowed --metric dense",
        "--warmup 2000 --target-ess 4000", "--sampler mala --warmup 20000 --draws 4000 --thin 4"};
    char command[300];
    snprintf(command, sizeof command, SAMPLE " %s --checkpoint-every 0 --out fit", ways[_i % COUNT(ways)]);
    pid_t child = start(command);
    await_file("fit/checkpoint/run");
    double began = now();
    ck_assert_int_eq(stop(child, 0), 0);
    double seconds = now() - began;
    ck_assert_int_eq(rename("fit", "whole"), 0);

    pmjit_random *random = pmjit_random_new((uint64_t)_i, 0, NULL);
    for (int kills = 0; kills <= _i / COUNT(ways) % 2; kills++) {
        child = start(kills ? "build/pmjit sample --resume fit" : command);
        await_file("fit/checkpoint/run");
        usleep((useconds_t)(0.7e6 * seconds * pmjit_random_uniform(random)));
        printf("%s\n", WIFSIGNALED(stop(child, SIGKILL)) ? "killed" : "ended before the signal");
    }
    pmjit_random_free(random);
    succeed("rm m.pmj d.json && build/pmjit sample --resume fit", "");
    assert_same_files("fit", "whole");
}
END_TEST

START_TEST(a_signal_stops_a_run_that_can_be_read_and_resumed)
{
    pid_t child = start(ENDLESS " --checkpoint-every 0.01 --chains 1");
    while (run_shell("build/pmjit summary fit").status != 0)
        usleep(10000);
    ASSERT_CONTAINS(run_shell("build/pmjit summary fit").err, "the run is still going");
    Run second = run_shell("build/pmjit sample --resume fit");
    ASSERT_STATUS(second, 1);
    ASSERT_CONTAINS(second.err, "another run is writing to `fit`");
    ASSERT_CONTAINS(run_shell(ENDLESS).err, "already holds the draws of an earlier run");
    ck_assert_int_eq(stop(child, _i ? SIGTERM : SIGINT), 0);
    succeed("grep -q 'sample --resume fit' started.err && grep -q 'pmjit_outcome = stopped' fit/chain-1.csv",
            "");
    succeed("n=$(grep -cv '^#' fit/chain-1.csv) && build/pmjit sample --resume fit --draws $n && " SAMPLE,
            "--chains 1 --thin 20 --draws $n --out whole");
    assert_same_files("fit", "whole");
}
END_TEST

START_TEST(a_full_disk_is_an_error_and_loses_nothing)
{
    Run run = run_shell("ulimit -f 200; " SAMPLE " --draws 3000 --checkpoint-every 0 --out fit");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "cannot write `fit/");
    ASSERT_CONTAINS(run.err, "the run in `fit` can be resumed");
    succeed("build/pmjit summary fit && build/pmjit sample --resume fit &&",
            SAMPLE " --draws 3000 --out whole");
    assert_same_files("fit", "whole");
}
END_TEST

/* The first run is held still while a second takes the name of its folder. */
START_TEST(a_run_whose_folder_has_moved_leaves_the_next_one_alone)
{
    pid_t child = start(ENDLESS " --checkpoint-every 0.5 --chains 1");
    await_file("fit/checkpoint/chain-1.state");
    kill(child, SIGSTOP);
    ck_assert_int_eq(waitpid(child, NULL, WUNTRACED), child);
    succeed("mv fit moved && " SAMPLE, "--draws 50 --out fit && cp -r fit before");
    kill(child, SIGCONT);
    ck_assert_int_eq(WEXITSTATUS(stop(child, SIGTERM)), 1);
    ASSERT_CONTAINS(run_shell("cat started.err").out, "`fit` was moved or removed");
    succeed("diff -r before fit && build/pmjit sample --resume moved --time-limit 0.1", "");
}
END_TEST

START_TEST(a_run_that_had_no_time_to_begin_resumes)
{
    Run run = run_shell(SAMPLE " --time-limit 1e-9 --out fit");
    ASSERT_CONTAINS(run.err, "sample --resume fit");
    succeed("build/pmjit sample --resume fit &&", SAMPLE " --out whole");
    assert_same_files("fit", "whole");
}
END_TEST

/* Chain 1 cannot begin its file, and the others have ended. */
START_TEST(a_chain_with_no_draws_is_not_overlooked)
{
    succeed(SAMPLE, "--draws 50 --out fit && rm fit/chain-1.csv fit/checkpoint/chain-1.*");
    Run run = run_shell("mkdir fit/chain-1.csv.partial && build/pmjit sample --resume fit --threads 1");
    ASSERT_STATUS(run, 1);
    run = run_shell("build/pmjit summary fit");
    ASSERT_CONTAINS(run.out, "4 chains of 0 to 50 draws after 400 of warm-up, seed 5");
    ASSERT_CONTAINS(run.err, "cut short");
}
END_TEST

START_TEST(a_target_and_its_cap_are_each_raised_alone)
{
    succeed(SAMPLE, "--target-ess 50000 --max-draws 120 --out fit");
    ASSERT_CONTAINS(run_shell("build/pmjit sample --resume fit --max-draws 200").out, "of 200 draws");
    ASSERT_CONTAINS(run_shell("build/pmjit sample --resume fit --target-ess 60000").out, "of 200 draws");
    succeed("rm -r fit && " SAMPLE, "--draws 50 --out fit");
    assert_refused_with_no_harm("--resume fit --max-draws 200", 2, "has no target ESS");
}
END_TEST

START_TEST(a_closed_pipe_is_an_error_and_loses_nothing)
{
    Run run = run_shell("mkfifo pipe; : < pipe & exec > pipe; wait; " SAMPLE " --out fit");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "cannot write to standard output");
    succeed(SAMPLE, "--out whole");
    assert_same_files("fit", "whole");
}
END_TEST

START_TEST(changed_data_and_other_settings_are_refused)
{
    succeed(SAMPLE, "--draws 50 --out fit");
    write_file("d.json", "{\"y\": [1, 2, 4]}");
    write_file("other.pmj", "μ ~ Normal(0, 1)\ny ~ Normal(μ, 1)\n");
    assert_refused_with_no_harm("--resume fit --draws 99", 1, "d.json` has changed");
    assert_refused_with_no_harm("--resume fit --draws 99 --data d.json", 1, "the data differs");
    assert_refused_with_no_harm("other.pmj --resume fit --data fit/fit-data.json", 1, "the model differs");
    assert_refused_with_no_harm("--resume fit --seed 5", 2, "takes no `--seed`");
    assert_refused_with_no_harm("--resume .", 1, "has no checkpoint");
    succeed("build/pmjit sample --resume fit --draws 99 --data fit/fit-data.json", "");
    succeed("echo >> fit/checkpoint/run", "");
    assert_refused_with_no_harm("--resume fit", 1, "is damaged");
}
END_TEST

START_TEST(a_run_is_compiled_as_it_was_or_says_that_it_is_not)
{
    succeed(SAMPLE, "--draws 50 --cpu x86-64 --disable fuse --out fit");
    ck_assert_ptr_null(strstr(run_shell("build/pmjit sample --resume fit --draws 60").err, "will differ"));
    for (int i = 0; i < 2; i++) {
        Run run =
            run_shell("build/pmjit sample --resume fit %s", i ? "--draws 80" : "--draws 70 --cpu native");
        ASSERT_STATUS(run, 0);
        ASSERT_CONTAINS(run.err, "will differ");
    }
}
END_TEST

/* Its first chain was stopped in warm-up, and its second has draws. The posterior is Normal(1.5, 0.5). */
START_TEST(a_checkpoint_of_format_1_resumes)
{
    succeed(
        "cp -r project/tests/tools/stored/checkpoint-1 fit && build/pmjit sample --resume fit --draws 2000",
        "");
    pmjit_draws *draws = pmjit_draws_read((const char *[]){"fit"}, 1, NULL);
    pmjit_summary *summary = pmjit_summarise(draws, 1, NULL);
    ck_assert_double_eq_tol(pmjit_summary_figure(summary, 1, PMJIT_FIGURE_MEAN), 1.5, 0.06);
    ck_assert_double_eq_tol(pmjit_summary_figure(summary, 1, PMJIT_FIGURE_SD), 0.5, 0.05);
    pmjit_summary_free(summary);
    pmjit_draws_free(draws);
    succeed("rows=checkpoint/chain-2.rows; old=project/tests/tools/stored/checkpoint-1/$rows;",
            "cmp -n $(wc -c < $old) $old fit/$rows");
}
END_TEST

static long peak_kilobytes(int draws)
{
    char command[200];
    snprintf(command, sizeof command,
             "build/pmjit sample wide.pmj --sampler metropolis --warmup 0 --chains 1 --draws %d --out fit%d",
             draws, draws);
    struct rusage used = {0};
    int status = 0;
    ck_assert(wait4(start(command), &status, 0, &used) > 0 && status == 0);
    return used.ru_maxrss;
}

/* The further draws are 64 MB. */
START_TEST(draws_do_not_stay_in_memory)
{
    write_file("wide.pmj", "x::RealVector{2000} ~ Normal()\n");
    long few = peak_kilobytes(1000);
    ck_assert_int_lt(peak_kilobytes(5000) - few, 24000);
}
END_TEST

/* ---- Threads and processes ---- */

START_TEST(threads_within_a_chain_leave_its_draws_alone)
{
    write_file("large.pmj", "a ~ Normal(); b ~ Normal()\nfor i in 1:40000; target += -log1pexp(a * sin(i) + "
                            "b * cos(i)) / 1000; end\n");
    for (int threads = 1; threads <= 3; threads += 2) {
        char words[64];
        snprintf(words, sizeof words, "--threads-per-chain %d --out fit%d", threads, threads);
        succeed("build/pmjit sample large.pmj --seed 1 --chains 2 --warmup 30 --draws 20", words);
    }
    assert_same_files("fit1", "fit3");
}
END_TEST

/* A summary's first lines give times. */
START_TEST(two_ranks_make_the_draws_of_one_process)
{
    static const char *const ways[] = {"--chains 3 --keep-warmup", "--target-ess 1500"};
    Run run = run_shell(SAMPLE " %s --out whole | grep -v 'compiled in' > .wanted", ways[_i]);
    ASSERT_STATUS(run, 0);
    run = run_shell(MPIRUN SAMPLE " --mpi %s --out fit | grep -v 'compiled in' | cmp - .wanted", ways[_i]);
    ASSERT_STATUS(run, 0);
    assert_same_files("fit", "whole");
    run = run_shell(MPIRUN SAMPLE " --mpi %s | grep -v 'compiled in' | cmp - .wanted", ways[_i]);
    ASSERT_STATUS(run, 0);
}
END_TEST

/* Each rank notes its process id, and then becomes pmjit. */
START_TEST(a_run_that_lost_a_rank_resumes)
{
    write_file("rank.sh",
               "echo $$ > pid$OMPI_COMM_WORLD_RANK\nexec " ENDLESS " --mpi --checkpoint-every 0.01\n");
    pid_t child = start(MPIRUN "sh rank.sh");
    await_file("fit/checkpoint/chain-4.rows");
    succeed("kill -KILL $(cat pid1)", "");
    ck_assert_int_ne(stop(child, 0), 0);
    succeed("n=$(($(wc -c fit/checkpoint/*.rows | sort -n | tail -n 2 | awk '{print $1; exit}') / 112 + 10)) "
            "&&" MPIRUN "build/pmjit sample --mpi --resume fit --draws $n &&",
            SAMPLE " --thin 20 --draws $n --out whole");
    assert_same_files("fit", "whole");
}
END_TEST

START_TEST(a_fault_on_every_rank_is_told_once)
{
    write_file("m.pmj", "y ~ Normol(0, 1)\n");
    Run run = run_shell(MPIRUN SAMPLE " --mpi");
    ASSERT_STATUS(run, 1);
    const char *first = strstr(run.err, "m.pmj:1:5: error");
    ck_assert(first && !strstr(first + 1, "m.pmj:1:5: error"));
}
END_TEST

Suite *test_suite(void)
{
    const char *killed = getenv("KILLED_RUNS");
    TCase *tests = tcase_create("long runs");
    tcase_add_checked_fixture(tests, set_up, scratch_leave);
    tcase_set_timeout(tests, 120);
    tcase_add_loop_test(tests, a_killed_run_resumes_to_the_same_draws, 0,
                        killed ? (int)strtol(killed, NULL, 10) : 6);
    tcase_add_loop_test(tests, a_signal_stops_a_run_that_can_be_read_and_resumed, 0, 2);
    tcase_add_test(tests, a_full_disk_is_an_error_and_loses_nothing);
    tcase_add_test(tests, a_run_whose_folder_has_moved_leaves_the_next_one_alone);
    tcase_add_test(tests, a_run_that_had_no_time_to_begin_resumes);
    tcase_add_test(tests, a_chain_with_no_draws_is_not_overlooked);
    tcase_add_test(tests, a_target_and_its_cap_are_each_raised_alone);
    tcase_add_test(tests, a_closed_pipe_is_an_error_and_loses_nothing);
    tcase_add_test(tests, changed_data_and_other_settings_are_refused);
    tcase_add_test(tests, a_run_is_compiled_as_it_was_or_says_that_it_is_not);
    tcase_add_test(tests, a_checkpoint_of_format_1_resumes);
    tcase_add_test(tests, draws_do_not_stay_in_memory);
    tcase_add_test(tests, threads_within_a_chain_leave_its_draws_alone);
    tcase_add_loop_test(tests, two_ranks_make_the_draws_of_one_process, 0, 2);
    tcase_add_test(tests, a_run_that_lost_a_rank_resumes);
    tcase_add_test(tests, a_fault_on_every_rank_is_told_once);
    Suite *suite = suite_create("long runs");
    suite_add_tcase(suite, tests);
    return suite;
}
