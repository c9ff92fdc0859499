#include "app/workspace/saver.h"

#include "app/engines.h"
#include "app/export/picture.h"
#include "app/export/video.h"
#include "app/files/import.h"
#include "app/location/settings.h"
#include "app/location/text.h"
#include "render/base/folders.h"
#include "render/colour/reproduce.h"
#include "render/scene/check.h"

#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

const struct export_format export_formats[EXPORT_FORMAT_COUNT] = {
    {"PNG", ".png"}, {"PNG, 16 bits", ".png", 16}, {"JPEG", ".jpg"}, {"EXR", ".exr"}};

/* A picture to save: the window's own samples, or else what it takes to render it. */
struct shot {
    struct snapshot snapshot;
    struct options options;
    struct survey survey;
    bool surveyed;
    bool is_export, may_replace;
    bool has_begun; /* its path was found to be usable */
    struct error warning;
    char *folder; /* to make first; or NULL */
    struct picture_format format;
    struct video_job video; /* it has no frames if this is a picture */
};

char *saver_new_name(const char *extension)
{
    char stamp[32];
    struct tm now;
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime_r(&(time_t){time(NULL)}, &now));
    return text_format("fringe-%s%s", stamp, extension);
}

const char *export_extension(const struct export_order *order)
{
    return order->is_video ? ".mp4" : export_formats[order->format].extension;
}

void saver_set_folder(struct saver *s, const char *folder)
{
    free(s->folder);
    s->folder = path_expand(folder);
}

char *saver_export_name(const struct saver *s, const char *extension)
{
    const char *unfinished = s->memory->export.path;
    return unfinished && text_ends_with(unfinished, extension)
               ? text_format("%s", path_name(unfinished))
               : saver_new_name(extension);
}

/* Takes over the name. */
static char *path_in_folder(const struct saver *s, char *name)
{
    char *path = text_format("%s/%s", s->folder, name);
    free(name);
    return path;
}

static bool save_samples(struct task *task, const struct snapshot *snapshot)
{
    int width = snapshot->scene->width, height = snapshot->scene->height;
    struct output output;
    if (!output_open(&output, task->text, &task->error))
        return false;
    struct paint paint = paint_make(&task->location.look, snapshot->scene, &snapshot->survey);
    struct raster raster = {ENCODING_8, width, 0, height,
                            allocate(3 * (size_t)width, (size_t)height)};
    snapshot_paint(snapshot, &paint, &raster);
    char *text = location_write(&task->location);
    png_write_picture(&output, NULL, &raster, false, text);
    free(text);
    free(raster.bytes);
    char *path = output_commit_as_new(&output, &task->error);
    free(task->text);
    return (task->text = path);
}

static bool save_picture(struct task *task, struct shot *shot, struct engine *engine)
{
    struct picture_job job = {.location = &task->location,
                              .paths[PRODUCT_PICTURE] = task->text,
                              .format = shot->format,
                              .survey = shot->surveyed ? &shot->survey : NULL,
                              .keep_existing = !shot->may_replace,
                              .disposable = !shot->is_export};
    shot->has_begun = output_probe(task->text, &task->error);
    bool done = shot->has_begun && picture_export(&job, engine, &task->progress, &task->error);
    if (job.saved_as) {
        free(task->text);
        task->text = job.saved_as;
    }
    return done;
}

/* From the window's samples, unless a render of its location would go to a higher limit. */
static bool save_screenshot(struct task *task, struct shot *shot, struct engine *engine)
{
    struct location *location = &task->location;
    struct plan_request request = look_needs(&location->look, &location->scene);
    request.oversample = location->sampling.supersample;
    struct survey own;
    if (!survey_run(&own, engine, &location->scene, request, &task->progress, &task->error))
        return false;
    if (own.limit > shot->survey.limit)
        return save_picture(task, shot, engine);
    look_reproduce(&location->look, &location->scene, &shot->survey, &own);
    return save_samples(task, &shot->snapshot);
}

static bool save_video(struct task *task, struct shot *shot, struct engine *engine)
{
    if (!shot->may_replace) {
        char *path = file_free_name(task->text);
        free(task->text);
        task->text = path;
    }
    shot->video.output = task->text;
    shot->video.route.stops = &task->location;
    shot->has_begun = video_prepare(&shot->video, &shot->warning, &task->error);
    return shot->has_begun && video_export(&shot->video, engine, &task->progress, &task->error);
}

static bool run_shot(struct task *task)
{
    struct shot *shot = task->data;
    progress_report(&task->progress, "writing", 0);
    if (shot->folder && !folder_make(shot->folder, &task->error))
        return false;
    struct engine_options options = engine_options_for(&shot->options);
    options.notice = NULL; /* the window has given it */
    options.interactive = true;
    thread_lower_priority();
    struct engine *engine = engine_create(&options, &task->error);
    engine_keep_orbits(engine, &shot->options, true);
    bool done = engine && (shot->video.route.frames ? save_video(task, shot, engine)
                           : shot->snapshot.scene   ? save_screenshot(task, shot, engine)
                                                    : save_picture(task, shot, engine));
    engine_destroy(engine);
    return done;
}

static void finish_shot(struct task *task)
{
    struct saver *s = task->owner;
    struct shot *shot = task->data;
    snapshot_free(&shot->snapshot);
    free(shot->folder);
    if (shot->is_export && (task->succeeded || !shot->has_begun))
        memory_set_export(s->memory, (struct unfinished){0});
    if (*shot->warning.text)
        notices_say(s->navigator->notices, "%s", shot->warning.text);
    char *path = notices_report_saved(s->navigator->notices, task->succeeded ? task->text : NULL,
                                      &task->error);
    if (path && !shot->video.route.frames)
        memory_add_picture(s->memory, path);
    free(path);
}

static const struct task_kind shot_kind = {SAVING_TITLE, true, run_shot, finish_shot};
static const struct task_kind export_kind = {EXPORTING_TITLE, true, run_shot, finish_shot};

static struct shot *new_shot(const struct saver *s, bool in_folder)
{
    struct shot *shot = allocate(1, sizeof *shot);
    shot->options = *s->options;
    shot->folder = in_folder ? text_format("%s", s->folder) : NULL;
    return shot;
}

/* From the window's own samples if there is a snapshot. Frees the location. */
static void start_shot(struct saver *s, struct location *location, const struct snapshot *snapshot)
{
    struct shot *shot = new_shot(s, true);
    if (snapshot && !sampling_needs_polish(location->sampling))
        snapshot_copy(&shot->snapshot, snapshot);
    if ((shot->surveyed = snapshot))
        shot->survey = snapshot->survey;
    task_start(s->tasks, &shot_kind, s, location, path_in_folder(s, saver_new_name(".png")), shot);
    location_free(location);
}

static bool has_same_samples(const struct location *a, const struct location *b)
{
    struct plan_request first = look_needs(&a->look, &a->scene),
                        second = look_needs(&b->look, &b->scene);
    return scene_equal(&a->scene, &b->scene) && needs_are_met(&first, &second) &&
           needs_are_met(&second, &first);
}

void saver_update(struct saver *s)
{
    const struct shown *shown = s->shown;
    const struct snapshot *snapshot = shown->snapshot;
    bool has_ended = shown->version == s->navigator->version && shown->phase >= PHASE_FINISHED;
    int kept = 0;
    for (struct location *shot = s->pending; shot < s->pending + s->pending_count; shot++) {
        bool is_current = has_same_samples(shot, &s->navigator->location);
        if (is_current && !has_ended)
            memmove(&s->pending[kept++], shot, sizeof *shot);
        else
            start_shot(s, shot,
                       is_current && shown->phase == PHASE_FINISHED &&
                               scene_equal(snapshot->scene, &shot->scene)
                           ? snapshot
                           : NULL);
    }
    s->pending_count = kept;
}

void saver_drop_shots(struct saver *s)
{
    if (s->pending_count)
        notices_complain(s->navigator->notices, &(struct error){"Not saved: cancelled"});
    while (s->pending_count)
        location_free(&s->pending[--s->pending_count]);
}

const struct task *saver_exporting(const struct saver *s)
{
    return task_running(s->tasks, &export_kind);
}

bool saver_is_busy(const struct saver *s)
{
    return s->pending_count || task_running(s->tasks, &shot_kind) || saver_exporting(s);
}

/* Into a location that the caller frees. */
static void copy_view(const struct saver *s, struct location *location)
{
    location_init(location);
    location_copy(location, &s->navigator->location);
    location->sampling.supersample = MAX(location->sampling.supersample, 2);
}

void saver_screenshot(struct saver *s)
{
    int saving = s->pending_count;
    for (const struct task *task = s->tasks->first; task; task = task->next)
        saving += task->kind == &shot_kind;
    if (saving < MAX_SHOTS)
        copy_view(s, &s->pending[s->pending_count++]);
    else
        notices_say(s->navigator->notices, "Not saved: %d pictures are still being saved", saving);
    saver_update(s);
}

static bool plan_export(struct shot *shot, const struct export_order *order, const char *path,
                        const struct scene *scene, struct error *error)
{
    if (!order->is_video) {
        bool valid =
            picture_format_choose(&shot->format, path, export_formats[order->format].bits,
                                  order->format == EXPORT_JPEG ? order->quality : 0, scene, error);
        shot->format.dpi = order->dpi;
        return valid;
    }
    shot->video =
        (struct video_job){VIDEO_DIVE, {NULL, 1, order->seconds * order->fps, order->fps}};
    return video_can_dive(scene, error);
}

static uint32_t checksum_of(const struct location *location)
{
    char *text = location_write(location);
    uint32_t sum = (uint32_t)crc32_z(0, (const Bytef *)text, strlen(text));
    free(text);
    return sum;
}

/* Takes over the path. */
static char *path_in_full(char *path)
{
    char *folder = *path == '/' ? NULL : getcwd(NULL, 0);
    if (!folder)
        return path;
    char *whole = text_format("%s/%s", folder, path);
    free(folder);
    free(path);
    return whole;
}

/* Gives a picture the colours on show; or if it is the unfinished one again, those that it began
 * with. It is then the unfinished one. */
static void choose_tone(struct saver *s, struct shot *shot, const struct location *location,
                        const char *path)
{
    const struct setting *setting = setting_find("tone", FOR_LOCATION);
    const struct unfinished *last = &s->memory->export;
    struct location toned = {0};
    location_copy(&toned, location);
    toned.look.lock = (struct tone_lock){0};
    uint32_t job = checksum_of(location);
    bool resumes = last->path && last->tone && last->job == job && !strcmp(last->path, path) &&
                   location_set(&toned, "tone", &(struct error){0}, "%s", last->tone);
    if (!resumes && shown_is_settled_at(s->shown, s->navigator->version))
        look_lock(&toned.look, &toned.scene, &s->shown->snapshot->survey);
    shot->surveyed = toned.look.lock.limit;
    shot->survey = (struct survey){toned.look.lock.limit, toned.look.lock.tone};
    memory_set_export(s->memory, (struct unfinished){text_format("%s", path),
                                                     setting->write(setting, &toned), job});
    location_free(&toned);
}

/* For an export that was given no name. The caller frees it. */
static char *default_path(const struct saver *s, const struct location *location,
                          const char *extension)
{
    const struct unfinished *last = &s->memory->export;
    return last->path && last->job == checksum_of(location) && text_ends_with(last->path, extension)
               ? text_format("%s", last->path)
               : path_in_folder(s, saver_new_name(extension));
}

/* Takes over the path, which may be NULL. */
static void export(struct saver *s, const struct export_order *order, const char *size, char *path,
                   bool may_replace)
{
    struct location location;
    struct error error;
    struct shot *shot = new_shot(s, !path);
    shot->is_export = true;
    shot->may_replace = may_replace;
    copy_view(s, &location);
    location.sampling.supersample =
        order->supersample ? order->supersample : location.sampling.supersample;
    if (order->is_video)
        lock_end_if_incidental(&location.look.lock);
    bool valid =
        (!saver_exporting(s) || FAIL(&error, "one is running; wait for it, or cancel it")) &&
        location_set(&location, "size", &error, "%s", size) && scene_check(&location.scene, &error);
    path = path_in_full(path ? path : default_path(s, &location, export_extension(order)));
    if (valid && plan_export(shot, order, path, &location.scene, &error)) {
        choose_tone(s, shot, &location, path);
        task_start(s->tasks, &export_kind, s, &location, path, shot);
    } else {
        error_prefix(&error, "export");
        notices_complain(s->navigator->notices, &error);
        free(shot->folder);
        free(shot);
        free(path);
    }
    location_free(&location);
}

void saver_export(struct saver *s, const char *argument)
{
    char *words = text_format("%s", argument), *rest = words;
    const char *size = text_word(&rest), *name = text_trim(rest);
    /* Another format's name, or a folder's, is left to be refused. */
    bool is_whole = text_ends_with_any(name, IMPORT_EXTENSIONS " .mp4") || !*path_name(name) ||
                    output_is_stream(name);
    export(s, &(struct export_order){0}, size ? size : "",
           *name ? path_with(name, is_whole ? "" : ".png") : NULL, false);
    free(words);
}

void saver_export_order(struct saver *s, const struct export_order *order, const char *path,
                        bool may_replace)
{
    const char *extension = export_extension(order);
    bool is_whole = text_ends_with(path, extension) ||
                    (!strcmp(extension, ".jpg") && text_ends_with(path, ".jpeg"));
    char *size = text_format("%dx%d", order->width, order->height);
    export(s, order, size, path_with(path, is_whole ? "" : extension), may_replace && is_whole);
    free(size);
}
