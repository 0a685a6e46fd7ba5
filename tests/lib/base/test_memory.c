/* Allocation, arenas, pools and traps. The sanitized build adds that none of them leaks. */
#include <stdint.h>
#include <string.h>

#include "lib/base/memory.h"
#include "lib/base/pool.h"
#include "tests/support/suite.h"

static Trap trap;
static Arena arena = {.trap = &trap};
static Pool pool = {.trap = &trap};

static void free_all(void)
{
    arena_free(&arena);
    pool_free(&pool);
}

static bool is_zero(const char *bytes, size_t count)
{
    return bytes[0] == 0 && memcmp(bytes, bytes + 1, count - 1) == 0;
}

START_TEST(sizes_that_overflow_fail)
{
    ck_assert_ptr_null(mem_alloc(SIZE_MAX / 2 + 2, 2));
    ck_assert_ptr_null(mem_aligned(SIZE_MAX, 1));
    ck_assert_ptr_null(mem_resize(NULL, SIZE_MAX / 4, 8));
}
END_TEST

START_TEST(aligned_blocks_are_aligned_and_zero)
{
    for (size_t count = 0; count < 200; count += 13) {
        char *block = mem_aligned(count, 1);
        ck_assert(block && (uintptr_t)block % MEM_ALIGNMENT == 0 && (count == 0 || is_zero(block, count)));
        mem_free(block);
    }
}
END_TEST

START_TEST(just_the_chosen_allocation_fails)
{
    long before = mem_allocation_count();
    mem_fail_after(2);
    for (int i = 0; i < 4; i++) {
        char *copy = mem_copy_text("text");
        ck_assert_pstr_eq(copy, i == 2 ? NULL : "text");
        mem_free(copy);
    }
    ck_assert_int_eq(mem_allocation_count() - before, 4);
}
END_TEST

START_TEST(releasing_keeps_what_came_before_the_mark)
{
    const char *kept = arena_format(&arena, "%s %d", "kept", 7);
    ArenaMark mark = arena_mark(&arena);
    for (size_t size = 1; size < 1000000; size *= 3) {
        char *block = arena_alloc(&arena, size, 1);
        ck_assert((uintptr_t)block % _Alignof(max_align_t) == 0 && is_zero(block, size));
        memset(block, 0xFF, size);
        arena_release(&arena, mark);
    }
    ck_assert_str_eq(kept, "kept 7");
}
END_TEST

START_TEST(a_loop_that_marks_and_releases_stops_allocating)
{
    long after_first = 0;
    for (int turn = 0; turn < 10; turn++) {
        ArenaMark mark = arena_mark(&arena);
        arena_alloc(&arena, 1000, 8);
        arena_release(&arena, mark);
        after_first = turn ? after_first : mem_allocation_count();
    }
    ck_assert_int_eq(mem_allocation_count(), after_first);
}
END_TEST

static void sum_lists(void *total)
{
    LIST(int) in_arena = {0}, in_pool = {0};
    for (int i = 1; i <= 20000; i++) {
        ARENA_PUSH(&arena, in_arena, i);
        POOL_PUSH(&pool, in_pool, 2 * i);
    }
    FOR_EACH (item, in_arena)
        *(long *)total += *item;
    FOR_EACH (item, in_pool)
        *(long *)total += *item;
}

START_TEST(lists_grow_or_raise_out_of_memory)
{
    long total = 0, successes = 0;
    for (bool done = false; !done; successes++) {
        pmjit_error *error = NULL;
        mem_fail_after(successes);
        done = trap_run(&trap, sum_lists, &total, &error);
        mem_fail_after(-1);
        ck_assert(done || pmjit_error_kind_of(error) == PMJIT_ERROR_MEMORY);
        pmjit_error_free(error);
        free_all();
    }
    ck_assert_int_gt(successes, 1);
    ck_assert_int_eq(total, 3L * 20000 * 20001 / 2);
}
END_TEST

START_TEST(pool_blocks_move_and_go_in_any_order)
{
    int *blocks[3];
    for (int i = 0; i < 3; i++) {
        blocks[i] = POOL_NEW(&pool, int, 2);
        blocks[i][1] = i;
    }
    for (int i = 0; i < 3; i++)
        blocks[i] = pool_resize(&pool, blocks[i], 100000, sizeof(int));
    for (int k = 0; k < 3; k++) {
        int i = (_i + k) % 3;
        ck_assert(blocks[i][0] == 0 && blocks[i][1] == i);
        pool_release(&pool, blocks[i]);
    }
    ck_assert_ptr_null(pool.first);
}
END_TEST

static void fail_inside(void *unused)
{
    (void)unused;
    trap_fail(&trap, PMJIT_ERROR_RUN, (Span){0}, "inner");
}

static void catch_then_fail(void *caught)
{
    *(bool *)caught = !trap_run(&trap, fail_inside, NULL, NULL);
    trap_fail(&trap, PMJIT_ERROR_MODEL, (Span){0}, "outer %d", 2);
}

START_TEST(traps_nest)
{
    bool caught = false;
    pmjit_error *error = NULL;
    ck_assert(!trap_run(&trap, catch_then_fail, &caught, &error));
    ck_assert(caught);
    ck_assert_str_eq(pmjit_error_message(error), "error: outer 2");
    pmjit_error_free(error);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("memory");
    tcase_add_checked_fixture(tests, NULL, free_all);
    tcase_add_test(tests, sizes_that_overflow_fail);
    tcase_add_test(tests, aligned_blocks_are_aligned_and_zero);
    tcase_add_test(tests, just_the_chosen_allocation_fails);
    tcase_add_test(tests, releasing_keeps_what_came_before_the_mark);
    tcase_add_test(tests, a_loop_that_marks_and_releases_stops_allocating);
    tcase_add_test(tests, lists_grow_or_raise_out_of_memory);
    tcase_add_loop_test(tests, pool_blocks_move_and_go_in_any_order, 0, 3);
    tcase_add_test(tests, traps_nest);
    Suite *suite = suite_create("memory");
    suite_add_tcase(suite, tests);
    return suite;
}
