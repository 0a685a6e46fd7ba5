#include "tools/serve/service.h"

enum { STACK_BYTES = 8 << 20 };

/* Low enough that no sum of counts within limits overflows. */
static const uint64_t highest_limit = UINT64_C(1) << 40;

#define AS_INFO(id, flag, usual, counted) [LIMIT_##id] = {flag, counted, usual},
const LimitInfo limit_info[LIMIT_COUNT] = {LIMITS(AS_INFO)};

bool service_read_limits(Service *service)
{
    for (size_t i = 0; i < LIMIT_COUNT; i++) {
        service->limits[i] = limit_info[i].usual;
        if (!arguments_count(service->arguments, limit_info[i].flag, 1, highest_limit, &service->limits[i]))
            return false;
    }
    return true;
}

bool start_thread(pthread_t *thread, void *(*body)(void *), void *argument)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    bool has_started = pthread_create(thread, &attributes, body, argument) == 0;
    pthread_attr_destroy(&attributes);
    return has_started;
}
