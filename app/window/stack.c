#include "app/window/stack.h"

#include <stdlib.h>

enum { UPLOAD_BYTES = 32 << 20 }; /* a frame's worth */

static int tile_count(const struct layer *layer)
{
    return layer->snapshot.columns * layer->snapshot.rows;
}

static void layer_free(struct stack *stack, struct layer *layer)
{
    stack->retired = reallocate(stack->retired,
                                stack->retired_count + PATCH_TEXTURES * (size_t)tile_count(layer),
                                sizeof *stack->retired);
    for (int i = 0; i < tile_count(layer); i++)
        for (int k = 0; k < PATCH_TEXTURES && layer->patches[i].serial; k++)
            stack->retired[stack->retired_count++] = layer->patches[i].textures[k];
    free(layer->patches);
    snapshot_free(&layer->snapshot);
}

static void drop(struct stack *stack, int index)
{
    layer_free(stack, &stack->layers[index]);
    memmove(&stack->layers[index], &stack->layers[index + 1],
            (size_t)(--stack->count - index) * sizeof *stack->layers);
}

void stack_clear(struct stack *stack)
{
    while (stack->count)
        drop(stack, stack->count - 1);
    stack->draw_count = 0;
}

static void delete_retired(struct stack *stack)
{
    if (stack->retired_count)
        glDeleteTextures((GLsizei)stack->retired_count, stack->retired);
    stack->retired_count = 0;
}

void stack_free(struct stack *stack)
{
    stack_clear(stack);
    delete_retired(stack);
    free(stack->retired);
    free(stack->draws);
}

static bool place(const struct scene *scene, const struct scene *view, struct affine *map)
{
    return scene_same_fractal(scene, view) && view_map(scene, view, map);
}

/* Moves the textures of tiles that both layers have. */
static void inherit(struct layer *layer, struct layer *old)
{
    const struct snapshot *to = &layer->snapshot, *from = &old->snapshot;
    for (int i = 0; i < tile_count(layer); i++) {
        int64_t column = to->first_column + i % to->columns - from->first_column;
        int64_t row = to->first_row + i / to->columns - from->first_row;
        if (column < 0 || column >= from->columns || row < 0 || row >= from->rows)
            continue;
        layer->patches[i] = old->patches[row * from->columns + column];
        old->patches[row * from->columns + column] = (struct patch){0};
    }
}

bool stack_add(struct stack *stack, const struct snapshot *snapshot, const struct scene *view)
{
    struct layer layer = {0};
    if (stack->count && stack->layers[0].snapshot.request == snapshot->request)
        layer.to_view = stack->layers[0].to_view;
    else if (!place(snapshot->scene, view, &layer.to_view))
        return false;
    snapshot_copy(&layer.snapshot, snapshot);
    layer.patches = allocate((size_t)tile_count(&layer), sizeof *layer.patches);
    for (int i = stack->count - 1; i >= 0; i--)
        if (stack->layers[i].snapshot.sheet == snapshot->sheet) {
            inherit(&layer, &stack->layers[i]);
            drop(stack, i);
        }
    for (int i = 0; stack->count && i < tile_count(stack->layers); i++) {
        image_release(stack->layers[0].snapshot.images[i]);
        stack->layers[0].snapshot.images[i] = NULL;
    }
    if (stack->count == STACK_MAX_LAYERS)
        drop(stack, 2);
    memmove(&stack->layers[1], &stack->layers[0], (size_t)stack->count++ * sizeof *stack->layers);
    stack->layers[0] = layer;
    return true;
}

void stack_move(struct stack *stack, const struct scene *view)
{
    for (int i = stack->count - 1; i >= 0; i--)
        if (!place(stack->layers[i].snapshot.scene, view, &stack->layers[i].to_view))
            drop(stack, i);
}

bool stack_upload(struct stack *stack)
{
    delete_retired(stack);
    struct layer *layer = stack->layers;
    int64_t budget = UPLOAD_BYTES;
    for (int i = 0; stack->count && i < tile_count(layer); i++) {
        const struct image *image = layer->snapshot.images[i];
        struct patch *patch = &layer->patches[i];
        if (!image || image->serial == patch->serial)
            continue;
        /* A tile with nothing to show cannot wait. */
        if (budget <= 0 && patch->serial)
            continue;
        painter_upload(patch, image);
        budget -= (int64_t)sizeof(struct sample) * image->side * image->side;
    }
    return budget <= 0;
}

/* How a layer stands on the screen. */
struct standing {
    struct affine tiles, back; /* from its tile numbers to clip space, and back */
    int columns, rows;
    double scale;            /* screen pixels to one of its own */
    double finest, coarsest; /* of its tiles; the coarsest is infinite if there are holes */
};

/* Samples finer than the screen's pixels gain nothing, and among equals the newest wins. */
static double coarseness_of(const struct patch *patch, double scale, int index)
{
    return patch->serial ? fmax(scale * TILE_SIDE / patch->side, 1) * (1 + 0.01 * index) : INFINITY;
}

static struct standing stand(const struct layer *layer, int index, struct affine camera, int width,
                             int height)
{
    const struct snapshot *snapshot = &layer->snapshot;
    struct affine map = affine_compose(camera, layer->to_view),
                  clip = {{2.0 / width, 0, 0, -2.0 / height}, 0, 0};
    struct affine tiles = {{TILE_SIDE, 0, 0, TILE_SIDE},
                           -snapshot->left - snapshot->scene->width / 2.0,
                           -snapshot->top - snapshot->scene->height / 2.0};
    tiles = affine_compose(clip, affine_compose(map, tiles));
    struct standing s = {tiles,
                         affine_invert(&tiles),
                         snapshot->columns,
                         snapshot->rows,
                         sqrt(fabs(map.m[0] * map.m[3] - map.m[1] * map.m[2])),
                         INFINITY,
                         snapshot->phase >= PHASE_REFINING ? 0 : INFINITY};
    for (int i = 0; i < tile_count(layer); i++) {
        double coarseness = coarseness_of(&layer->patches[i], s.scale, index);
        s.finest = fmin(s.finest, coarseness);
        s.coarsest = fmax(s.coarsest, coarseness);
    }
    return s;
}

/* Whether some layer has finer samples over all of a box in clip space. */
static bool is_hidden(const struct standing *standings, int count, struct point low,
                      struct point high, double coarseness)
{
    for (const struct standing *s = standings; s < standings + count; s++) {
        bool hides = s->coarsest < coarseness;
        for (int corner = 0; corner < 4 && hides; corner++) {
            struct point p = affine_apply(
                &s->back, (struct point){corner % 2 ? high.x : low.x, corner / 2 ? high.y : low.y});
            hides = p.x > -1e-3 && p.x < s->columns + 1e-3 && p.y > -1e-3 && p.y < s->rows + 1e-3;
        }
        if (hides)
            return true;
    }
    return false;
}

static void list_layer(struct stack *stack, int index, const struct standing *standings)
{
    const struct layer *layer = &stack->layers[index];
    const struct standing *s = &standings[index];
    for (int i = 0; i < tile_count(layer); i++) {
        struct patch *patch = &layer->patches[i];
        int column = i % s->columns, row = i / s->columns;
        struct affine at = affine_compose(s->tiles, (struct affine){{1, 0, 0, 1}, column, row});
        struct point middle = affine_apply(&at, (struct point){0.5, 0.5});
        double across = (fabs(at.m[0]) + fabs(at.m[1])) / 2,
               down = (fabs(at.m[2]) + fabs(at.m[3])) / 2;
        struct point low = {fmax(middle.x - across, -1), fmax(middle.y - down, -1)};
        struct point high = {fmin(middle.x + across, 1), fmin(middle.y + down, 1)};
        double coarseness = coarseness_of(patch, s->scale, index);
        if (!patch->serial || low.x >= high.x || low.y >= high.y ||
            is_hidden(standings, stack->count, low, high, coarseness))
            continue;
        struct patch_paint colouring = {.limit = layer->snapshot.survey.limit,
                                        .settled = layer->snapshot.phase >= PHASE_REFINING};
        stack->draws[stack->draw_count++] = (struct draw){patch, colouring, at, coarseness};
    }
}

static int compare_draws(const void *a, const void *b)
{
    double first = ((const struct draw *)a)->coarseness,
           second = ((const struct draw *)b)->coarseness;
    return (first < second) - (first > second);
}

void stack_arrange(struct stack *stack, struct affine camera, int width, int height)
{
    struct standing standings[STACK_MAX_LAYERS];
    size_t tiles = 0;
    for (int i = 0; i < stack->count; i++) {
        struct standing s = standings[i] = stand(&stack->layers[i], i, camera, width, height);
        /* Beyond these scales it is one block or a speck, and floats could not place it. */
        if (i > 0 &&
            (s.scale > 4096 || s.scale < 1.0 / 256 ||
             is_hidden(standings, i, (struct point){-1, -1}, (struct point){1, 1}, s.finest))) {
            drop(stack, i--);
            continue;
        }
        tiles += (size_t)tile_count(&stack->layers[i]);
    }
    stack->draws = reallocate(stack->draws, tiles, sizeof *stack->draws);
    stack->draw_count = 0;
    for (int i = 0; i < stack->count; i++)
        list_layer(stack, i, standings);
    qsort(stack->draws, stack->draw_count, sizeof *stack->draws, compare_draws);
}
