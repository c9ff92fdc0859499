#include "app/cli/progress.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

enum { BAR_WIDTH = 30, REDRAW_NANOSECONDS = 100000000 };

static struct watch watch;
static pthread_t painter;
static sem_t finished;
static bool painting;

static void on_signal(int number)
{
    (void)number;
    watch.stop = true;
}

static bool wait_for_finish(void)
{
    struct timespec until = clock_deadline(REDRAW_NANOSECONDS);
    return !sem_timedwait(&finished, &until);
}

static void *paint_bar(void *unused)
{
    double began = clock_seconds();
    bool drawn = false;
    for (; !wait_for_finish(); drawn = true) {
        float done = watch.done;
        int filled = (int)(CLAMP(done, 0, 1) * BAR_WIDTH);
        fprintf(stderr, "\r\33[K[%.*s%*s] %3.0f%%  %.0f s  %s\r", filled,
                "##############################", BAR_WIDTH - filled, "", 100.0 * CLAMP(done, 0, 1),
                clock_seconds() - began, watch.stage);
    }
    if (drawn)
        fputs("\33[K", stderr);
    return unused;
}

struct watch *progress_begin(void)
{
    /* A second Ctrl+C ends the program at once. */
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    watch_report(&watch, "surveying", 0);
    painting = isatty(STDERR_FILENO) && !sem_init(&finished, 0, 0) &&
               !pthread_create(&painter, NULL, paint_bar, NULL);
    return &watch;
}

void progress_end(void)
{
    if (!painting)
        return;
    sem_post(&finished);
    pthread_join(painter, NULL);
    painting = false;
}
