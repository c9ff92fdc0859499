#include "render/live/explorer.h"

#include "render/base/ram.h"
#include "render/cpu/series.h"
#include "render/live/sheet.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

/* For views that are not on show. One at 4K has about 300 MB. */
#define SPARE_TILE_BYTES ((size_t)CLAMP(ram_bytes() / 10, INT64_C(128) << 20, INT64_C(4) << 30))
#define REST_NANOSECONDS 150000000 /* of stillness before antialiasing */
#define PATIENCE_SECONDS 0.05      /* before a picture is shown with its limit unsettled */
#define GLIMPSE_SECONDS 0.03       /* two frames */

/* Before the picture is sharp, the limit is raised only if that takes no more than these steps in
 * all, or if it changes so much that the picture would be little without it. */
#define AFFORDABLE_STEPS 1e9
#define ESSENTIAL_CHANGE 0.125

struct request {
    uint64_t number;
    struct scene scene;
    struct plan_request needs;
    struct point focus;
};

struct explorer {
    struct engine *engine;
    void (*wake)(void *context);
    void *context;
    pthread_t thread;
    struct progress progress; /* stopped by each new request */

    pthread_mutex_t lock; /* guards the next five */
    pthread_cond_t asked;
    struct request next;
    struct snapshot shown;
    struct polish_order order; /* its number is 0 if none is waiting */
    bool polishing, closing;

    /* The render thread's own. */
    struct request request;
    struct tile_cache cache;
    struct cover cover;
    struct plan plan;
    int64_t limit; /* that every tile in view has reached, or is on its way to */
    /* Its limit is the one on show, which tiles from earlier views may already have reached. */
    struct survey survey;
    struct batch grid; /* the samples that the survey was last read from */
    struct error error;
    double began;
    _Atomic uint64_t computed;

    /* The pass in hand. */
    struct turn {
        int index;   /* in the cover */
        double rank; /* the lowest goes first */
    } * turns;
    size_t turn_count;
    int side;
    bool show_each;
};

static void show(struct explorer *e, enum phase phase)
{
    const struct cover *cover = &e->cover;
    struct snapshot next = {
        .request = e->request.number,
        .phase = phase,
        .survey = e->survey,
        .seconds = clock_seconds() - e->began,
        .computed = e->computed,
        .error = e->error,
        .scene = scene_clone(&e->request.scene),
        .sheet = cover->sheet->serial,
        .first_column = cover->first_column,
        .first_row = cover->first_row,
        .columns = cover->columns,
        .rows = cover->rows,
        .left = (int)(cover->left - cover->first_column * TILE_SIDE),
        .top = (int)(cover->top - cover->first_row * TILE_SIDE),
        .images = allocate((size_t)cover->columns * (size_t)cover->rows, sizeof(struct image *))};
    engine_name(e->engine, next.backend, sizeof next.backend);
    for (int i = 0; i < cover->columns * cover->rows; i++)
        next.images[i] = image_retain(tile_image(cover->tiles[i], MAX(e->survey.limit, 1)));

    pthread_mutex_lock(&e->lock);
    struct snapshot old = e->shown;
    next.version = old.version + 1;
    next.seconds = phase == PHASE_FINISHED ? old.seconds : next.seconds;
    e->shown = next;
    pthread_mutex_unlock(&e->lock);
    snapshot_free(&old);
    e->wake(e->context);
}

static struct point origin_of(const struct explorer *e, const struct tile *tile)
{
    const struct scene *scene = &e->request.scene;
    return (struct point){
        (double)(tile->column * TILE_SIDE - e->cover.left) + 0.5 - scene->width / 2.0,
        (double)(tile->row * TILE_SIDE - e->cover.top) + 0.5 - scene->height / 2.0};
}

static uint32_t fill_turn(void *context, size_t item, const struct batch *batch)
{
    struct explorer *e = context;
    struct tile *tile = e->cover.tiles[e->turns[item].index];
    uint32_t count = tile_fill(tile, e->side, origin_of(e, tile), &e->plan, batch);
    e->computed += count;
    return count;
}

static void collect_turn(void *context, size_t item, const struct batch *batch)
{
    struct explorer *e = context;
    int index = e->turns[item].index;
    struct tile *tile = e->cover.tiles[index];
    tile_collect(tile, e->side, origin_of(e, tile), &e->plan, batch);
    if (!e->show_each)
        return;
    pthread_mutex_lock(&e->lock);
    struct image *old = e->shown.images[index];
    e->shown.images[index] = image_retain(tile_image(tile, e->survey.limit));
    e->shown.version++;
    pthread_mutex_unlock(&e->lock);
    image_release(old);
    e->wake(e->context);
}

static int compare_turns(const void *a, const void *b)
{
    double first = ((const struct turn *)a)->rank, second = ((const struct turn *)b)->rank;
    return (first > second) - (first < second);
}

static struct plan_request plan_request_of(const struct explorer *e)
{
    const struct plan_request *needs = &e->cover.sheet->needs;
    struct plan_request request = {e->limit, needs->outputs, .oversample = 2, .exploring = true,
                                   .channels = needs->channels};
    request.channels.only_proved = e->side < FINE_SIDE;
    return request;
}

/* Runs the pass in hand, expecting each tile to cost in proportion to what it has so far; or if the
 * pass is `deeper`, to its open pixels. */
static bool run_turns(struct explorer *e, bool deeper)
{
    float *costs = allocate(e->turn_count, sizeof *costs);
    for (size_t i = 0; i < e->turn_count; i++) {
        const struct tile *tile = e->cover.tiles[e->turns[i].index];
        costs[i] = deeper ? (float)tile->unfinished + 1 : tile->seconds + 1e-9F;
    }
    struct work work = {
        e->turn_count, e->turn_count * (uint64_t)(e->side * e->side), e, fill_turn, collect_turn,
        .costs = costs};
    bool done = engine_run(e->engine, &e->plan, &work, &e->progress, &e->error);
    for (size_t i = 0; done && i < e->turn_count; i++)
        e->cover.tiles[e->turns[i].index]->seconds += costs[i];
    free(costs);
    return done;
}

/* Brings every tile of the view to this side and the limit in hand. With `show_each`, each tile
 * goes into the snapshot on show as it is finished, so that snapshot must be of this view. */
static bool pass(struct explorer *e, int side, bool show_each)
{
    e->turn_count = 0;
    e->side = side;
    e->show_each = show_each;
    for (int i = 0; i < e->cover.columns * e->cover.rows; i++) {
        struct point origin = origin_of(e, e->cover.tiles[i]), focus = e->request.focus;
        double distance =
            hypot(origin.x + TILE_SIDE / 2.0 - focus.x, origin.y + TILE_SIDE / 2.0 - focus.y);
        /* Nobody waits for one tile's antialiasing, and all are done soonest if the dear go first.
         */
        if (tile_needs(e->cover.tiles[i], side, e->limit))
            e->turns[e->turn_count++] =
                (struct turn){i, side == FINE_SIDE ? -e->cover.tiles[i]->seconds : distance};
    }
    if (!e->turn_count) /* then it needs no reference orbit either */
        return progress_check(&e->progress, &e->error);

    qsort(e->turns, e->turn_count, sizeof *e->turns, compare_turns);
    if (!engine_plan(e->engine, &e->plan, &e->request.scene, plan_request_of(e), &e->progress,
                     &e->error))
        return false;
    struct point first = origin_of(e, e->cover.tiles[0]);
    if (side >= CELL_SAMPLES)
        plan_use_series(&e->plan, (struct point){first.x - 0.5, first.y - 0.5},
                        TILE_SIDE * CELL_SAMPLES / side);
    const struct image *known = e->cover.tiles[e->turns[0].index]->plain.whole;
    return run_turns(e, known && known->side >= side);
}

/* Reads the tone from the samples in view on a grid of this side, and keeps them. */
static void survey_tiles(struct explorer *e, int side)
{
    const struct scene *scene = &e->request.scene;
    const struct cover *cover = &e->cover;
    int stride = TILE_SIDE / side;
    batch_free(&e->grid);
    e->grid = batch_create(
        (uint32_t)(divide_up(scene->width, stride) * divide_up(scene->height, stride)));
    size_t count = 0;
    int64_t left = cover->left - cover->first_column * TILE_SIDE,
            top = cover->top - cover->first_row * TILE_SIDE;
    for (int64_t y = top - top % stride; y < top - top % stride + scene->height; y += stride)
        for (int64_t x = left - left % stride; x < left - left % stride + scene->width;
             x += stride, count++) {
            const struct image *image =
                cover->tiles[y / TILE_SIDE * cover->columns + x / TILE_SIDE]->plain.whole;
            int step = TILE_SIDE / image->side;
            int at = (int)(y % TILE_SIDE / step * image->side + x % TILE_SIDE / step);
            e->grid.samples[count] = image_sample(image, at);
            if (image->statistics)
                e->grid.statistics[count] = image->statistics[at];
            e->grid.points[count] = (struct point){(double)(x - left) + 0.5 - scene->width / 2.0,
                                                   (double)(y - top) + 0.5 - scene->height / 2.0};
        }
    e->survey.tone =
        survey_tone(&e->grid, scene->formula, e->survey.limit, &e->request.needs.channels);
}

static void set_limit(struct explorer *e, int64_t limit)
{
    int64_t given = e->request.scene.iterations;
    bool automatic = given == ITERATIONS_AUTO;
    e->limit = automatic ? limit : MIN(limit, given);
    e->survey.limit = automatic ? MAX(limit, e->cover.sheet->auto_limit) : given;
}

static bool weigh(struct explorer *e, struct raise *raise, bool hasty)
{
    struct limit_query query = {&e->request.scene, plan_request_of(e), e->grid, hasty};
    *raise = (struct raise){.limit = e->limit};
    progress_scope(&e->progress, "surveying", 0, 1);
    return e->limit == e->request.scene.iterations ||
           limit_weigh(raise, e->engine, &query, &e->progress, &e->error);
}

/* Whether enough of the survey has its result to be worth showing. */
static bool is_mostly_closed(const struct explorer *e)
{
    uint32_t open = 0;
    for (uint32_t i = 0; i < e->grid.count; i++)
        open += e->grid.samples[i].count == SAMPLE_LIMIT;
    return open <= e->grid.count / 4 * 3;
}

/* The coarse passes, which find the limit to sharpen at. Even a limit that was given is reached
 * this way, so a few slow pixels never hold up the picture. */
static bool survey(struct explorer *e, int last_side)
{
    const struct scene *scene = &e->request.scene;
    struct sheet *sheet = e->cover.sheet;
    /* A pan keeps the limit of the view that it came from. */
    bool known = sheet->sharp_is_own ||
                 (scene->iterations != ITERATIONS_AUTO && scene->iterations <= sheet->sharp_limit);
    set_limit(e, MAX(sheet->sharp_limit, FIRST_AUTO_LIMIT));
    for (int side = MAX(last_side / 4, 1);;) {
        progress_scope(&e->progress, "surveying", 0, 1);
        if (!pass(e, side, false))
            return false;
        survey_tiles(e, side);
        if (known || is_mostly_closed(e) || clock_seconds() > e->began + PATIENCE_SECONDS)
            show(e, PHASE_SURVEYING);
        struct raise raise = {.limit = e->limit};
        if (!known && side < last_side && !weigh(e, &raise, true))
            return false;
        if (raise.limit > e->limit &&
            (raise.cost * scene->width * scene->height <= AFFORDABLE_STEPS ||
             raise.change >= ESSENTIAL_CHANGE))
            set_limit(e, raise.limit);
        else if (side < last_side)
            side *= 4;
        else
            break;
    }
    sheet->sharp_is_own |= e->limit != scene->iterations;
    sheet->sharp_limit = MAX(sheet->sharp_limit, e->limit);
    return true;
}

/* Roughly what a pass at this side would take, from what the CPU has spent on each tile. */
static double pass_seconds(const struct explorer *e, int side)
{
    double seconds = 0;
    for (int i = 0; i < e->cover.columns * e->cover.rows; i++) {
        const struct tile *tile = e->cover.tiles[i];
        if (!tile_needs(tile, side, e->limit))
            continue;
        if (!tile->seconds) /* a GPU did it all */
            return INFINITY;
        seconds += tile->seconds * pow((double)side / tile->plain.whole->side, 2);
    }
    return seconds / engine_threads(e->engine);
}

static bool sharpen(struct explorer *e, int survey_side)
{
    show(e, PHASE_REFINING);
    for (int side = 2 * survey_side; side <= TILE_SIDE; side *= 2) {
        /* Threads idle at the end of each pass, so one that would hardly be seen is left out. */
        if (side < TILE_SIDE && pass_seconds(e, 2 * side) < GLIMPSE_SECONDS)
            continue;
        /* Each pass has four times the samples of the one before. */
        double whole = pow((double)side / TILE_SIDE, 2);
        progress_scope(&e->progress, "rendering", whole / 4, whole);
        if (!pass(e, side, true))
            return false;
    }
    return true;
}

/* Carries the open pixels on to a higher limit, in place. Progress is shown towards `goal`. */
static bool deepen_to(struct explorer *e, int64_t limit, int64_t goal, int survey_side)
{
    double before = (double)e->limit;
    set_limit(e, limit);
    progress_scope(&e->progress, "deepening", before / (double)goal, (double)limit / (double)goal);
    show(e, PHASE_DEEPENING);
    if (!pass(e, TILE_SIDE, true))
        return false;
    survey_tiles(e, survey_side);
    return true;
}

static bool deepen(struct explorer *e, int survey_side)
{
    const struct scene *scene = &e->request.scene;
    struct sheet *sheet = e->cover.sheet;
    for (int64_t goal = e->survey.limit; e->limit < goal;)
        if (!deepen_to(e, MIN(16 * e->limit, goal), goal, survey_side))
            return false;
    if (scene->iterations != ITERATIONS_AUTO)
        return true;
    bool chosen = sheet->chosen.left == e->cover.left && sheet->chosen.top == e->cover.top &&
                  sheet->chosen.width == scene->width && sheet->chosen.height == scene->height;
    struct raise raise = {.too_costly = sheet->chosen.too_costly};
    while (!chosen) {
        show(e, PHASE_DEEPENING);
        if (!weigh(e, &raise, false))
            return false;
        chosen = raise.limit == e->limit;
        sheet->auto_limit = raise.limit;
        sheet->chosen.width = 0;
        if (!chosen && !deepen_to(e, raise.limit, raise.limit, survey_side))
            return false;
    }
    sheet->chosen.left = e->cover.left;
    sheet->chosen.top = e->cover.top;
    sheet->chosen.width = scene->width;
    sheet->chosen.height = scene->height;
    e->survey.too_costly = sheet->chosen.too_costly = raise.too_costly;
    return true;
}

/* False if a new request came first. */
static bool rest(struct explorer *e)
{
    struct timespec until = clock_deadline(REST_NANOSECONDS);
    pthread_mutex_lock(&e->lock);
    while (!progress_cancelled(&e->progress) &&
           !pthread_cond_timedwait(&e->asked, &e->lock, &until))
        continue;
    pthread_mutex_unlock(&e->lock);
    return !progress_cancelled(&e->progress);
}

static bool refine(struct explorer *e)
{
    const struct scene *scene = &e->request.scene;
    int survey_side = MAX(TILE_SIDE / survey_stride(scene->width, scene->height), 4);
    if (!survey(e, survey_side) || !sharpen(e, survey_side) || !deepen(e, survey_side))
        return false;
    progress_scope(&e->progress, "antialiasing", 0, 1);
    show(e, PHASE_ANTIALIASING);
    cache_trim(&e->cache, &e->cover, SPARE_TILE_BYTES);

    bool due = false;
    for (int i = 0; i < e->cover.columns * e->cover.rows; i++)
        due |= tile_needs(e->cover.tiles[i], FINE_SIDE, e->limit);
    return !due || (rest(e) && pass(e, FINE_SIDE, true));
}

static void serve(struct explorer *e)
{
    e->began = clock_seconds();
    e->computed = 0;
    e->plan = (struct plan){0};
    e->survey.too_costly = false;
    e->cover = cache_cover(&e->cache, &e->request.scene, &e->request.needs);
    e->turns = allocate((size_t)e->cover.columns * (size_t)e->cover.rows, sizeof *e->turns);
    if (refine(e))
        show(e, PHASE_FINISHED);
    else if (!progress_cancelled(&e->progress))
        show(e, PHASE_FAILED);
    else /* a long drag may never let a picture finish */
        cache_trim(&e->cache, &e->cover, SPARE_TILE_BYTES + SPARE_TILE_BYTES / 4);
    batch_free(&e->grid);
    free(e->turns);
    free(e->cover.tiles);
}

static void show_polished(void *context, struct polished *polished, int rows)
{
    struct explorer *e = context;
    pthread_mutex_lock(&e->lock);
    struct polished *old = e->shown.polished;
    e->shown.polished = polished_retain(polished);
    e->shown.polished_rows = rows;
    e->shown.version++;
    pthread_mutex_unlock(&e->lock);
    polished_release(old);
    e->wake(e->context);
}

/* Called with the lock held, and lets go of it while it works. */
static void serve_order(struct explorer *e)
{
    const struct polish_order order = e->order;
    e->order.number = 0;
    e->polishing = true;
    e->progress.cancel = false;
    pthread_mutex_unlock(&e->lock);
    struct development d = {e->engine, &e->request.scene, e->request.needs, .context = e};
    d.request.limit = e->survey.limit;
    d.request.exploring = true;
    if (rest(e))
        polish(&order, d, &e->survey, show_polished, &e->progress);
    pthread_mutex_lock(&e->lock);
    e->polishing = false;
}

static void *explorer_main(void *argument)
{
    struct explorer *e = argument;
    thread_lower_priority();
    pthread_mutex_lock(&e->lock);
    while (!e->closing) {
        if (e->next.number == e->request.number) {
            if (e->order.number && e->shown.phase == PHASE_FINISHED)
                serve_order(e);
            else
                pthread_cond_wait(&e->asked, &e->lock);
            continue;
        }
        scene_copy(&e->request.scene, &e->next.scene);
        e->request.number = e->next.number;
        e->request.needs = e->next.needs;
        e->request.focus = e->next.focus;
        e->progress.cancel = false;
        pthread_mutex_unlock(&e->lock);
        serve(e);
        pthread_mutex_lock(&e->lock);
    }
    pthread_mutex_unlock(&e->lock);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
    return NULL;
}

struct explorer *explorer_create(struct engine *engine, void (*wake)(void *context), void *context)
{
    struct explorer *e = allocate(1, sizeof *e);
    e->engine = engine;
    e->wake = wake;
    e->context = context;
    scene_init(&e->next.scene);
    scene_init(&e->request.scene);
    progress_report(&e->progress, "rendering", 0);
    pthread_mutex_init(&e->lock, NULL);
    pthread_cond_init(&e->asked, NULL);
    if (pthread_create(&e->thread, NULL, explorer_main, e))
        out_of_memory();
    return e;
}

void explorer_destroy(struct explorer *e)
{
    if (!e)
        return;
    pthread_mutex_lock(&e->lock);
    e->closing = true;
    e->progress.cancel = true;
    pthread_cond_signal(&e->asked);
    pthread_mutex_unlock(&e->lock);
    pthread_join(e->thread, NULL);
    engine_destroy(e->engine);
    cache_free(&e->cache);
    snapshot_free(&e->shown);
    scene_free(&e->next.scene);
    scene_free(&e->request.scene);
    pthread_cond_destroy(&e->asked);
    pthread_mutex_destroy(&e->lock);
    free(e);
}

uint64_t explorer_request(struct explorer *e, const struct scene *scene,
                          const struct plan_request *needs, struct point focus)
{
    static _Atomic uint64_t numbers;
    uint64_t number = ++numbers;
    pthread_mutex_lock(&e->lock);
    scene_copy(&e->next.scene, scene);
    e->next.number = number;
    e->next.needs = (struct plan_request){.outputs = needs->outputs, .channels = needs->channels};
    e->order.number = 0;
    e->next.focus = focus;
    e->progress.cancel = true;
    pthread_cond_signal(&e->asked);
    pthread_mutex_unlock(&e->lock);
    return number;
}

void explorer_polish(struct explorer *e, const struct polish_order *order)
{
    pthread_mutex_lock(&e->lock);
    e->order.number = 0;
    if (order)
        e->order = *order;
    if (e->polishing)
        e->progress.cancel = true;
    pthread_cond_signal(&e->asked);
    pthread_mutex_unlock(&e->lock);
}

bool explorer_poll(struct explorer *e, struct snapshot *snapshot)
{
    struct snapshot next = {0};
    pthread_mutex_lock(&e->lock);
    bool changed = e->shown.request &&
                   (e->shown.version != snapshot->version || e->shown.request != snapshot->request);
    if (changed)
        snapshot_copy(&next, &e->shown);
    pthread_mutex_unlock(&e->lock);
    if (changed) {
        snapshot_free(snapshot);
        *snapshot = next;
    }
    return changed;
}

const struct progress *explorer_progress(const struct explorer *e)
{
    return &e->progress;
}
