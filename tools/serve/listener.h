/* Serving the clients of a socket, each on a thread of its own. */
#ifndef TOOLS_SERVE_LISTENER_H
#define TOOLS_SERVE_LISTENER_H

#include "tools/serve/service.h"

/* Goes on until SIGINT, SIGTERM or SIGHUP. It then removes the socket and stops every run. */
Status listener_serve(Service *service, const char *path);

#endif
