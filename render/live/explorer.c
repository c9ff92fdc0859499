#include "render/live/explorer.h"

#include "render/cpu/cells.h"
#include "render/live/sheet.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#define SPARE_TILE_BYTES ((size_t)384 << 20) /* for views that are not on show */
#define REST_NANOSECONDS 150000000           /* of stillness before antialiasing */
#define PATIENCE_SECONDS 0.05 /* before a picture is shown with its limit unsettled */

struct request {
    uint64_t number;
    struct scene scene;
    int outputs;
    struct point focus;
};

struct explorer {
    struct engine *engine;
    void (*wake)(void *context);
    void *context;
    pthread_t thread;
    struct watch watch; /* stopped by each new request */

    pthread_mutex_t lock; /* guards the next three */
    pthread_cond_t asked;
    struct request next;
    struct snapshot shown;
    bool closing;

    /* The render thread's own. */
    struct request request;
    struct shelf shelf;
    struct cover cover;
    struct plan plan;
    struct survey survey;
    struct error error;
    double began;
    _Atomic uint64_t computed;

    /* The pass in hand. */
    struct turn {
        int index; /* in the cover */
        double distance;
    } * turns;
    size_t turn_count;
    atomic_size_t turns_done;
    int side;
    bool show_each;
};

void snapshot_free(struct snapshot *snapshot)
{
    for (int i = 0; i < snapshot->columns * snapshot->rows; i++)
        image_release(snapshot->images[i]);
    free(snapshot->images);
    scene_destroy(snapshot->scene);
    *snapshot = (struct snapshot){0};
}

void snapshot_copy(struct snapshot *to, const struct snapshot *from)
{
    snapshot_free(to);
    *to = *from;
    to->scene = scene_clone(from->scene);
    to->images = allocate((size_t)from->columns * (size_t)from->rows, sizeof(struct image *));
    for (int i = 0; i < from->columns * from->rows; i++)
        to->images[i] = image_retain(from->images[i]);
}

const struct sample *snapshot_samples(const struct snapshot *snapshot, int x, int y, int *run)
{
    int across = snapshot->left + x, down = snapshot->top + y;
    const struct image *image =
        snapshot->images[down / TILE_SIDE * snapshot->columns + across / TILE_SIDE];
    *run = MIN(TILE_SIDE - across % TILE_SIDE, snapshot->scene->width - x);
    return image->samples + 2 * (size_t)(down % TILE_SIDE * FINE_SIDE + across % TILE_SIDE);
}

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
    snprintf(next.backend, sizeof next.backend, "%s", engine_backend_name(e->engine, &e->plan));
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

    /* Each pass has four times the samples of the one before. */
    double share = (double)++e->turns_done / (double)e->turn_count,
           whole = pow(MIN(e->side, TILE_SIDE) / (double)TILE_SIDE, 2);
    bool fine = e->side == FINE_SIDE;
    watch_report(&e->watch, fine ? "antialiasing" : "rendering",
                 fine ? share : whole * (1 + 3 * share) / 4);
    if (!e->show_each)
        return;
    pthread_mutex_lock(&e->lock);
    struct image *old = e->shown.images[index];
    e->shown.images[index] = image_retain(tile_image(tile, e->plan.params.limit));
    e->shown.version++;
    pthread_mutex_unlock(&e->lock);
    image_release(old);
    e->wake(e->context);
}

static int compare_turns(const void *a, const void *b)
{
    double first = ((const struct turn *)a)->distance, second = ((const struct turn *)b)->distance;
    return (first > second) - (first < second);
}

/* Brings every tile of the view to this side and limit. With `show_each`, the view has
 * been shown. */
static bool pass(struct explorer *e, int side, int64_t limit, bool show_each)
{
    e->turns_done = 0;
    e->turn_count = 0;
    e->side = side;
    e->show_each = show_each;
    for (int i = 0; i < e->cover.columns * e->cover.rows; i++) {
        struct point origin = origin_of(e, e->cover.tiles[i]), focus = e->request.focus;
        if (tile_needs(e->cover.tiles[i], side, limit))
            e->turns[e->turn_count++] =
                (struct turn){i, hypot(origin.x + TILE_SIDE / 2.0 - focus.x,
                                       origin.y + TILE_SIDE / 2.0 - focus.y)};
    }
    e->survey.limit = e->plan.params.limit = limit;
    e->plan.params.formula = (int32_t)e->request.scene.formula;
    if (!e->turn_count) /* then it needs no reference orbit either */
        return watch_check(&e->watch, &e->error);

    qsort(e->turns, e->turn_count, sizeof *e->turns, compare_turns);
    struct plan_request request = {
        .limit = limit, .outputs = e->cover.sheet->outputs, .oversample = 2, .exploring = true};
    struct work work = {e->turn_count, e->turn_count * (uint64_t)(side * side), e, fill_turn,
                        collect_turn};
    if (!engine_plan(e->engine, &e->plan, &e->request.scene, request, &e->watch, &e->error))
        return false;
    struct point first = origin_of(e, e->cover.tiles[0]);
    if (side >= CELL_SAMPLES)
        plan_use_cells(&e->plan, (struct point){first.x - 0.5, first.y - 0.5},
                       TILE_SIDE * CELL_SAMPLES / side);
    return engine_run(e->engine, &e->plan, &work, &e->watch, &e->error);
}

/* Reads the tone from the samples in view on a grid of this side. Returns whether they ask for a
 * higher limit. */
static bool survey_tiles(struct explorer *e, int side)
{
    const struct scene *scene = &e->request.scene;
    const struct cover *cover = &e->cover;
    int stride = TILE_SIDE / side;
    struct sample *samples =
        allocate((size_t)(divide_up(scene->width, stride) * divide_up(scene->height, stride)),
                 sizeof *samples);
    size_t count = 0;
    int64_t left = cover->left - cover->first_column * TILE_SIDE,
            top = cover->top - cover->first_row * TILE_SIDE;
    for (int64_t y = top - top % stride; y < top - top % stride + scene->height; y += stride)
        for (int64_t x = left - left % stride; x < left - left % stride + scene->width;
             x += stride) {
            const struct image *image =
                cover->tiles[y / TILE_SIDE * cover->columns + x / TILE_SIDE]->plain.whole;
            int step = TILE_SIDE / image->side;
            samples[count++] =
                image->samples[y % TILE_SIDE / step * image->side + x % TILE_SIDE / step];
        }
    bool more = survey_wants_more(samples, count, &e->plan);
    e->survey.tone = survey_tone(samples, count, &e->plan);
    free(samples);
    return more;
}

/* The coarse passes, raising the limit while the samples ask for it. Even a limit that was given is
 * reached this way, so a few slow pixels never hold up the picture. */
static bool settle(struct explorer *e, int last_side)
{
    const struct scene *scene = &e->request.scene;
    struct sheet *sheet = e->cover.sheet;
    int64_t most = scene->iterations == ITERATIONS_AUTO ? MAX_ITERATIONS : scene->iterations;
    int64_t limit = MIN(MAX(sheet->auto_limit, FIRST_AUTO_LIMIT), most);
    for (int side = MAX(last_side / 4, 1); side <= last_side;) {
        if (!pass(e, side, limit, false))
            return false;
        bool more = survey_tiles(e, side) && limit < most;
        if (!more || clock_seconds() > e->began + PATIENCE_SECONDS)
            show(e, !more && side == last_side ? PHASE_REFINING : PHASE_SURVEYING);
        if (more)
            limit = MIN(limit * AUTO_LIMIT_GROWTH, most);
        else
            side *= 4;
        if (limit < most)
            sheet->auto_limit = limit;
    }
    return true;
}

/* False if a new request came first. */
static bool rest(struct explorer *e)
{
    struct timespec until = clock_deadline(REST_NANOSECONDS);
    pthread_mutex_lock(&e->lock);
    while (!watch_stopped(&e->watch) && !pthread_cond_timedwait(&e->asked, &e->lock, &until))
        continue;
    pthread_mutex_unlock(&e->lock);
    return !watch_stopped(&e->watch);
}

static bool refine(struct explorer *e)
{
    const struct scene *scene = &e->request.scene;
    int survey_side = MAX(TILE_SIDE / survey_stride(scene->width, scene->height), 4);
    if (!settle(e, survey_side))
        return false;
    for (int side = 2 * survey_side; side <= TILE_SIDE; side *= 2)
        if (!pass(e, side, e->survey.limit, true))
            return false;
    while (e->survey.limit < scene->iterations) {
        if (!pass(e, TILE_SIDE, MIN(16 * e->survey.limit, scene->iterations), true))
            return false;
        if (e->survey.limit == scene->iterations)
            survey_tiles(e, survey_side);
        show(e, PHASE_REFINING);
    }
    show(e, PHASE_ANTIALIASING);
    watch_report(&e->watch, "antialiasing", 0);
    shelf_trim(&e->shelf, &e->cover, SPARE_TILE_BYTES);

    bool due = false;
    for (int i = 0; i < e->cover.columns * e->cover.rows; i++)
        due |= tile_needs(e->cover.tiles[i], FINE_SIDE, e->survey.limit);
    return !due || (rest(e) && pass(e, FINE_SIDE, e->survey.limit, true));
}

static void serve(struct explorer *e)
{
    e->began = clock_seconds();
    e->computed = 0;
    e->plan = (struct plan){0};
    e->cover = shelf_cover(&e->shelf, &e->request.scene, e->request.outputs);
    e->turns = allocate((size_t)e->cover.columns * (size_t)e->cover.rows, sizeof *e->turns);
    watch_report(&e->watch, "rendering", 0);
    if (refine(e))
        show(e, PHASE_FINISHED);
    else if (!watch_stopped(&e->watch))
        show(e, PHASE_FAILED);
    else /* a long drag may never let a picture finish */
        shelf_trim(&e->shelf, &e->cover, SPARE_TILE_BYTES + SPARE_TILE_BYTES / 4);
    free(e->turns);
    free(e->cover.tiles);
}

static void *explorer_main(void *argument)
{
    struct explorer *e = argument;
    thread_lower_priority();
    pthread_mutex_lock(&e->lock);
    while (!e->closing) {
        if (e->next.number == e->request.number) {
            pthread_cond_wait(&e->asked, &e->lock);
            continue;
        }
        scene_copy(&e->request.scene, &e->next.scene);
        e->request.number = e->next.number;
        e->request.outputs = e->next.outputs;

        e->request.focus = e->next.focus;
        e->watch.stop = false;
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
    watch_report(&e->watch, "rendering", 0);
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
    e->watch.stop = true;
    pthread_cond_signal(&e->asked);
    pthread_mutex_unlock(&e->lock);
    pthread_join(e->thread, NULL);
    engine_destroy(e->engine);
    shelf_free(&e->shelf);
    snapshot_free(&e->shown);
    scene_free(&e->next.scene);
    scene_free(&e->request.scene);
    pthread_cond_destroy(&e->asked);
    pthread_mutex_destroy(&e->lock);
    free(e);
}

uint64_t explorer_request(struct explorer *e, const struct scene *scene, int outputs,
                          struct point focus)
{
    static _Atomic uint64_t numbers;
    uint64_t number = ++numbers;
    pthread_mutex_lock(&e->lock);
    scene_copy(&e->next.scene, scene);
    e->next.number = number;
    e->next.outputs = outputs;
    e->next.focus = focus;
    e->watch.stop = true;
    pthread_cond_signal(&e->asked);
    pthread_mutex_unlock(&e->lock);
    return number;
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

const struct watch *explorer_watch(const struct explorer *e)
{
    return &e->watch;
}
