/* The file of a Unix socket that only its owner can open. */
#ifndef TOOLS_SERVE_SOCKET_H
#define TOOLS_SERVE_SOCKET_H

#include <stdbool.h>
#include <sys/stat.h>

typedef struct {
    const char *path;
    int listener;
    struct stat file;
} Socket;

/* Starts to listen. It takes the place of a socket that nobody listens on, and of nothing else.
 * Prints why, if it returns false. */
bool socket_open(Socket *place, const char *path);

/* Removes the file, if it is still ours. */
void socket_close(Socket *place);

#endif
