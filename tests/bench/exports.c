/* Large pictures, and video. */
#include "app/export/dive.h"
#include "app/export/picture.h"
#include "tests/bench/bench.h"
#include "tests/support/live.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* In a process of its own, for its peak memory. */
static void time_export(struct location *location, const char *what, const char *time_goal,
                        const char *memory_goal)
{
    char path[] = "/tmp/fringe-bench-XXXXXX.png";
    close(mkstemps(path, 4));
    double began = clock_seconds();
    if (!fork()) {
        struct picture_job job = {.location = location, .paths[PRODUCT_PICTURE] = path};
        struct error error;
        _exit(!picture_export(&job, bench_engine(2), &(struct progress){0}, &error));
    }
    int status;
    struct rusage usage;
    wait3(&status, 0, &usage);
    bench_report(what, status ? NAN : clock_seconds() - began, "s", time_goal);
    bench_report(what, (double)usage.ru_maxrss / 1000, "MB", memory_goal);
    unlink(path);
    location_free(location);
}

/* What the window keeps of a finished view: its 2x2 samples to a pixel, and a quarter as many. */
static void weigh_tiles(const char *place)
{
    struct location location;
    bench_load(&location, place, "size", "3840x2160", NULL);
    struct explorer *explorer = explorer_make(0);
    struct snapshot snapshot = {0};
    struct plan_request needs = {.outputs = OUTPUT_FRACTION};
    explorer_await(explorer,
                   explorer_request(explorer, &location.scene, &needs, (struct point){0, 0}),
                   PHASE_FINISHED, &snapshot);
    double bytes = 0;
    for (int i = 0; i < snapshot.columns * snapshot.rows; i++)
        bytes += 1.25 * (double)snapshot.images[i]->bytes;
    bench_report("the samples of a 3840x2160 view's tiles", bytes / 1e6, "MB", "");
    snapshot_free(&snapshot);
    explorer_destroy(explorer);
    location_free(&location);
}

void bench_memory(const char *deep)
{
    struct location location;
    bench_load(&location, deep, "size", "3840x2160", "iterations", "2e7", NULL);
    time_export(&location, "deep view, 3840x2160, limit 20 million", "", "1000");
    /* The worst case: an orbit that neither escapes nor converges, so it runs to the limit. */
    bench_load(&location, NULL, "center", "-0.75,1e-8", "radius", "1e-30", "size", "3840x2160",
               "iterations", "2e7", NULL);
    time_export(&location, "the same, with a reference of 20 million steps", "", "1000");
    weigh_tiles("seahorse-valley");
}

void bench_poster(const char *deep)
{
    (void)deep;
    struct location location;
    bench_load(&location, NULL, "size", "32000x32000", "iterations", "80", NULL);
    time_export(&location, "poster, 32000x32000, 80 iterations", "40", "512");
}

void bench_video(const char *deep)
{
    (void)deep;
    struct location location;
    bench_load(&location, NULL, "center", "-0.743643887037158704752,0.131825904205311970493",
               "radius", "1e-14", "size", "640x360", NULL);
    struct engine *engine = bench_engine(2);
    struct progress progress = {0};
    struct error error;
    int frames = (int)(60 * dive_doublings(NULL, &location.scene));
    uint8_t *rgb = allocate(3 * (size_t)location.scene.width, (size_t)location.scene.height);
    double began = clock_seconds();
    struct route route = {&location, 1, frames, 60};
    struct reel *dive = reel_create(&dive_reel, &route, engine, &progress, &error);
    for (int frame = 0; frame < frames; frame++)
        reel_frame(dive, frame, rgb, NULL, 0, 0, &error);
    double resampled = clock_seconds() - began;

    /* Every 40th frame on its own. Neither side counts the writing of files. */
    for (int oversample = 1; oversample <= 2; oversample++) {
        struct scene *scene = scene_clone(&location.scene);
        double alone = 0;
        for (int frame = 20; frame < frames; frame += 40) {
            struct survey survey;
            struct location view = {0};
            dive_reel.place(dive, frame, &view);
            scene_copy(scene, &view.scene);
            location_free(&view);
            began = clock_seconds();
            survey_run(&survey, engine, scene, (struct plan_request){.exploring = true}, &progress,
                       &error);
            alone += 40 * (clock_seconds() - began);
            scene->iterations = survey.limit;
            scene->width *= oversample;

            scene->height *= oversample;
            alone += 40 * bench_render(engine, scene, true, NULL);
        }
        bench_report(oversample == 1 ? "video to 1e-14, against each frame at 1 sample a pixel"
                                     : "video to 1e-14, against each frame at its own 2x2",
                     alone / resampled, "times", "10");
        scene_destroy(scene);
    }
    reel_destroy(dive);
    engine_destroy(engine);
    free(rgb);
    location_free(&location);
}
