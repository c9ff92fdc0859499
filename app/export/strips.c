#include "app/export/strips.h"

#include "app/export/arrays.h"
#include "app/files/exr.h"
#include "app/location/settings.h"
#include "render/scene/view.h"

#include <stdlib.h>

enum { BAND_ROWS = 4 * EXR_BAND_ROWS, TILE_WIDTH = 32 };

/* Some rows of a strip, while they are made. */
struct band {
    const struct scene *scene;
    int rows;
    struct arrays arrays;
    struct raster colours;
    struct paint paints[BAND_ROWS];
};

static void place(const struct reel *reel, int strip, struct location *location)
{
    location_copy(location, route_end(reel->route));
    location->scene.radius = floatexp_multiply(location->scene.radius, floatexp_make(1, strip));
}

static const struct scene *anchor(const struct reel *reel, int strip, const struct scene *view)
{
    (void)strip;
    (void)view;
    return &route_end(reel->route)->scene;
}

static int renders_for(const struct reel *reel, int previous, int strip)
{
    (void)reel;
    (void)previous;
    (void)strip;
    return 1;
}

/* How much nearer the centre a row is than the strip's top edge. */
static double shrinkage(const struct scene *scene, int row)
{
    return exp2(-(row + 0.5) / scene->height);
}

static int tile_width(const struct band *band, size_t tile)
{
    return MIN(TILE_WIDTH, band->scene->width - (int)tile * TILE_WIDTH);
}

static uint32_t fill_tile(void *context, size_t tile, const struct batch *batch)
{
    const struct band *band = context;
    const struct scene *scene = band->scene;
    int width = tile_width(band, tile);
    for (int x = 0; x < width; x++) {
        /* It goes from the real axis towards the imaginary, whichever way that points. */
        double angle = 2 * PI * ((double)tile * TILE_WIDTH + x + 0.5) / scene->width;
        struct point out = {view_corner(scene) * cos(angle),
                            view_corner(scene) * sin(angle) * (scene->axis_down ? 1 : -1)};
        for (int y = 0; y < band->rows; y++) {
            double scale = shrinkage(scene, band->colours.top + y);
            batch->points[y * width + x] = (struct point){out.x * scale, out.y * scale};
            batch->samples[y * width + x] = (struct sample){SAMPLE_FRESH};
        }
    }
    return (uint32_t)(width * band->rows);
}

/* Slopes are per pixel of the plain view. Down the strip, its own pixels are ever smaller. */
static void scale_slopes(struct sample *samples, int count, float scale)
{
    for (int i = 0; i < count; i++) {
        uint32_t x = samples[i].detail & 0xffff0000, y = samples[i].detail << 16; /* bfloat16 */
        if (samples[i].count >= 0)
            samples[i].detail = ((float_bits(bits_float(x) * scale) + 0x8000) & 0xffff0000) |
                                (float_bits(bits_float(y) * scale) + 0x8000) >> 16;
    }
}

static void collect_tile(void *context, size_t tile, const struct batch *batch)
{
    struct band *band = context;
    int width = tile_width(band, tile);
    for (int y = 0; y < band->rows; y++) {
        struct batch part = batch_slice(batch, (size_t)y * (size_t)width, (uint32_t)width);
        struct row row = {
            (int)tile * TILE_WIDTH, band->colours.top + y, width,           1,
            (size_t)width,          part.samples,          part.statistics, part.checkpoint};
        if (formula_escapes(band->scene->formula))
            scale_slopes(part.samples, width, (float)shrinkage(band->scene, row.y));
        paint_row(&band->paints[y], &row, &band->colours);
        arrays_take(&band->arrays, &row);
    }
}

static struct plan_request request_for(const struct reel *reel)
{
    const struct location *location = route_end(reel->route);
    const struct scene *scene = &location->scene;
    struct plan_request request = look_needs(&location->look, scene);
    array_request(ARRAY_RAW, scene, &request);
    double closest = view_corner(scene) / 2 * fmin(2 * PI / scene->width, M_LN2 / scene->height);
    request.oversample = (int)fmin(ceil(1 / closest), MAX_OVERSAMPLE);
    request.anchor = scene;
    return request;
}

static bool survey_of(struct reel *reel, int strip, struct survey *survey, struct error *error)
{
    struct location location = {0};
    place(reel, MAX(strip, 0), &location);
    bool done =
        survey_run(survey, reel->engine, &location.scene, request_for(reel), reel->progress, error);
    location_free(&location);
    return done;
}

/* The tone goes from this strip's to that of the next one in, so that they meet without a seam. */
static bool write_bands(struct reel *reel, const struct location *location, const struct plan *plan,
                        const struct survey surveys[2], struct exr_writer *writer,
                        struct error *error)
{
    const struct scene *scene = &location->scene;
    size_t pixels = (size_t)scene->width * BAND_ROWS;
    float *rgb = allocate(3 * pixels, sizeof *rgb);
    struct exr_raw *raw = allocate(pixels, sizeof *raw);
    struct band *band = allocate(1, sizeof *band);
    band->scene = scene;
    bool done = true;
    for (int top = 0; done && top < scene->height; top += BAND_ROWS) {
        band->rows = MIN(BAND_ROWS, scene->height - top);
        band->arrays = (struct arrays){
            scene, scene_traits(scene), plan->request.limit, top, {[ARRAY_RAW] = (uint8_t *)raw}};
        band->colours =
            (struct raster){ENCODING_LINEAR, scene->width, top, band->rows, (uint8_t *)rgb};
        for (int y = 0; y < band->rows; y++) {
            struct survey mixed = {plan->request.limit, tone_mix(&surveys[0].tone, &surveys[1].tone,
                                                                 (top + y + 0.5) / scene->height)};
            band->paints[y] = paint_make(&location->look, scene, &mixed);
        }
        struct work work = {(size_t)divide_up(scene->width, TILE_WIDTH), pixels, band, fill_tile,
                            collect_tile};
        progress_scope(reel->progress, "frames",
                       reel->done + reel->per_render * top / scene->height,
                       reel->done + reel->per_render * (top + band->rows) / scene->height);
        done = engine_run(reel->engine, plan, &work, reel->progress, error) &&
               exr_append(writer, rgb, raw, band->rows, error);
    }
    free(band);
    free(raw);
    free(rgb);
    return done;
}

static bool write_strip(struct reel *reel, int strip, struct output *output, struct error *error)
{
    struct survey surveys[2];
    if (!survey_of(reel, strip - 1, &surveys[1], error) ||
        !survey_of(reel, strip, &surveys[0], error))
        return false;
    struct location location = {0};
    place(reel, strip, &location);
    const struct scene *scene = &location.scene;
    struct plan_request request = request_for(reel);
    request.limit = MAX(surveys[0].limit, surveys[1].limit);
    char *text = location_write(&location);
    struct plan plan;
    struct exr_writer *writer =
        engine_plan(reel->engine, &plan, scene, request, reel->progress, error)
            ? exr_begin(output, scene->width, scene->height, request.limit, 0, text, error)
            : NULL;
    bool done = writer && write_bands(reel, &location, &plan, surveys, writer, error);
    exr_end(writer);
    reel_end_render(reel, surveys);
    free(text);
    location_free(&location);
    return done;
}

static bool begin(struct reel *reel, struct error *error)
{
    return survey_of(reel, 0, &(struct survey){0}, error);
}

const struct reel_kind strips_reel = {sizeof(struct reel), begin, NULL,       place, anchor,
                                      renders_for,         NULL,  write_strip};
