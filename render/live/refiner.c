#include "render/live/refiner.h"

#include "render/base/ram.h"
#include "render/cpu/series.h"
#include "render/live/sheet.h"

#include <stdlib.h>

#define PATIENCE_SECONDS 0.05 /* before a picture is shown with its limit unsettled */
#define LEAST_COST 1e-9F      /* of a tile that a GPU did, which is not timed */
#define GLIMPSE_SECONDS 0.05  /* three frames */

/* Before the picture is sharp, the limit is raised only if that takes no more than these steps in
 * all, or if it changes so much that the picture would be little without it. */
#define AFFORDABLE_STEPS 1e9
#define ESSENTIAL_CHANGE 0.125

enum { LEAST_SURVEY_SIDE = 4 };
enum { MOST_PASSES = 5 }; /* at once: from the coarsest survey to every pixel */
_Static_assert(LEAST_SURVEY_SIDE << MOST_PASSES == TILE_SIDE, "each doubles the side");

struct refiner {
    struct engine *engine;
    struct progress *progress;
    struct audience audience;
    const struct request *request;
    struct tile_cache cache;
    struct cover cover;
    int64_t limit; /* that every tile in view has reached, or is on its way to */
    /* Its limit is the one on show, which tiles from earlier views may already have reached. */
    struct survey survey;
    int64_t tone_limit; /* that its tone is taken at: the same, but for what limit_final adds */
    struct batch grid;  /* the samples that the survey was last read from */
    struct error error;
    double began;
    _Atomic uint64_t computed;

    /* The passes in hand, which overlap: a turn for each tile in each. */
    struct turn {
        int index; /* in the cover */
        int side;
        double rank; /* within a pass, the lowest goes first */
    } * turns;
    struct sequel *sequels;
    float *costs;
    size_t turn_count;
    struct plan plans[MOST_PASSES];
    int side; /* of the last */
    bool show_each;
};

/* For the tiles of views that are not on show: room for about eight, at the 36 bytes a pixel that a
 * finished one takes. */
static size_t spare_bytes(const struct scene *scene)
{
    const int64_t least = 32 << 20,
                  most = CLAMP(ram_bytes() / 10, INT64_C(128) << 20, INT64_C(4) << 30);
    return (size_t)CLAMP(INT64_C(8) * 36 * scene->width * scene->height, least, most);
}

static void show(struct refiner *r, enum phase phase)
{
    const struct cover *cover = &r->cover;
    struct snapshot next = {
        .request = r->request->number,
        .phase = phase,
        .survey = r->survey,
        .seconds = clock_seconds() - r->began,
        .computed = r->computed,
        .error = r->error,
        .scene = scene_clone(&r->request->scene),
        .sheet = cover->sheet->serial,
        .first_column = cover->first_column,
        .first_row = cover->first_row,
        .columns = cover->columns,
        .rows = cover->rows,
        .left = (int)(cover->left - cover->first_column * TILE_SIDE),
        .top = (int)(cover->top - cover->first_row * TILE_SIDE),
        .images = allocate((size_t)cover->columns * (size_t)cover->rows, sizeof(struct image *))};
    engine_name(r->engine, next.backend, sizeof next.backend);
    for (int i = 0; i < cover->columns * cover->rows; i++)
        next.images[i] = image_retain(tile_image(cover->tiles[i], MAX(r->survey.limit, 1)));
    r->audience.show(r->audience.context, next);
}

static struct point origin_of(const struct refiner *r, const struct tile *tile)
{
    const struct scene *scene = &r->request->scene;
    return (struct point){
        (double)(tile->column * TILE_SIDE - r->cover.left) + 0.5 - scene->width / 2.0,
        (double)(tile->row * TILE_SIDE - r->cover.top) + 0.5 - scene->height / 2.0};
}

/* How many times as many samples a finer grid has. */
static float growth(int side, int finer)
{
    return (float)(finer * finer) / (float)(side * side);
}

static uint32_t fill_turn(void *context, size_t item, const struct batch *batch)
{
    struct refiner *r = context;
    const struct turn *turn = &r->turns[item];
    const size_t before = r->sequels[item].after;
    if (before != item) /* which tells more of its cost than the survey did */
        r->costs[item] =
            (r->costs[before] + LEAST_COST) * growth(r->turns[before].side, turn->side);
    struct tile *tile = r->cover.tiles[turn->index];
    uint32_t count = tile_fill(tile, turn->side, origin_of(r, tile), r->sequels[item].plan, batch);
    r->computed += count;
    return count;
}

static void collect_turn(void *context, size_t item, const struct batch *batch)
{
    struct refiner *r = context;
    const struct turn *turn = &r->turns[item];
    struct tile *tile = r->cover.tiles[turn->index];
    tile_collect(tile, turn->side, origin_of(r, tile), r->sequels[item].plan, batch);
    if (r->show_each)
        r->audience.show_tile(r->audience.context, turn->index, tile_image(tile, r->survey.limit));
}

static int compare_turns(const void *a, const void *b)
{
    double first = ((const struct turn *)a)->rank, second = ((const struct turn *)b)->rank;
    return (first > second) - (first < second);
}

static struct plan_request plan_request_of(const struct refiner *r)
{
    const struct plan_request *needs = &r->cover.sheet->needs;
    struct plan_request request = {r->limit, needs->outputs, .oversample = 2, .exploring = true,
                                   .channels = needs->channels};
    request.channels.only_proved = r->side < FINE_SIDE;
    return request;
}

/* Adds a turn for each tile that needs this side. `latest` has each tile's last turn, or SIZE_MAX.
 */
static void add_pass(struct refiner *r, int side, const struct plan *plan, size_t *latest)
{
    const size_t first = r->turn_count;
    for (int i = 0; i < r->cover.columns * r->cover.rows; i++) {
        struct point origin = origin_of(r, r->cover.tiles[i]), focus = r->request->focus;
        double distance =
            hypot(origin.x + TILE_SIDE / 2.0 - focus.x, origin.y + TILE_SIDE / 2.0 - focus.y);
        const struct image *work = r->cover.tiles[i]->plain.work;
        if (latest[i] != SIZE_MAX && work && work->side >= side) /* that turn brings it this far */
            continue;
        /* Nobody waits for one tile's antialiasing, and all are done soonest if the dear go first.
         */
        if (tile_needs(r->cover.tiles[i], side, r->limit))
            r->turns[r->turn_count++] =
                (struct turn){i, side, side == FINE_SIDE ? -r->cover.tiles[i]->seconds : distance};
    }
    qsort(r->turns + first, r->turn_count - first, sizeof *r->turns, compare_turns);
    for (size_t i = first; i < r->turn_count; i++) {
        size_t *last = &latest[r->turns[i].index];
        r->sequels[i] = (struct sequel){MIN(*last, i), plan};
        *last = i;
    }
    r->side = side;
}

/* It expects a tile to cost in proportion to what it has so far; or if the pass only deepens, to
 * its open pixels. */
static bool run_turns(struct refiner *r)
{
    const struct image *known = r->cover.tiles[r->turns[0].index]->plain.whole;
    const bool deepens = known && known->side >= r->side;
    struct work work = {r->turn_count,           .context = r,      .fill = fill_turn,
                        .collect = collect_turn, .costs = r->costs, .sequels = r->sequels};
    for (size_t i = 0; i < r->turn_count; i++) {
        const struct turn *turn = &r->turns[i];
        const struct tile *tile = r->cover.tiles[turn->index];
        const int side = tile->plain.whole ? MIN(tile->plain.whole->side, turn->side) : turn->side;
        r->costs[i] = deepens ? (float)tile->unfinished + 1
                              : (tile->seconds + LEAST_COST) * growth(side, turn->side);
        work.pixels += (uint64_t)(turn->side * turn->side);
    }
    bool done = engine_run(r->engine, r->plans, &work, r->progress, &r->error);
    for (size_t i = 0; done && i < r->turn_count; i++)
        r->cover.tiles[r->turns[i].index]->seconds += r->costs[i];
    return done;
}

/* Brings every tile of the view to each of these sides in turn, at the limit in hand. With
 * `show_each`, each tile goes into the snapshot on show as it is finished, so that snapshot must be
 * of this view. */
static bool run_passes(struct refiner *r, const int *sides, int count, bool show_each)
{
    const size_t tiles = (size_t)r->cover.columns * (size_t)r->cover.rows;
    size_t *latest = allocate(tiles, sizeof *latest);
    for (size_t i = 0; i < tiles; i++)
        latest[i] = SIZE_MAX;
    r->turn_count = 0;
    r->show_each = show_each;
    for (int i = 0; i < count; i++)
        add_pass(r, sides[i], &r->plans[i], latest);
    free(latest);
    if (!r->turn_count) /* then it needs no reference orbit either */
        return progress_check(r->progress, &r->error);

    if (!engine_plan(r->engine, r->plans, &r->request->scene, plan_request_of(r), r->progress,
                     &r->error))
        return false;
    struct point first = origin_of(r, r->cover.tiles[0]);
    for (int i = count - 1; i >= 0; i--) {
        r->plans[i] = r->plans[0];
        if (sides[i] >= CELL_SAMPLES)
            plan_use_series(&r->plans[i], (struct point){first.x - 0.5, first.y - 0.5},
                            TILE_SIDE * CELL_SAMPLES / sides[i]);
    }
    return run_turns(r);
}

static bool pass(struct refiner *r, int side, bool show_each)
{
    return run_passes(r, &side, 1, show_each);
}

/* Reads the tone from the samples in view on a grid of this side, and keeps them. The grid is the
 * sheet's until the tiles are sharp. Then it is the view's, as in a render of the same location. */
static void survey_tiles(struct refiner *r, int side, bool is_sharp)
{
    const struct scene *scene = &r->request->scene;
    const struct cover *cover = &r->cover;
    int stride = TILE_SIDE / side;
    batch_free(&r->grid);
    r->grid = batch_create(
        (uint32_t)(divide_up(scene->width, stride) * divide_up(scene->height, stride)));
    size_t count = 0;
    int64_t left = cover->left - cover->first_column * TILE_SIDE,
            top = cover->top - cover->first_row * TILE_SIDE;
    int64_t first_x = is_sharp ? left : left - left % stride,
            first_y = is_sharp ? top : top - top % stride;
    for (int64_t y = first_y; y < first_y + scene->height; y += stride)
        for (int64_t x = first_x; x < first_x + scene->width; x += stride, count++) {
            const struct image *image =
                cover->tiles[y / TILE_SIDE * cover->columns + x / TILE_SIDE]->plain.whole;
            int step = TILE_SIDE / image->side;
            int at = (int)(y % TILE_SIDE / step * image->side + x % TILE_SIDE / step);
            r->grid.samples[count] = image_sample(image, at);
            if (image->statistics)
                r->grid.statistics[count] = image->statistics[at];
            r->grid.points[count] = (struct point){(double)(x - left) + 0.5 - scene->width / 2.0,
                                                   (double)(y - top) + 0.5 - scene->height / 2.0};
        }
    r->survey.tone =
        survey_tone(&r->grid, scene->formula, r->tone_limit, &r->request->needs.channels);
}

static void set_limit(struct refiner *r, int64_t limit)
{
    int64_t given = r->request->scene.iterations;
    bool automatic = given == ITERATIONS_AUTO;
    r->limit = automatic ? limit : MIN(limit, given);
    r->tone_limit = automatic ? MAX(limit, r->cover.sheet->auto_limit) : given;
    r->survey.limit = automatic ? MAX(r->tone_limit, r->cover.sheet->final_limit) : given;
}

static bool weigh(struct refiner *r, struct raise *raise, bool hasty)
{
    struct limit_query query = {&r->request->scene, plan_request_of(r), r->grid, hasty};
    *raise = (struct raise){.limit = r->limit};
    progress_scope(r->progress, "surveying", 0, 1);
    return r->limit == r->request->scene.iterations ||
           limit_weigh(raise, r->engine, &query, r->progress, &r->error);
}

/* Whether enough of the survey has its result to be worth showing. */
static bool is_mostly_closed(const struct refiner *r)
{
    uint32_t open = 0;
    for (uint32_t i = 0; i < r->grid.count; i++)
        open += r->grid.samples[i].count == SAMPLE_LIMIT;
    return open <= r->grid.count / 4 * 3;
}

/* The coarse passes, which find the limit to sharpen at. Even a limit that was given is reached
 * this way, so a few slow pixels never hold up the picture. */
static bool survey(struct refiner *r, int last_side)
{
    const struct scene *scene = &r->request->scene;
    struct sheet *sheet = r->cover.sheet;
    /* A pan keeps the limit of the view that it came from. */
    bool known = sheet->sharp_is_own ||
                 (scene->iterations != ITERATIONS_AUTO && scene->iterations <= sheet->sharp_limit);
    set_limit(r, MAX(sheet->sharp_limit, FIRST_AUTO_LIMIT));
    for (int side = MAX(last_side / 4, 1);;) {
        progress_scope(r->progress, "surveying", 0, 1);
        if (!pass(r, side, false))
            return false;
        survey_tiles(r, side, false);
        if (known || is_mostly_closed(r) || clock_seconds() > r->began + PATIENCE_SECONDS)
            show(r, PHASE_SURVEYING);
        struct raise raise = {.limit = r->limit};
        if (!known && side < last_side && !weigh(r, &raise, true))
            return false;
        if (raise.limit > r->limit &&
            (raise.cost * scene->width * scene->height <= AFFORDABLE_STEPS ||
             raise.change >= ESSENTIAL_CHANGE))
            set_limit(r, raise.limit);
        else if (side < last_side)
            side *= 4;
        else
            break;
    }
    sheet->sharp_is_own |= r->limit != scene->iterations;
    sheet->sharp_limit = MAX(sheet->sharp_limit, r->limit);
    return true;
}

/* Roughly what a pass at this side would take, from what the CPU has spent on each tile. */
static double pass_seconds(const struct refiner *r, int side)
{
    double seconds = 0;
    for (int i = 0; i < r->cover.columns * r->cover.rows; i++) {
        const struct tile *tile = r->cover.tiles[i];
        if (!tile_needs(tile, side, r->limit))
            continue;
        if (tile->seconds == 0) /* a GPU did it all */
            return INFINITY;
        seconds += tile->seconds * growth(tile->plain.whole->side, side);
    }
    return seconds / engine_threads(r->engine);
}

static bool sharpen(struct refiner *r, int survey_side)
{
    show(r, PHASE_REFINING);
    int sides[MOST_PASSES], count = 0;
    /* One that would hardly be seen is left out. */
    for (int side = 2 * survey_side; side <= TILE_SIDE; side *= 2)
        if (side == TILE_SIDE || pass_seconds(r, 2 * side) >= GLIMPSE_SECONDS)
            sides[count++] = side;
    progress_scope(r->progress, "rendering", 0, 1);
    return run_passes(r, sides, count, true);
}

/* Carries the open pixels on to a higher limit, in place. Progress is shown towards `goal`. */
static bool deepen_to(struct refiner *r, int64_t limit, int64_t goal)
{
    double before = (double)r->limit;
    set_limit(r, limit);
    progress_scope(r->progress, "deepening", before / (double)goal, (double)limit / (double)goal);
    show(r, PHASE_DEEPENING);
    return pass(r, TILE_SIDE, true);
}

/* The same, and it takes the tone there. */
static bool survey_at(struct refiner *r, int64_t limit, int64_t goal, int survey_side)
{
    if (!deepen_to(r, limit, goal))
        return false;
    survey_tiles(r, survey_side, true);
    return true;
}

static bool deepen(struct refiner *r, int survey_side)
{
    const struct scene *scene = &r->request->scene;
    struct sheet *sheet = r->cover.sheet;
    survey_tiles(r, survey_side, true);
    for (int64_t goal = r->tone_limit; r->limit < goal;)
        if (!survey_at(r, MIN(16 * r->limit, goal), goal, survey_side))
            return false;
    if (scene->iterations != ITERATIONS_AUTO)
        return true;
    bool chosen = sheet->chosen.left == r->cover.left && sheet->chosen.top == r->cover.top &&
                  sheet->chosen.width == scene->width && sheet->chosen.height == scene->height;
    struct raise raise = {.too_costly = sheet->chosen.too_costly};
    while (!chosen) {
        show(r, PHASE_DEEPENING);
        if (!weigh(r, &raise, false))
            return false;
        chosen = raise.limit == r->limit;
        sheet->auto_limit = raise.limit;
        sheet->chosen.width = 0;
        if (!chosen && !survey_at(r, raise.limit, raise.limit, survey_side))
            return false;
    }
    sheet->chosen.left = r->cover.left;
    sheet->chosen.top = r->cover.top;
    sheet->chosen.width = scene->width;
    sheet->chosen.height = scene->height;
    r->survey.too_costly = sheet->chosen.too_costly = raise.too_costly;
    struct limit_query query = {scene, plan_request_of(r), r->grid};
    query.request.least_auto_limit = r->request->needs.least_auto_limit;
    int64_t limit = limit_final(&query);
    limit = sheet->final_limit = MAX(limit, sheet->final_limit);
    return limit == r->limit || deepen_to(r, limit, limit);
}

static bool refine(struct refiner *r)
{
    const struct scene *scene = &r->request->scene;
    int survey_side =
        MAX(TILE_SIDE / survey_stride(scene->width, scene->height), LEAST_SURVEY_SIDE);
    if (!survey(r, survey_side) || !sharpen(r, survey_side) || !deepen(r, survey_side))
        return false;
    progress_scope(r->progress, "antialiasing", 0, 1);
    show(r, PHASE_ANTIALIASING);
    cache_trim(&r->cache, &r->cover, spare_bytes(scene));

    bool due = false;
    for (int i = 0; i < r->cover.columns * r->cover.rows; i++)
        due |= tile_needs(r->cover.tiles[i], FINE_SIDE, r->limit);
    return !due || (r->audience.rest(r->audience.context) && pass(r, FINE_SIDE, true));
}

void refiner_serve(struct refiner *r, const struct request *request)
{
    r->request = request;
    r->began = clock_seconds();
    r->computed = 0;
    r->survey.too_costly = false;
    r->cover = cache_cover(&r->cache, &r->request->scene, &r->request->needs);
    const size_t most_turns = (size_t)r->cover.columns * (size_t)r->cover.rows * MOST_PASSES;
    r->turns = allocate(most_turns, sizeof *r->turns);
    r->sequels = allocate(most_turns, sizeof *r->sequels);
    r->costs = allocate(most_turns, sizeof *r->costs);
    if (refine(r))
        show(r, PHASE_FINISHED);
    else if (!progress_cancelled(r->progress))
        show(r, PHASE_FAILED);
    else /* a long drag may never let a picture finish */
        cache_trim(&r->cache, &r->cover, spare_bytes(&request->scene) / 4 * 5);
    batch_free(&r->grid);
    free(r->turns);
    free(r->sequels);
    free(r->costs);
    free(r->cover.tiles);
}

struct refiner *refiner_create(struct engine *engine, struct progress *progress,
                               struct audience audience)
{
    struct refiner *r = allocate(1, sizeof *r);
    *r = (struct refiner){engine, progress, audience};
    return r;
}

void refiner_destroy(struct refiner *r)
{
    cache_free(&r->cache);
    free(r);
}
