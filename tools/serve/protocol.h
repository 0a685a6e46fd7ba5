/* JSON-RPC 2.0 with one client, a line to a message. Requests are taken in order, on the thread that reads
 * them. A run then goes on beside those that follow, on a thread of its own. */
#ifndef TOOLS_SERVE_PROTOCOL_H
#define TOOLS_SERVE_PROTOCOL_H

#include "tools/serve/service.h"

/* Returns once the client's runs have ended and all that it held is freed. It borrows both files. */
void protocol_serve(Service *service, int in, int out);

/* Tells a client that the service has no room for it. */
void protocol_turn_away(Service *service, int socket);

#endif
