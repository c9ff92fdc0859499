#include "render/cpu/series_cache.h"

#include "render/cpu/program_series.h"

/* A cell before its first step, in the disc of the plane that covers its square. */
static struct series series_make(const struct params *params, struct point corner)
{
    const double *m = params->axes;
    double half = params->cell_side / 2, x = corner.x + half, y = corner.y + half;
    struct series series = {
        .exponent = params->exponent,
        .place = {m[0] * x + m[1] * y + params->origin[0], m[2] * x + m[3] * y + params->origin[1]},
        .radius = half * fmax(hypot(m[0] + m[1], m[2] + m[3]), hypot(m[0] - m[1], m[2] - m[3])),
        .corner = corner};
    if (params->julia) {
        series.terms[0] = series.place;
        series.terms[1].re = series.radius;
    }
    return series;
}

void series_cache_begin(struct series_cache *series_cache, const struct params *params,
                        const struct progress *progress)
{
    series_cache->params = params;
    series_cache->progress = progress;
    series_cache->last = series_cache->slots;
    series_cache->attracted_moves = 0;
    for (int i = 0; i < SERIES_SLOTS; i++)
        series_cache->slots[i].corner.x = NAN;
}

const struct series *series_find(struct series_cache *series_cache, struct point point)
{
    const struct params *params = series_cache->params;
    const struct point origin = params->cell_corner;
    const double side = params->cell_side;
    if (series_covers(series_cache->last, params, point))
        return series_cache->last;
    double column = floor((point.x - origin.x) / side), row = floor((point.y - origin.y) / side);
    struct point corner = {origin.x + column * side, origin.y + row * side};
    /* Neighbours get different slots, as a batch goes to and fro between them. */
    struct series *series =
        &series_cache->slots[(uint64_t)(2 * (int64_t)column + ((int64_t)row & 1)) % SERIES_SLOTS];
    if (series->corner.x != corner.x || series->corner.y != corner.y) {
        *series = series_make(params, corner);
        int64_t moves = 0;
        if (params->program)
            program_series_advance(series, params, series_cache->progress);
        else
            moves = series_advance(series, params, series_cache->progress);
        series_cache->attracted_moves = MAX(series_cache->attracted_moves, moves);
    }
    return series_cache->last = series;
}
