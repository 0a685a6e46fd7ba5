/* The printer, the interpreter and the verifier, on a program that is made by hand. */
#include <string.h>

#include "dsl/ir/interpret.h"
#include "tests/support/suite.h"

typedef enum { SOUND, READS_OUTSIDE, STORES_TWICE, RUNS_BACKWARDS, LEAVES_THE_SCAN } Flaw;

typedef struct {
    Program *program;
    Flaw flaw;
    Text listing;
    double target;
} Trial;

static void append_map(Program *program, Operation map, WriteKind kind, Access to, Ref value)
{
    map_write(program, &map, kind, to, value);
    POOL_PUSH(&program->pool, program->operations, map);
}

/* The powers of the input up to its fourth, by a scan, and their sum. */
static void make_and_run(void *context)
{
    Trial *trial = context;
    Program *program = trial->program;
    program_begin(program, true);
    program->buffers.items[BUFFER_INPUT].size = 1;
    int32_t powers = program_add_buffer(program, trial->flaw == READS_OUTSIDE ? 3 : 4);
    int scan = program_add_scan(program, (Scan){3, trial->flaw == RUNS_BACKWARDS});
    Index each = {0, PATTERN_CONSECUTIVE};
    Ref x = program_load(program, (Access){.buffer = BUFFER_INPUT}),
        power = program_load(program, (Access){powers, each});
    for (int i = 0; i <= (trial->flaw == STORES_TWICE); i++)
        append_map(program, (Operation){.rows = 1}, WRITE_STORE, (Access){.buffer = powers}, x);
    append_map(program,
               (Operation){.rows = 3, .scan = trial->flaw == LEAVES_THE_SCAN ? 0 : scan, .step = each},
               WRITE_STORE, (Access){powers, {1, PATTERN_CONSECUTIVE}}, ir_mul(&program->graph, x, power));
    append_map(program, (Operation){.rows = 4}, WRITE_ADD, (Access){.buffer = BUFFER_TARGET}, power);
    program_verify(program, "the test");

    program_print(program, &trial->listing);
    const Interpreter *interpreter = interpreter_new(program);
    trial->target = interpret(
        interpreter, &(Run){.input = (double[]){3},
                            .scratch = ARENA_NEW(&program->arena, double, interpreter_cells(interpreter))});
}

START_TEST(a_scan_prints_and_runs)
{
    Trial trial = {.program = program_new()};
    ck_assert(trap_run(&trial.program->trap, make_and_run, &trial, NULL));
    ck_assert_double_eq(trial.target, 3 + 9 + 27 + 81);
    ck_assert_str_eq(trial.listing.bytes, "map of 1 row\n"
                                          "    t5[0] = input[0]\n"
                                          "scan of 3 steps\n"
                                          "    map of 3 rows, at step row\n"
                                          "        %1 = input[0] * t5[row]\n"
                                          "        t5[1 + row] = %1\n"
                                          "map of 4 rows\n"
                                          "    target += t5[row]\n");
    text_discard(&trial.listing);
    program_free(trial.program);
}
END_TEST

START_TEST(the_verifier_finds_flaws)
{
    static const char *const faults[] = {[READS_OUTSIDE] = "reaches outside a buffer",
                                         [STORES_TWICE] = "stores over a cell",
                                         [RUNS_BACKWARDS] = "writes a cell that has been read",
                                         [LEAVES_THE_SCAN] = "writes a cell that has been read"};
    Trial trial = {.program = program_new(), .flaw = (Flaw)_i};
    pmjit_error *error = NULL;
    ck_assert(!trap_run(&trial.program->trap, make_and_run, &trial, &error));
    ck_assert_ptr_nonnull(strstr(pmjit_error_message(error), "after the test, operation 2"));
    ck_assert_ptr_nonnull(strstr(pmjit_error_message(error), faults[_i]));
    pmjit_error_free(error);
    program_free(trial.program);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("program");
    TCase *tests = tcase_create("program");
    tcase_add_test(tests, a_scan_prints_and_runs);
    tcase_add_loop_test(tests, the_verifier_finds_flaws, READS_OUTSIDE, LEAVES_THE_SCAN + 1);
    suite_add_tcase(suite, tests);
    return suite;
}
