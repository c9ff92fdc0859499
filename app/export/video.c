#include "app/export/video.h"

#include "app/export/dive.h"
#include "app/export/ffmpeg.h"
#include "app/files/png.h"
#include "app/files/text.h"
#include "app/settings.h"

#include <stdlib.h>

struct film {
    struct video_job *job;
    struct engine *engine;
    struct watch *watch;
    struct error *error;
    struct dive *dive;
    struct parts parts;
    int part_frames;
    uint8_t *rgb;
};

static bool is_mp4(const struct video_job *job)
{
    return text_ends_with(job->output, ".mp4");
}

static bool is_folder(const struct video_job *job)
{
    return !is_mp4(job) && !text_ends_with(job->output, ".png");
}

static char *frame_path(const struct video_job *job, int frame)
{
    const char *name = job->output, *percent = strrchr(name, '%');
    int digits = job->frames > 100000 ? 7 : 5;
    if (is_folder(job))
        return text_format("%s/%0*d.png", name, digits, frame);
    char *end = NULL;
    long width = percent ? strtol(percent + 1, &end, 10) : 0;
    if (percent && *end == 'd' && width >= 0 && width < 20)
        return text_format("%.*s%0*d%s", (int)(percent - name), name, (int)width, frame, end + 1);
    return text_format("%.*s-%0*d.png", (int)strlen(name) - 4, name, digits, frame);
}

bool video_prepare(const struct video_job *job, struct error *error)
{
    static const char *const others[] = {".mkv", ".webm", ".mov", ".avi", ".gif"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (text_ends_with(job->output, others[i]))
            return FAIL(error, "output: it accepts NAME.mp4, NAME.png or a folder, not %s",
                        others[i]);
    if (is_mp4(job))
        return ffmpeg_is_installed(error) && output_probe(job->output, error);
    char *path = frame_path(job, 0);
    bool ready = (!is_folder(job) || folder_make(job->output, error)) && output_probe(path, error);
    free(path);
    return ready;
}

static double share_of(const struct film *film, int frame)
{
    return (double)frame / (film->job->frames - 1);
}

static bool render_frame(struct film *film, int frame)
{
    watch_report(film->watch, "frames", share_of(film, frame));
    if (!film->dive)
        film->dive = dive_create(film->job->location, film->engine, film->watch, film->error);
    return film->dive && dive_frame(film->dive, share_of(film, frame), film->rgb, film->error);
}

static bool save_frame(struct film *film, int frame)
{
    char *path = frame_path(film->job, frame);
    struct output output;
    bool opened = output_open(&output, path, film->error);
    free(path);
    if (!opened)
        return false;
    struct location location;
    location_init(&location);
    location_copy(&location, film->job->location);
    dive_view(film->dive, share_of(film, frame), &location.scene);
    char *text = location_write(&location);
    png_write_picture(&output, film->engine, film->rgb, location.scene.width, location.scene.height,
                      true, text);
    free(text);
    location_free(&location);
    return output_commit(&output, film->error);
}

/* A part of an MP4 is a stretch of its stream. For PNGs, it is an empty file to say they
 * are done. */
static bool save_part(struct film *film, int part)
{
    const struct scene *scene = &film->job->location->scene;
    struct output output;
    if (!parts_open(&film->parts, part, &output, film->error))
        return false;
    struct ffmpeg ffmpeg;
    bool mp4 = is_mp4(film->job);
    bool done = !mp4 || ffmpeg_start_encoding(&ffmpeg, scene->width, scene->height, film->job->fps,
                                              &output, film->error);
    bool encoding = mp4 && done;
    int first = part * film->part_frames, end = MIN(first + film->part_frames, film->job->frames);
    for (int frame = first; done && frame < end; frame++) {
        done = render_frame(film, frame);
        if (done && mp4)
            output_write(&ffmpeg.input, film->rgb,
                         3 * (size_t)scene->width * (size_t)scene->height);
        done = done && (mp4 ? output_check(&ffmpeg.input, film->error) : save_frame(film, frame));
    }
    if (encoding)
        done = ffmpeg_finish(&ffmpeg, done, film->error);
    done = watch_check(film->watch, film->error) && done && output_commit(&output, film->error);
    output_discard(&output);
    return done;
}

static bool join_mp4(struct film *film)
{
    struct output output;
    if (!output_open(&output, film->job->output, film->error))
        return false;
    struct ffmpeg ffmpeg;
    bool done = ffmpeg_start_wrapping(&ffmpeg, film->job->fps, &output, film->error),
         started = done;
    for (int part = 0; done && part < film->parts.count; part++) {
        size_t size;
        uint8_t *bytes = parts_read(&film->parts, part, &size, film->error);
        if (bytes)
            output_write(&ffmpeg.input, bytes, size);
        done = bytes && watch_check(film->watch, film->error);
        free(bytes);
    }
    done = started && ffmpeg_finish(&ffmpeg, done, film->error) &&
           watch_check(film->watch, film->error) && output_commit(&output, film->error);
    output_discard(&output);
    return done;
}

bool video_export(struct video_job *job, struct engine *engine, struct watch *watch,
                  struct error *error)
{
    const struct scene *scene = &job->location->scene;
    struct film film = {job,
                        engine,
                        watch,
                        error,
                        .part_frames = CLAMP(job->frames / 8, 1, 120),
                        .rgb = allocate(3 * (size_t)scene->width, (size_t)scene->height)};
    char *location = location_write(job->location),
         *description = text_format("%s %d %a", location, job->frames, job->fps);
    int count = (int)divide_up(job->frames, film.part_frames);
    parts_init(&film.parts, job->output, description, count);
    free(description);
    free(location);

    /* Neighbouring parts share keyframes, so a shard takes several in a row if there are enough. */
    int run = CLAMP(count / (4 * MAX(job->shard.count, 1)), 1, 4);
    bool done = true;
    for (int part = 0; done && part < count; part++)
        done = !parts_is_due(&film.parts, job->shard, run, part) || save_part(&film, part);
    if (done && parts_claim(&film.parts))
        job->complete = done = !is_mp4(job) || join_mp4(&film);
    if (job->complete)
        parts_remove(&film.parts);
    else if (!done)
        parts_explain(&film.parts, error);
    parts_free(&film.parts);
    dive_destroy(film.dive);
    free(film.rgb);
    return done;
}
