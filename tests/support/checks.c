#include "tests/support/checks.h"

#include "tests/support/oracle.h"
#include "tests/support/support.h"

#include <pthread.h>
#include <unistd.h>

static double detail_part(const struct sample *sample, int part)
{
    float value;
    memcpy(&value, &(uint32_t){part ? sample->detail << 16 : sample->detail & 0xffff0000},
           sizeof value);
    return value;
}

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

static void *stop_soon(void *watch)
{
    usleep(500);
    ((struct watch *)watch)->stop = true;
    return NULL;
}

void check_resuming(struct engine *engine, struct scene *scene)
{
    int outputs = OUTPUT_FRACTION | OUTPUT_SLOPE;
    struct picture whole = picture_render(engine, scene, outputs), pieces = picture_start(scene);
    int64_t limit = scene->iterations;
    for (int64_t part = 20; part; part--) {
        scene->iterations = limit / part;
        struct watch watch = {0};
        pthread_t thread;
        pthread_create(&thread, NULL, stop_soon, &watch);
        picture_advance(&pieces, engine, scene, outputs, &watch);
        pthread_join(thread, NULL);
    }
    picture_advance(&pieces, engine, scene, outputs, &(struct watch){0});
    for (int i = 0; i < scene->width * scene->height; i++) {
        assert_int_equal(picture_count(&pieces, scene, i, 0), picture_count(&whole, scene, i, 0));
        if (picture_count(&whole, scene, i, 0) >= 0)
            assert_memory_equal(&pieces.batch.samples[i], &whole.batch.samples[i],
                                sizeof(struct sample));
    }
    batch_free(&whole.batch);
    batch_free(&pieces.batch);
}
