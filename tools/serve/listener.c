#include "tools/serve/listener.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tools/serve/protocol.h"
#include "tools/serve/socket.h"

enum { RETRY_MICROSECONDS = 100000 };

/* Only the listening thread closes the file, so its number is never reused while anyone holds it. */
typedef struct Connection {
    Service *service;
    int file;
    pthread_t thread;
    atomic_bool is_finished;
    struct Connection *next;
} Connection;

static void *serve_connection(void *argument)
{
    Connection *connection = argument;
    protocol_serve(connection->service, connection->file, connection->file);
    connection->service->clients--;
    connection->is_finished = true;
    shutdown(connection->file, SHUT_RDWR);
    return NULL;
}

static void join_connections(Connection **link, bool are_all_awaited)
{
    while (*link) {
        Connection *connection = *link;
        if (are_all_awaited || connection->is_finished) {
            pthread_join(connection->thread, NULL);
            close(connection->file);
            *link = connection->next;
            free(connection);
        } else {
            link = &connection->next;
        }
    }
}

static void admit(Service *service, int file, Connection **connections)
{
    Connection *connection = allocate(1, sizeof *connection);
    *connection = (Connection){.service = service, .file = file, .next = *connections};
    if (++service->clients <= service->limits[LIMIT_CLIENTS] &&
        start_thread(&connection->thread, serve_connection, connection)) {
        *connections = connection;
        return;
    }
    service->clients--;
    protocol_turn_away(service, file);
    close(file);
    free(connection);
}

static Connection *accept_until_signal(Service *service, int listener, int signals)
{
    Connection *connections = NULL;
    struct pollfd files[] = {{.fd = listener, .events = POLLIN}, {.fd = signals, .events = POLLIN}};
    for (struct signalfd_siginfo received; read(signals, &received, sizeof received) <= 0;
         poll(files, 2, -1)) {
        join_connections(&connections, false);
        int file = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
        if (file >= 0)
            admit(service, file, &connections);
        else if (errno != EAGAIN)
            usleep(RETRY_MICROSECONDS); /* out of files or memory, until some client leaves */
    }
    return connections;
}

/* One that our caller chose to ignore, as nohup does, stays ignored. */
static sigset_t stopping_signals(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        struct sigaction action;
        if (sigaction(numbers[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&set, numbers[i]);
    }
    return set;
}

Status listener_serve(Service *service, const char *path)
{
    sigset_t stopping = stopping_signals(), former;
    int signals = signalfd(-1, &stopping, SFD_CLOEXEC | SFD_NONBLOCK);
    if (signals < 0)
        return report_fault("cannot wait for signals: %s", strerror(errno));
    pthread_sigmask(SIG_BLOCK, &stopping, &former);
    Socket place;
    Connection *connections = NULL;
    bool is_open = socket_open(&place, path);
    if (is_open) {
        fprintf(stderr, "listening on %s\n", path);
        connections = accept_until_signal(service, place.listener, signals);
        socket_close(&place);
    }
    close(signals);

    /* A second signal ends the process without waiting for work that cannot be stopped. */
    pthread_sigmask(SIG_SETMASK, &former, NULL);
    for (const Connection *connection = connections; connection; connection = connection->next)
        shutdown(connection->file, SHUT_RDWR);
    join_connections(&connections, true);
    return is_open ? STATUS_OK : STATUS_FAULT;
}
