/* The lines that pass between the service and one client. Nothing is queued: a client that does not read
 * holds up the threads that work for it, and no others. */
#ifndef TOOLS_SERVE_CHANNEL_H
#define TOOLS_SERVE_CHANNEL_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    int in, out;
    atomic_bool is_gone; /* nobody is left to read replies */
    pthread_mutex_t sending;

    /* For the one thread that reads. The bytes from `start` to `end` have yet to be taken. */
    char *bytes;
    size_t start, end, capacity;
    bool has_ended;
} Channel;

/* The channel borrows both files. */
void channel_open(Channel *channel, int in, int out);
void channel_close(Channel *channel);

typedef enum { LINE_READ, LINE_TOO_LONG, LINE_NONE } LineStatus;

/* Waits for a line, which is valid until the next call. One of more than `most` bytes is read and dropped.
 * LINE_NONE means that the input has ended, or that the client is gone. */
LineStatus channel_read(Channel *channel, size_t most, const char **line, size_t *size);

/* Any thread may ask. It does not wait. */
bool channel_is_gone(Channel *channel);

/* Any thread may send a line, given with its newline. The second function drops it, rather than wait. */
void channel_send(Channel *channel, const char *line);
void channel_offer(Channel *channel, const char *line);

#endif
