#include "tools/serve/channel.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/cli/output/messages.h"

enum { READ_BYTES = 1 << 16 };

void channel_open(Channel *channel, int in, int out)
{
    *channel = (Channel){.in = in, .out = out, .bytes = allocate(READ_BYTES, 1), .capacity = READ_BYTES};
    pthread_mutex_init(&channel->sending, NULL);
}

void channel_close(Channel *channel)
{
    pthread_mutex_destroy(&channel->sending);
    free(channel->bytes);
}

/* Asked for no events, poll still reports a socket or a pipe whose other end has closed. A client that has
 * only ended its requests is not reported. */
bool channel_is_gone(Channel *channel)
{
    if (poll(&(struct pollfd){.fd = channel->out}, 1, 0) > 0)
        channel->is_gone = true;
    return channel->is_gone;
}

static void make_room(Channel *channel)
{
    channel->end -= channel->start;
    if (channel->start > 0)
        memmove(channel->bytes, channel->bytes + channel->start, channel->end);
    channel->start = 0;
    if (channel->end == channel->capacity)
        channel->bytes = reallocate(channel->bytes, channel->capacity *= 2, 1);
}

static void read_more(Channel *channel)
{
    make_room(channel);
    struct pollfd files[] = {{.fd = channel->in, .events = POLLIN}, {.fd = channel->out}};
    if (poll(files, 2, -1) <= 0 || files[1].revents)
        return;
    ssize_t count = read(channel->in, channel->bytes + channel->end, channel->capacity - channel->end);
    if (count > 0)
        channel->end += (size_t)count;
    else if (count == 0 || (errno != EINTR && errno != EAGAIN))
        channel->has_ended = true;
}

LineStatus channel_read(Channel *channel, size_t most, const char **line, size_t *size)
{
    bool is_too_long = false;
    for (size_t searched = 0; !channel_is_gone(channel); read_more(channel)) {
        *line = channel->bytes + channel->start;
        size_t held = channel->end - channel->start;
        const char *newline = memchr(*line + searched, '\n', held - searched);
        *size = newline ? (size_t)(newline - *line) : held;
        is_too_long |= *size > most;
        if (newline || channel->has_ended) {
            channel->start += *size + (newline != NULL);
            return is_too_long ? LINE_TOO_LONG : held ? LINE_READ : LINE_NONE;
        }
        searched = is_too_long ? 0 : held;
        channel->end = channel->start + searched;
    }
    return LINE_NONE;
}

static bool is_writable(const Channel *channel, int milliseconds)
{
    return poll(&(struct pollfd){.fd = channel->out, .events = POLLOUT}, 1, milliseconds) > 0;
}

static void write_line(Channel *channel, const char *line)
{
    for (const char *end = line + strlen(line); line < end && !channel->is_gone;) {
        ssize_t count = write(channel->out, line, (size_t)(end - line));
        if (count >= 0)
            line += count;
        else if (errno == EAGAIN)
            is_writable(channel, -1);
        else if (errno != EINTR)
            channel->is_gone = true;
    }
}

void channel_send(Channel *channel, const char *line)
{
    pthread_mutex_lock(&channel->sending);
    write_line(channel, line);
    pthread_mutex_unlock(&channel->sending);
}

void channel_offer(Channel *channel, const char *line)
{
    if (pthread_mutex_trylock(&channel->sending) != 0)
        return;
    if (is_writable(channel, 0))
        write_line(channel, line);
    pthread_mutex_unlock(&channel->sending);
}
