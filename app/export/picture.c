#include "app/export/picture.h"

#include "app/export/arrays.h"
#include "app/files/npy.h"
#include "app/location/settings.h"
#include "render/colour/reproduce.h"

#include <stdlib.h>

enum {
    STRIP_BYTES = 3 << 22, /* of the picture */
    /* Beyond this, run-length coding: faster, for somewhat larger files. */
    FAST_PNG_PIXELS = 1 << 25
};

/* A strip has a plane for each array, and then one for the picture. */
enum { PLANE_PICTURE = ARRAY_COUNT, PLANE_COUNT };

_Static_assert(PRODUCT_COUNTS + ARRAY_PERIODS == PRODUCT_PERIODS, "products are in arrays' order");

struct exporter {
    struct picture_job *job;
    struct location location; /* the job's, with a tone if it needs one */
    const struct scene *scene;
    struct engine *engine;
    struct progress *progress;
    struct error *error;

    /* Arrays sample pixel centres. If the picture does too, one pass serves both. */
    bool has_picture, has_arrays, are_apart;
    struct plan_request for_picture, for_arrays;
    struct survey survey;
    struct paint paint;
    size_t pixel_bytes[PLANE_COUNT]; /* 0 for a plane that is not wanted */
    struct parts parts;              /* each is a strip */
    int due, rendered;               /* strips that this run has to render, and has rendered */

    /* The strip in hand. */
    int top, rows;
    uint8_t *planes[PLANE_COUNT];
    struct png_rows compressed;

    struct output outputs[PRODUCT_COUNT];
    struct picture_file file;
};

static void select_strip(struct exporter *e, int strip)
{
    e->top = strip * e->parts.size;
    e->rows = MIN(e->parts.size, e->scene->height - e->top);
}

static size_t plane_size(const struct exporter *e, int plane)
{
    return (size_t)e->rows * (size_t)e->scene->width * e->pixel_bytes[plane];
}

static bool is_png(const struct exporter *e)
{
    return e->has_picture && e->job->format.kind == PICTURE_PNG;
}

static bool render_arrays(struct exporter *e, struct arrays *arrays)
{
    struct plan_request request = e->for_arrays;
    request.whole = true;
    struct region region = {0, e->top, e->scene->width, e->rows, 1, arrays_take, arrays};
    struct plan plan;
    return engine_plan(e->engine, &plan, e->scene, request, e->progress, e->error) &&
           region_render(e->engine, &plan, e->scene, &region, e->progress, e->error);
}

static bool render_strip(struct exporter *e, int strip)
{
    select_strip(e, strip);
    struct arrays arrays = {e->scene, scene_traits(e->scene), e->survey.limit, e->top};
    memcpy(arrays.planes, e->planes, sizeof arrays.planes);
    struct sampling sampling = e->job->location->sampling;
    double samples = e->has_picture ? pow(sampling.supersample, 2) : 0;
    double middle = (e->rendered + samples / (samples + e->are_apart)) / e->due;
    struct development d = {e->engine,      e->scene,
                            e->for_picture, &e->paint,
                            sampling,       e->has_arrays ? arrays_take : NULL,
                            &arrays,        (double)e->rendered / e->due,
                            middle,         "rendering"};
    struct raster raster = {picture_encoding(e->job->format), e->scene->width, e->top, e->rows,
                            e->planes[PLANE_PICTURE]};
    if (e->has_picture && !develop(&d, &raster, e->progress, e->error))
        return false;
    progress_scope(e->progress, "rendering", middle, (double)++e->rendered / e->due);
    if (e->are_apart && !render_arrays(e, &arrays))
        return false;
    free(e->compressed.chunks);
    bool fast = (int64_t)e->scene->width * e->scene->height > FAST_PNG_PIXELS;
    e->compressed = is_png(e) ? png_compress(e->engine, &raster, fast) : (struct png_rows){0};
    return true;
}

static bool open_outputs(struct exporter *e)
{
    const struct picture_job *job = e->job;
    for (enum product product = 0; product < PRODUCT_COUNT; product++) {
        struct output *output = &e->outputs[product];
        if (job->paths[product] && !output_open(output, job->paths[product], e->error))
            return false;
        if (job->paths[product] && product != PRODUCT_PICTURE)
            npy_write_header(output, array_type(product - PRODUCT_COUNTS, e->survey.limit),
                             e->scene->width, e->scene->height);
    }
    return !e->has_picture || picture_begin(&e->file, &e->outputs[PRODUCT_PICTURE], job->format,
                                            &e->location, e->survey.limit, e->error);
}

static bool append_strip(struct exporter *e, struct png_rows compressed,
                         uint8_t *const planes[PLANE_COUNT])
{
    struct picture_strip strip = {e->rows, compressed, planes[PLANE_PICTURE],
                                  (const void *)planes[ARRAY_RAW]};
    if (!picture_append(&e->file, &strip, e->error))
        return false;
    for (int product = 0; product < PRODUCT_COUNT; product++) {
        int array = product - PRODUCT_COUNTS;
        if (product != PRODUCT_PICTURE && e->pixel_bytes[array])
            output_write(&e->outputs[product], planes[array], plane_size(e, array));
        if (!output_check(&e->outputs[product], e->error))
            return false;
    }
    return progress_check(e->progress, e->error);
}

/* With `sync`, they are safe on the disk before the parts that they came from are removed. */
static bool commit_outputs(struct exporter *e, bool sync)
{
    struct output *picture = &e->outputs[PRODUCT_PICTURE];
    picture_end(&e->file, true);
    for (enum product product = 0; sync && product < PRODUCT_COUNT; product++)
        output_sync(&e->outputs[product]);
    if (picture->path && e->job->keep_existing &&
        !(e->job->saved_as = output_commit_as_new(picture, e->error)))
        return false;
    for (enum product product = 0; product < PRODUCT_COUNT; product++)
        if (e->outputs[product].path && !output_commit(&e->outputs[product], e->error))
            return false;
    return e->job->complete = true;
}

/* A part is its strip's struct png_rows, less the pointer; the chunks; and then each plane, but for
 * a PNG's. */
enum { PART_HEAD = offsetof(struct png_rows, chunks) };

static size_t stored_size(const struct exporter *e, int plane)
{
    return plane == PLANE_PICTURE && is_png(e) ? 0 : plane_size(e, plane);
}

static void begin_strips(struct exporter *e, int count)
{
    e->due = count;
    e->rendered = 0;
    select_strip(e, 0);
    for (int plane = 0; plane < PLANE_COUNT; plane++)
        if (e->pixel_bytes[plane] && !e->planes[plane])
            e->planes[plane] = allocate_dense(plane_size(e, plane));
}

static bool begin_parts(void *context, const int *due, int count)
{
    (void)due;
    begin_strips(context, count);
    return true;
}

static bool make_part(void *context, int strip, struct output *part)
{
    struct exporter *e = context;
    if (!render_strip(e, strip))
        return false;
    output_write(part, &e->compressed, PART_HEAD);
    output_write(part, e->compressed.chunks, e->compressed.size);
    for (int plane = 0; plane < PLANE_COUNT; plane++)
        output_write(part, e->planes[plane], stored_size(e, plane));
    return true;
}

static bool join_part(struct exporter *e, int strip)
{
    select_strip(e, strip);
    progress_report(e->progress, "joining", (double)strip / e->parts.count);
    size_t size, at = PART_HEAD;
    uint8_t *bytes = parts_read(&e->parts, strip, &size, e->error), *planes[PLANE_COUNT];
    if (!bytes)
        return false;
    struct png_rows rows = {.chunks = bytes + MIN(size, at)};
    memcpy(&rows, bytes, MIN(size, at));
    at += MIN(rows.size, size);
    for (int plane = 0; plane < PLANE_COUNT; at += stored_size(e, plane++))
        planes[plane] = bytes + MIN(at, size);
    bool done = at == size
                    ? append_strip(e, rows, planes)
                    : FAIL(e->error, "%s/%d is of another job; delete it", e->parts.folder, strip);
    free(bytes);
    return done;
}

static void free_planes(struct exporter *e)
{
    for (int plane = 0; plane < PLANE_COUNT; plane++) {
        free(e->planes[plane]);
        e->planes[plane] = NULL;
    }
}

static bool join_parts(void *context)
{
    struct exporter *e = context;
    free_planes(e); /* the parts take as much again */
    bool done = open_outputs(e);
    for (int strip = 0; done && strip < e->parts.count; strip++)
        done = join_part(e, strip);
    return done && commit_outputs(e, true);
}

static bool export_in_parts(struct exporter *e)
{
    struct parts_job job = {e->job->shard, 1, e, begin_parts, make_part, NULL, join_parts};
    e->parts.unwanted = e->job->disposable;
    return parts_run(&e->parts, &job, &e->job->complete, e->progress, e->error);
}

static bool export_whole(struct exporter *e)
{
    bool done = open_outputs(e);
    begin_strips(e, e->parts.count);
    for (int strip = 0; done && strip < e->parts.count; strip++)
        done = render_strip(e, strip) && append_strip(e, e->compressed, e->planes);
    return done && commit_outputs(e, false);
}

static void cut_strips(struct exporter *e)
{
    const struct picture_job *job = e->job;
    const size_t *bytes = e->pixel_bytes;
    int band = picture_band_rows(job->format, e->scene->width), height = e->scene->height;
    int64_t pixels = STRIP_BYTES / (int64_t)MAX(bytes[PLANE_PICTURE] + bytes[ARRAY_RAW], 3);
    int64_t bands = MAX(pixels / e->scene->width / band, 1);
    if (job->shard.count) /* several strips each even out the work */
        bands = MIN(bands, divide_up(divide_up(height, band), INT64_C(4) * job->shard.count));

    enum product first = 0;
    while (first < PRODUCT_COUNT - 1 && !job->paths[first])
        first++;
    char *location = location_write(&e->location);
    char *description = text_format("%s %d %zu %zu %zu %zu %zu", location, job->format.kind,
                                    bytes[PLANE_PICTURE], bytes[ARRAY_COUNTS], bytes[ARRAY_SMOOTH],
                                    bytes[ARRAY_FINAL], bytes[ARRAY_PERIODS]);
    parts_init(&e->parts, job->paths[first], description, height, (int)bands * band);
    free(description);
    free(location);
}

static bool wants_array(const struct picture_job *job, enum array array)
{
    return array == ARRAY_RAW ? job->paths[PRODUCT_PICTURE] && job->format.kind == PICTURE_EXR
                              : job->paths[PRODUCT_COUNTS + array] != NULL;
}

static void choose_passes(struct exporter *e)
{
    const struct location *location = e->job->location;
    e->has_picture = e->job->paths[PRODUCT_PICTURE];
    bool is_shared = e->has_picture && sampling_is_plain(location->sampling);
    if (e->has_picture)
        e->for_picture = look_needs(&location->look, e->scene);
    e->for_arrays.least_auto_limit = location->look.lock.limit;
    e->for_picture.oversample = location->sampling.supersample;
    for (enum array array = 0; array < ARRAY_COUNT; array++)
        if (wants_array(e->job, array)) {
            e->has_arrays = true;
            array_request(array, e->scene, is_shared ? &e->for_picture : &e->for_arrays);
        }
    e->are_apart = e->has_arrays && !is_shared;
}

static bool prepare(struct exporter *e)
{
    const struct picture_job *job = e->job;
    choose_passes(e);
    e->survey = (struct survey){.limit = e->scene->iterations};
    progress_scope(e->progress, "surveying", 0, 1);
    if ((e->scene->iterations == ITERATIONS_AUTO || e->has_picture) &&
        !survey_run(&e->survey, e->engine, e->scene,
                    e->has_picture ? e->for_picture : e->for_arrays, e->progress, e->error))
        return false;
    location_copy(&e->location, job->location);
    if (job->survey) {
        look_reproduce(&e->location.look, e->scene, job->survey, &e->survey);
        e->survey.limit = MAX(e->survey.limit, job->survey->limit);
    }
    e->job->found = e->survey;
    e->for_picture.limit = e->for_arrays.limit = e->survey.limit;
    if (e->has_picture) {
        e->paint = paint_make(&e->location.look, e->scene, &e->survey);
        e->pixel_bytes[PLANE_PICTURE] = encoding_pixel_bytes(picture_encoding(job->format));
    }
    for (enum array array = 0; array < ARRAY_COUNT; array++)
        e->pixel_bytes[array] = wants_array(job, array) ? array_bytes(array, e->survey.limit) : 0;
    cut_strips(e);
    return true;
}

bool picture_export(struct picture_job *job, struct engine *engine, struct progress *progress,
                    struct error *error)
{
    struct exporter e = {.job = job,
                         .scene = &job->location->scene,
                         .engine = engine,
                         .progress = progress,
                         .error = error};
    bool streams = false; /* a device or a pipe has no folder to keep parts in */
    for (enum product product = 0; product < PRODUCT_COUNT; product++)
        streams |= job->paths[product] && output_is_stream(job->paths[product]);
    bool done =
        prepare(&e) && (job->shard.count || ((e.parts.count > 1 || e.parts.resumed) && !streams)
                            ? export_in_parts(&e)
                            : export_whole(&e));
    picture_end(&e.file, false);
    for (enum product product = 0; product < PRODUCT_COUNT; product++)
        output_discard(&e.outputs[product]);
    free_planes(&e);
    free(e.compressed.chunks);
    parts_free(&e.parts);
    location_free(&e.location);
    return done;
}
