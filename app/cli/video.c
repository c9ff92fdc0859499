#include "app/export/video.h"

#include "app/cli/cli.h"
#include "app/export/dive.h"
#include "app/export/journey.h"

/* A flight eases for this long, unless it is told otherwise. A dive is steady. */
#define USUAL_EASE 1.0

static bool count_strips(struct video_job *job, const struct options *o, struct error *error)
{
    if (job->route.count > 1 + (o->from != NULL))
        return FAIL(error, "exponential-map: it is of a zoom into one location");
    if (o->frames || o->duration > 0 || o->zoom_rate > 0 || o->spin != 0 || o->cycle != 0 ||
        o->hold > 0 || o->ease > 0)
        return FAIL(error, "exponential-map: the timing and the motion are for zoomasm to set");
    job->route.frames =
        (int)ceil(dive_doublings(route_start(&job->route), &route_end(&job->route)->scene)) + 1;
    return true;
}

static bool count_frames(struct video_job *job, const struct options *options, struct error *error)
{
    struct route *route = &job->route;
    if ((options->frames > 0) + (options->duration > 0) + (options->zoom_rate > 0) > 1)
        return FAIL(error, "give only one of frames, duration and zoom-rate");
    double rate = options->zoom_rate > 0 ? options->zoom_rate : 1,
           held = route->hold * MAX(route->count, 2);
    double moving =
        job->kind == VIDEO_DIVE
            ? dive_doublings(route_start(route), &route_end(route)->scene) / rate + route->ease
            : journey_seconds(route, rate);
    double seconds = options->duration > 0 ? options->duration : moving + held;
    double frames = options->frames ? options->frames : fmax(round(seconds * route->fps), 2);
    if (frames > VIDEO_MAX_FRAMES)
        return FAIL(error, "frames: this needs %.0f, and it accepts up to %d; raise zoom-rate",
                    frames, VIDEO_MAX_FRAMES);
    route->frames = (int)frames;
    return held < route_seconds(route) ||
           FAIL(error, "hold: the holds take %g seconds, which leaves no time to move", held);
}

static bool plan_job(struct video_job *job, const struct arguments *arguments, struct error *error)
{
    const struct options *options = &arguments->options;
    struct route *route = &job->route;
    *route = (struct route){
        arguments->stops,      arguments->stop_count, .fps = options->fps > 0 ? options->fps : 60,
        .hold = options->hold, .spin = options->spin, .cycle = options->cycle};
    bool is_flight = route->count > 1 + (options->from != NULL);
    route->ease = options->ease >= 0 ? options->ease : is_flight ? USUAL_EASE : 0;
    job->kind = options->exponential_map ? VIDEO_STRIPS
                : route_is_dive(route)   ? VIDEO_DIVE
                                         : VIDEO_JOURNEY;
    if (!options->output)
        return FAIL(error, "video needs an output: -o NAME.mp4, or -o FOLDER for numbered PNGs");
    if (!video_is_possible(job, error) ||
        !(job->kind == VIDEO_STRIPS ? count_strips : count_frames)(job, options, error))
        return false;
    struct error warning = {0};
    if (!video_prepare(job, &warning, error))
        return false;
    cli_warn(&warning);
    return true;
}

static bool work(void *job, struct engine *engine, struct progress *progress, struct error *error)
{
    return video_export(job, engine, progress, error);
}

int run_video(struct arguments *arguments)
{
    const struct options *options = &arguments->options;
    struct video_job job = {.output = options->output, .shard = {options->shard, options->shards}};
    struct error error;
    for (int i = 0; i < arguments->stop_count; i++)
        lock_end_if_incidental(&arguments->stops[i].look.lock);
    if (cli_lock_colours(arguments) != EXIT_DONE)
        return EXIT_FAILED;
    if (!plan_job(&job, arguments, &error))
        return cli_fail(EXIT_BAD_INPUT, &error);
    if (job.kind != VIDEO_JOURNEY && lock_is_chosen(&arguments->location.look.lock) &&
        !options->lock_colours)
        cli_warn(&(struct error){
            "the location's colours are locked; --tone auto lets them follow the zoom"});
    int status = cli_export(options, work, &job, &job.complete);
    if (status == EXIT_DONE)
        cli_note_limit(&job.record.costly);
    return status;
}
