#include "app/export/video.h"

#include "app/export/dive.h"
#include "app/export/forecast.h"
#include "app/export/journey.h"
#include "app/export/strips.h"
#include "app/files/mp4.h"
#include "app/files/png.h"
#include "app/location/settings.h"
#include "app/location/text.h"
#include "render/base/folders.h"

#include <stdlib.h>
#include <unistd.h>

/* Shards share a reference orbit that takes this long. */
#define SHARED_ORBIT_SECONDS 0.02

struct film {
    struct video_job *job;
    struct engine *engine;
    struct progress *progress;
    struct error *error;
    struct reel *reel;
    struct parts parts;
    uint8_t *rgb;

    /* For the progress, in the forecast's seconds. */
    struct forecast forecast;
    double finished, total;
    int previous; /* frame; or -1 */
};

static bool is_mp4(const struct video_job *job)
{
    return text_ends_with(job->output, ".mp4");
}

static bool is_folder(const struct video_job *job)
{
    return job->kind != VIDEO_STRIPS && !is_mp4(job) && !text_ends_with(job->output, ".png");
}

/* The last %d or %05d in the file's own name; or NULL. */
static const char *find_number(const char *path)
{
    const char *found = NULL;
    for (const char *at = path_name(path); (at = strchr(at, '%')); at++)
        if (at[1 + strspn(at + 1, "0123456789")] == 'd' && strtol(at + 1, NULL, 10) < 20)
            found = at;
    return found;
}

static char *frame_path(const struct video_job *job, int frame)
{
    const char *name = job->output, *percent = find_number(name);
    int digits = job->route.frames > 100000 ? 7 : 5;
    if (job->kind == VIDEO_STRIPS)
        return text_format("%.*s.%08d.exr", (int)strlen(name) - 4 * text_ends_with(name, ".exr"),
                           name, frame);
    if (is_folder(job))
        return text_format("%s/%0*d.png", name, digits, frame);
    if (percent)
        return text_format("%.*s%0*d%s", (int)(percent - name), name,
                           (int)strtol(percent + 1, NULL, 10), frame, strchr(percent, 'd') + 1);
    return text_format("%.*s-%0*d.png", (int)strlen(name) - 4, name, digits, frame);
}

static bool fits(const struct scene *scene, struct error *error)
{
    return (int64_t)scene->width * scene->height <= VIDEO_MAX_PIXELS ||
           FAIL(error, "size: a video accepts up to as many pixels as 7680x4320");
}

static bool goes_deeper(const struct scene *from, const struct scene *scene, struct error *error)
{
    return dive_doublings(from, scene) > 0 ||
           FAIL(error,
                "radius: a video zooms in from the %s view, so it accepts only a smaller one",
                from ? "first" : "home");
}

bool video_can_dive(const struct scene *scene, struct error *error)
{
    return fits(scene, error) && goes_deeper(NULL, scene, error);
}

bool video_is_possible(const struct video_job *job, struct error *error)
{
    const struct scene *scene = &route_end(&job->route)->scene;
    return (job->kind == VIDEO_STRIPS || fits(scene, error)) &&
           (job->kind == VIDEO_JOURNEY ? journey_is_possible(&job->route, error)
                                       : goes_deeper(route_start(&job->route), scene, error));
}

static bool prepare_mp4(struct video_job *job, struct error *warning, struct error *error)
{
    int width = job->route.stops->scene.width, height = job->route.stops->scene.height;
    job->stream = (struct ffmpeg_stream){width, height, job->route.fps};
    struct error of_encoder = {0};
    if (!output_probe(job->output, error) ||
        !ffmpeg_choose_encoder(&job->stream, &of_encoder, error))
        return false;
    if (width % 2 || height % 2)
        error_set(warning,
                  "size: an MP4 needs even sides, so %dx%d is padded with black to %dx%d%s%s",
                  width, height, width + width % 2, height + height % 2,
                  *of_encoder.text ? "; " : "", of_encoder.text);
    else if (*of_encoder.text)
        *warning = of_encoder;
    return true;
}

bool video_prepare(struct video_job *job, struct error *warning, struct error *error)
{
    static const char *const others[] = {".mkv", ".webm", ".mov", ".avi", ".gif"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (text_ends_with(job->output, others[i]))
            return FAIL(error, "output: it accepts NAME.mp4, NAME.png or a folder, not %s",
                        others[i]);
    int width = job->route.stops->scene.width, height = job->route.stops->scene.height;
    if (job->kind == VIDEO_STRIPS && (is_mp4(job) || text_ends_with(job->output, ".png")))
        return FAIL(
            error,
            "output: an exponential map is STEM.00000000.exr and so on; it accepts the STEM");
    if (job->kind == VIDEO_STRIPS && width < STRIP_ASPECT / 2 * height)
        error_set(
            warning,
            "size: a strip has square samples at 9 times as wide as high, such as 12288x1360");
    if (is_mp4(job))
        return prepare_mp4(job, warning, error);
    char *path = frame_path(job, 0), *beyond = frame_path(job, job->route.frames);
    if (!access(beyond, F_OK))
        error_set(warning, "output: %s and any after it are of a longer video, and are left there",
                  beyond);
    bool ready = (!is_folder(job) || folder_make(job->output, error)) && output_probe(path, error);
    free(path);
    free(beyond);
    return ready;
}

static int first_frame(const struct film *film, int part)
{
    return MIN(part * film->parts.size, film->job->route.frames);
}

/* The forecast for a frame that is made next. */
static double expect(struct film *film, int frame)
{
    int renders = film->reel->kind->renders_for(film->reel, film->previous, frame);
    film->previous = frame;
    return forecast_seconds(&film->forecast, frame, renders);
}

static bool begin_parts(void *context, const int *due, int count)
{
    struct film *film = context;
    const struct video_job *job = film->job;
    static const struct reel_kind *const kinds[] = {
        [VIDEO_DIVE] = &dive_reel, [VIDEO_JOURNEY] = &journey_reel, [VIDEO_STRIPS] = &strips_reel};
    if (!film->reel)
        film->reel =
            reel_create(kinds[job->kind], &job->route, film->engine, film->progress, film->error);
    if (!film->reel ||
        !forecast_make(&film->forecast, film->reel, first_frame(film, due[0]),
                       first_frame(film, due[count - 1] + 1) - 1, film->progress, film->error))
        return false;
    film->finished = film->total = 0;
    film->previous = -1;
    for (const int *part = due; part < due + count; part++)
        for (int frame = first_frame(film, *part); frame < first_frame(film, *part + 1); frame++)
            film->total += expect(film, frame);
    film->previous = -1;
    return true;
}

/* The output is only for a strip. */
static bool render_frame(struct film *film, int frame, struct output *output)
{
    double from = film->finished / film->total;
    film->finished += expect(film, frame);
    return reel_frame(film->reel, frame, film->rgb, output, from, film->finished / film->total,
                      film->error);
}

static void write_png(struct film *film, int frame, struct output *output)
{
    struct location location = {0};
    film->reel->kind->place(film->reel, frame, &location);
    if (film->reel->mixed.limit && location.look.mapping != MAPPING_FIXED)
        look_lock_incidentally(&location.look, &location.scene, &film->reel->mixed);
    char *text = location_write(&location);
    struct raster raster = {ENCODING_8, location.scene.width, 0, location.scene.height, film->rgb};
    png_write_picture(output, film->engine, &raster, true, text);
    free(text);
    location_free(&location);
}

/* Makes a frame's file, and lists its digest in the part. */
static bool save_frame(struct film *film, int frame, struct output *part)
{
    char *path = frame_path(film->job, frame);
    struct output output = {0};
    struct digest digest = {0};
    bool saved =
        output_open_one_of_many(&output, path, film->error) && render_frame(film, frame, &output);
    if (saved) {
        if (film->rgb)
            write_png(film, frame, &output);
        if (output.temporary)
            digest_file(&digest, output.temporary);
        output_sync(&output);
        saved = output_commit(&output, film->error);
    }
    output_discard(&output);
    output_write(part, &digest, sizeof digest);
    free(path);
    return saved;
}

static bool make_files_part(void *context, int part, struct output *output)
{
    struct film *film = context;
    bool done = true;
    for (int frame = first_frame(film, part); done && frame < first_frame(film, part + 1); frame++)
        done = save_frame(film, frame, output);
    return done;
}

static bool verify_files_part(void *context, int part, const uint8_t *bytes, size_t size)
{
    const struct film *film = context;
    int first = first_frame(film, part), end = first_frame(film, part + 1);
    struct digest digest;
    bool sound = size == (size_t)(end - first) * sizeof digest;
    for (int frame = first; sound && frame < end; frame++, bytes += sizeof digest) {
        char *path = frame_path(film->job, frame);
        sound = !output_is_stream(path) && digest_file(&digest, path) &&
                !memcmp(&digest, bytes, sizeof digest);
        free(path);
    }
    return sound;
}

/* The frames are their own output, so there is only to see that none has gone meanwhile. */
static bool join_files(void *context)
{
    struct film *film = context;
    bool whole = true;
    for (int frame = 0; whole && frame < film->job->route.frames; frame++) {
        char *path = frame_path(film->job, frame);
        whole = !access(path, F_OK) || FAIL(film->error, "%s has gone missing", path);
        free(path);
    }
    return whole;
}

/* A part of an MP4 is a stretch of its stream. */
static bool make_mp4_part(void *context, int part, struct output *output)
{
    struct film *film = context;
    const struct scene *scene = &film->job->route.stops->scene;
    struct ffmpeg ffmpeg;
    if (!ffmpeg_start_encoding(&ffmpeg, &film->job->stream, engine_threads(film->engine), output,
                               film->error))
        return false;
    bool done = true;
    for (int frame = first_frame(film, part); done && frame < first_frame(film, part + 1);
         frame++) {
        done = render_frame(film, frame, NULL);
        if (done)
            output_write(&ffmpeg.input, film->rgb,
                         3 * (size_t)scene->width * (size_t)scene->height);
        done = done && output_check(&ffmpeg.input, film->error);
    }
    done = ffmpeg_finish(&ffmpeg, done, film->error);
    return progress_check(film->progress, film->error) && done;
}

static bool check_mp4(struct film *film, const struct output *output)
{
    int64_t frames =
        output->temporary ? mp4_count_frames(output->temporary) : film->job->route.frames;
    if (frames == film->job->route.frames)
        return true;
    /* The parts match their seals, so there is no telling which is at fault. */
    film->parts.unwanted = true;
    return FAIL(film->error, "ffmpeg wrote %lld of the %d frames, so the video was not kept",
                (long long)MAX(frames, 0), film->job->route.frames);
}

static bool join_mp4(void *context)
{
    struct film *film = context;
    struct output output;
    if (!output_open(&output, film->job->output, film->error))
        return false;
    struct ffmpeg ffmpeg;
    bool done = ffmpeg_start_wrapping(&ffmpeg, &film->job->stream, &output, film->error),
         started = done;
    for (int part = 0; done && part < film->parts.count; part++) {
        progress_report(film->progress, "joining", (double)part / film->parts.count);
        size_t size;
        uint8_t *bytes = parts_read(&film->parts, part, &size, film->error);
        if (bytes)
            output_write(&ffmpeg.input, bytes, size);
        done = bytes && progress_check(film->progress, film->error);
        free(bytes);
    }
    done = started && ffmpeg_finish(&ffmpeg, done, film->error) &&
           progress_check(film->progress, film->error) && check_mp4(film, &output);
    if (done)
        output_sync(&output);
    done = done && output_commit(&output, film->error);
    output_discard(&output);
    return done;
}

/* Each part of an MP4 begins with a key frame, so they are long, and the same for any number of
 * shards unless there would then be too few. */
static int frames_in_part(const struct video_job *job)
{
    int frames = job->route.frames,
        size = job->kind == VIDEO_STRIPS ? 1 : CLAMP(frames / 8, 1, 120);
    bool is_enough = divide_up(frames, size) >= (is_mp4(job) ? 1 : 4) * (int64_t)job->shard.count;
    return is_enough ? size : MAX(frames / (4 * job->shard.count), 1);
}

bool video_export(struct video_job *job, struct engine *engine, struct progress *progress,
                  struct error *error)
{
    const struct scene *scene = &job->route.stops->scene;
    struct film film = {job, engine, progress, error};
    if (job->kind != VIDEO_STRIPS)
        film.rgb = allocate(3 * (size_t)scene->width, (size_t)scene->height);
    char *route = route_describe(&job->route),
         *description = text_format("%s %d %d", route, job->kind, is_mp4(job));
    parts_init(&film.parts, job->output, description, job->route.frames, frames_in_part(job));
    film.parts.encoder = job->stream.identity;
    film.parts.unwanted = job->disposable;
    free(description);
    free(route);
    char *orbits = text_format("%s/orbits", film.parts.folder);
    if (job->shard.count)
        engine_set_store(engine, (struct orbit_store){orbits, SHARED_ORBIT_SECONDS});

    /* Neighbouring parts share keyframes, so a shard takes several in a row. */
    const int run = 4;
    struct parts_job files = {job->shard,        run,       &film, begin_parts, make_files_part,
                              verify_files_part, join_files},
                     mp4 = {job->shard, run, &film, begin_parts, make_mp4_part, NULL, join_mp4};
    bool done =
        parts_run(&film.parts, is_mp4(job) ? &mp4 : &files, &job->complete, progress, error);
    if (film.reel)
        job->record = film.reel->record;
    if (job->shard.count)
        engine_set_store(engine, (struct orbit_store){0});
    free(orbits);
    parts_free(&film.parts);
    reel_destroy(film.reel);
    free(film.rgb);
    return done;
}
