#include "tests/support/checks.h"

#include "tests/support/oracle.h"
#include "tests/support/support.h"

#include <signal.h>
#include <sys/time.h>

bool check_smooth_sample(const struct scene *scene, struct point p, const struct sample *sample,
                         double steepest)
{
    const double step = 1e-6;
    double smooth = oracle_at(scene, p).smooth;
    double across = (oracle_at(scene, (struct point){p.x + step, p.y}).smooth - smooth) / step;
    double down = (oracle_at(scene, (struct point){p.x, p.y + step}).smooth - smooth) / step;
    double slope = hypot(across, down);
    if (!(slope < steepest))
        return false;
    assert_near((double)sample->count + sample->fraction, smooth, 1e-5 + slope / 256);
    assert_near(detail_part(sample, 0), across, 0.03 * slope);
    assert_near(detail_part(sample, 1), down, 0.03 * slope);
    return true;
}

static struct progress timed_progress;

static void stop_timed_progress(int number)
{
    (void)number;
    timed_progress.cancel = true;
}

/* Advances a picture for about this long. Returns whether that cut any pixel short. A signal ends
 * it, because on a busy machine a second thread might not run in time. The next wait is then made
 * shorter or longer, so that it homes in on the work whatever the machine's speed. */
static bool advance_for(struct picture *picture, struct engine *engine, const struct scene *scene,
                        int outputs, double *seconds)
{
    sigaction(SIGALRM,
              &(struct sigaction){.sa_handler = stop_timed_progress, .sa_flags = SA_RESTART}, NULL);
    timed_progress.cancel = false;
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 1 + (long)(1e6 * *seconds)},
              NULL);
    bool done = picture_advance(picture, engine, scene, outputs, &timed_progress);
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
    bool paused = false;
    /* A GPU keeps its checkpoints, so its pixels are left as they were. */
    bool on_gpu = engine_stats(engine).bus_bytes > 0;
    for (uint32_t i = 0; i < picture->batch.count; i++)
        paused |= picture->batch.samples[i].count == (on_gpu ? SAMPLE_FRESH : SAMPLE_PAUSED);
    *seconds = CLAMP(*seconds * (done ? 0.5 : paused ? 1 : 1.5), 1e-5, 0.9);
    return paused;
}

void check_resuming(struct engine *engine, struct scene *scene)
{
    int outputs = OUTPUT_FRACTION | OUTPUT_SLOPE;
    int64_t limit = scene->iterations;
    struct picture whole = picture_render(engine, scene, outputs);
    double seconds = 1e-3;
    /* A stop can fall between two batches, and a GPU takes a small raise in one slice. So it may
     * take a few rounds, some with no raises, to pause a pixel. */
    for (int round = 0, pauses = 0; !pauses; round++) {
        assert_true(round < 200);
        struct picture pieces = picture_start(scene);
        for (int64_t part = round % 3 ? 1 : 20; part; part--) {
            scene->iterations = limit / part;
            pauses += advance_for(&pieces, engine, scene, outputs, &seconds);
        }
        picture_advance(&pieces, engine, scene, outputs, &(struct progress){0});
        for (int i = 0; i < scene->width * scene->height; i++) {
            assert_int_equal(picture_count(&pieces, scene, i, 0),
                             picture_count(&whole, scene, i, 0));
            if (picture_count(&whole, scene, i, 0) >= 0)
                assert_memory_equal(&pieces.batch.samples[i], &whole.batch.samples[i],
                                    sizeof(struct sample));
        }
        batch_free(&pieces.batch);
    }
    batch_free(&whole.batch);
}
