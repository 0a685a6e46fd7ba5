/* A chain that is saved and restored before every step must make the draws of one that never is. */
#include "lib/base/archive.h"
#include "sampler/chain.h"
#include "tests/sampler/targets.h"

enum { STEPS_AFTER_WARMUP = 10 };

static const struct {
    size_t dimension;
    const char *stages; /* NULL for a Metropolis sampler */
    pmjit_proposal proposal;
} ways[] = {{5, "fisher(200)", 0},
            {5, "fisher(120, metric=diagonal)", 0},
            {40, "fisher(150, metric=low-rank, rank=5)", 0},
            {5, "windowed(160, metric=dense)", 0},
            {12, "windowed(160, metric=low-rank)", 0},
            {5, "search, tune(30), fisher(60), tune(40, metric=diagonal), search, tune(20, step=fixed)", 0},
            {5, NULL, PMJIT_PROPOSAL_LANGEVIN},
            {40, NULL, PMJIT_PROPOSAL_RANDOM_WALK}};

static pmjit_sampler *sampler_of(int way)
{
    pmjit_nuts *nuts = pmjit_nuts_new(NULL);
    pmjit_metropolis *metropolis = ways[way].stages ? NULL : pmjit_metropolis_new(ways[way].proposal, NULL);
    ck_assert(metropolis ? pmjit_metropolis_set_warmup(metropolis, 400, NULL)
                         : pmjit_nuts_add_stages(nuts, ways[way].stages, NULL));
    pmjit_sampler *sampler =
        metropolis ? pmjit_metropolis_sampler(metropolis, NULL) : pmjit_nuts_sampler(nuts, NULL);
    pmjit_nuts_free(nuts);
    pmjit_metropolis_free(metropolis);
    return sampler;
}

static pmjit_chain *saved_and_restored(pmjit_chain *chain)
{
    pmjit_archive out = {0};
    chain_save(chain, &out);
    pmjit_archive in = archive_reading(&out.written);
    pmjit_chain *restored =
        chain_restore(chain->sampler, chain->density, chain->seed, chain->number, &in, NULL);
    ck_assert(restored && archive_is_sound(&in) && in.at == in.end);
    text_discard(&out.written);
    pmjit_chain_free(chain);
    return restored;
}

START_TEST(a_restored_chain_goes_on_exactly)
{
    size_t n = ways[_i].dimension;
    Normals normals = {.dimension = n, .mean = 3, .scale = 0.1, .growth = 1.1, .correlation = 0.9};
    pmjit_density *density = normals_density(&normals);
    pmjit_sampler *sampler = sampler_of(_i);
    pmjit_chain *plain = pmjit_chain_new(sampler, density, 7, 2, NULL, NULL);
    pmjit_chain *broken = pmjit_chain_new(sampler, density, 7, 2, NULL, NULL);
    for (size_t step = 0; step < pmjit_sampler_warmup(sampler) + STEPS_AFTER_WARMUP; step++) {
        ck_assert(pmjit_chain_step(plain, NULL) && pmjit_chain_step(broken, NULL));
        ck_assert_msg(memcmp((char *)plain->position, (char *)broken->position, n * sizeof(double)) == 0,
                      "they part at step %zu", step);
        broken = saved_and_restored(broken);
    }
    pmjit_chain_free(plain);
    pmjit_chain_free(broken);
    pmjit_sampler_free(sampler);
    pmjit_density_free(density);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests = tcase_create("states");
    tcase_add_loop_test(tests, a_restored_chain_goes_on_exactly, 0, COUNT(ways));
    Suite *suite = suite_create("states");
    suite_add_tcase(suite, tests);
    return suite;
}
