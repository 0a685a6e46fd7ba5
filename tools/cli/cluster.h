/* The processes that `mpirun` starts. Open MPI is loaded only when it is asked for, so nobody else needs it.
 * Without cluster_join there is one process, and all of this does nothing. */
#ifndef TOOLS_CLI_CLUSTER_H
#define TOOLS_CLI_CLUSTER_H

#include "tools/cli/output/messages.h"

/* From here on only the first process is heard. The others keep their messages in case they alone fail. */
Status cluster_join(void);
bool cluster_is_first(void);

/* Gives every process the first one's seed, and spreads the run over them all. */
Status cluster_share_run(pmjit_run *run, uint64_t *seed);

/* The status of the first process that has failed, for all to go on or give up together. */
Status cluster_agree(Status status);

/* With `may_be_awaited`, a failure ends every process at once. */
void cluster_leave(Status status, bool may_be_awaited);

#endif
