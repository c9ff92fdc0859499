#include "gpu/timeout.h"

#include "render/base/base.h"

#include <mpfr.h>
#include <pthread.h>
#include <stdlib.h>

struct call {
    void (*function)(void *context);
    void *context;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool has_ended;
};

static atomic_bool left_threads;

static void *call_main(void *argument)
{
    struct call *call = argument;
    call->function(call->context);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
    pthread_mutex_lock(&call->lock);
    call->has_ended = true;
    pthread_cond_signal(&call->changed);
    pthread_mutex_unlock(&call->lock);
    return NULL;
}

bool run_with_timeout(void (*function)(void *context), void *context, double seconds)
{
    struct call *call = allocate(1, sizeof *call);
    *call = (struct call){function, context, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};
    pthread_t thread;
    if (pthread_create(&thread, NULL, call_main, call))
        out_of_memory();
    struct timespec until = clock_deadline((int64_t)(seconds * 1e9));
    pthread_mutex_lock(&call->lock);
    while (!call->has_ended && !pthread_cond_timedwait(&call->changed, &call->lock, &until))
        continue;
    bool has_ended = call->has_ended;
    pthread_mutex_unlock(&call->lock);
    if (has_ended) {
        pthread_join(thread, NULL);
        free(call);
    } else {
        pthread_detach(thread);
        left_threads = true;
    }
    return has_ended;
}

bool timeouts_left_threads(void)
{
    return left_threads;
}
