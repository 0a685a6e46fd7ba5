#include "lib/pmjit.h"

const char *pmjit_version(void)
{
    return PMJIT_VERSION;
}
