#include <stdlib.h>

#include "tests/support/suite.h"

int main(void)
{
    /* Check's 4 seconds are too few for a busy machine under sanitizers. */
    setenv("CK_DEFAULT_TIMEOUT", "120", 0);
    /* No folder can be made here, so no test meets the user's cache or profile. See also scratch_enter. */
    setenv("XDG_CACHE_HOME", "/dev/null", 1);
    setenv("XDG_CONFIG_HOME", "/dev/null", 1);
    SRunner *runner = srunner_create(test_suite());
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
