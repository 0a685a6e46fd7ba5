#include "tools/serve/socket.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "tools/cli/output/messages.h"

enum { LOCK_TRIES = 200, LOCK_WAIT_MICROSECONDS = 10000 };

static int new_socket(void)
{
    return socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
}

/* Between bind and listen a socket looks stale, so services that start in one folder take turns. Anyone may
 * lock a shared folder, so the wait is bounded. Returns a file to close, or -1. */
static int lock_folder(const char *path)
{
    char *copy = format_text("%s", path);
    int folder = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    free(copy);
    for (int i = 0; folder >= 0 && i < LOCK_TRIES; i++) {
        if (flock(folder, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
            break;
        usleep(LOCK_WAIT_MICROSECONDS);
    }
    return folder;
}

/* Returns NULL, or what is in the way. */
static const char *clear_path(const struct sockaddr_un *address)
{
    struct stat file;
    if (lstat(address->sun_path, &file) != 0)
        return NULL;
    if (!S_ISSOCK(file.st_mode))
        return "it exists, and is not a socket";
    int probe = new_socket();
    if (probe < 0)
        return strerror(errno);
    int cause = connect(probe, (const struct sockaddr *)address, sizeof *address) == 0 ? 0 : errno;
    close(probe);
    if (cause == ECONNREFUSED)
        return unlink(address->sun_path) == 0 ? NULL : strerror(errno);
    return cause == 0 || cause == EAGAIN ? "another program is listening there" : strerror(cause);
}

/* Linux gives the file the mode that the socket had before bind, so it is never open to others. */
static const char *start_listening(Socket *place, const struct sockaddr_un *address)
{
    place->listener = new_socket();
    if (place->listener < 0)
        return strerror(errno);
    if (fchmod(place->listener, S_IRUSR | S_IWUSR) == 0 &&
        bind(place->listener, (const struct sockaddr *)address, sizeof *address) == 0 &&
        lstat(place->path, &place->file) == 0 && listen(place->listener, SOMAXCONN) == 0)
        return NULL;
    const char *cause = strerror(errno);
    socket_close(place);
    return cause;
}

bool socket_open(Socket *place, const char *path)
{
    *place = (Socket){.path = path};
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    /* An empty path would name an abstract socket, which has no owner. */
    if (!*path || strlen(path) >= sizeof address.sun_path) {
        report_fault("the path of a socket must have from 1 to %zu bytes", sizeof address.sun_path - 1);
        return false;
    }
    memcpy(address.sun_path, path, strlen(path) + 1);
    int folder = lock_folder(path);
    const char *cause = clear_path(&address);
    if (!cause)
        cause = start_listening(place, &address);
    if (folder >= 0)
        close(folder);
    if (cause)
        report_fault("cannot listen on %s: %s", path, cause);
    return !cause;
}

void socket_close(Socket *place)
{
    struct stat file;
    if (lstat(place->path, &file) == 0 && file.st_dev == place->file.st_dev &&
        file.st_ino == place->file.st_ino)
        unlink(place->path);
    close(place->listener);
}
