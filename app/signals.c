#include "app/signals.h"

#include "app/files/temporary.h"
#include "render/base/base.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#define GRACE_NANOSECONDS (FRINGE_SANITIZED ? 30000000000 : 1500000000)

static sem_t arrived;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* guards the next two */
static void (*handler)(void *context);
static void *handler_context;

static void on_signal(int number)
{
    (void)number;
    int saved = errno;
    sem_post(&arrived);
    errno = saved;
}

static void *await_signal(void *unused)
{
    while (sem_wait(&arrived))
        continue;
    pthread_mutex_lock(&lock);
    bool asked = handler;
    if (asked)
        handler(handler_context);
    pthread_mutex_unlock(&lock);
    struct timespec until = clock_deadline(asked ? GRACE_NANOSECONDS : 0);
    while (sem_timedwait(&arrived, &until) && errno == EINTR)
        continue;
    temporaries_abandon();
    _Exit(EXIT_FAILURE);
    return unused;
}

static void start(void)
{
    pthread_t thread;
    if (sem_init(&arrived, 0, 0) || pthread_create(&thread, NULL, await_signal, NULL))
        return;
    pthread_detach(thread);
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART}, hangup;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (!sigaction(SIGHUP, NULL, &hangup) && hangup.sa_handler != SIG_IGN) /* as under nohup */
        sigaction(SIGHUP, &action, NULL);
}

void signals_handle(void (*stop)(void *context), void *context)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_mutex_lock(&lock);
    handler = stop;
    handler_context = context;
    pthread_mutex_unlock(&lock);
    pthread_once(&once, start);
}
