/* Starts fresh pixels from their cells (series.h), a vector at a time. */
#pragma once

#include "render/cpu/pool.h"
#include "render/cpu/series_cache.h"

KERNEL cplx cplx_of_pair(struct pair pair)
{
    return cplx_of((scalar)pair.re, (scalar)pair.im);
}

/* One of a cell's polynomials at these places. Its derivative is for a move of `step`. */
KERNEL struct orbit series_evaluate(bool slopes, const struct series *series,
                                    const struct pair *terms, cplx place, double step)
{
    scalar per_radius = (scalar)(1 / series->radius);
    cplx u = cplx_scale(cplx_subtract(place, cplx_of_pair(series->place)), real_of(per_radius));
    cplx value = cplx_of_pair(terms[SERIES_DEGREE]), slope = cplx_of(0, 0);
    UNROLLED
    for (int k = SERIES_DEGREE - 1; k >= 0; k--) {
        if (slopes)
            slope = cplx_fma(slope, u, value);
        value = cplx_fma(value, u, cplx_of_pair(terms[k]));
    }
    slope = cplx_scale(slope, real_of((scalar)step * per_radius));
    return (struct orbit){value, slope, cplx_make(-slope.im, slope.re)};
}

struct start {
    struct orbit orbit;
    real exponent, station;
    int64_t lead; /* the most steps */
};

/* Where the lanes in `bits` of the pool's vector at `at` start. Sets steps[pixel] for each. */
KERNEL struct start series_start(struct rule rule, struct series_cache *series_cache,
                                 const struct point *points, const struct pool *pool, int at,
                                 unsigned bits, int64_t *steps)
{
    const uint32_t *pixels = pool->pixels + at;
    scalar xs[LANES], ys[LANES];
    /* Pixels are in the batch's order, so a full vector with no gap has its points side by side. */
    bool is_run = at + LANES <= pool->count && pixels[LANES - 1] == pixels[0] + LANES - 1;
    if (is_run) {
        const struct point *run = points + pixels[0];
        VECTORISED
        for (int lane = 0; lane < LANES; lane++) {
            xs[lane] = (scalar)run[lane].x;
            ys[lane] = (scalar)run[lane].y;
        }
    } else {
        EACH_LANE (lane) {
            struct point point = points[pixels[at + lane < pool->count ? lane : 0]];
            xs[lane] = (scalar)point.x;
            ys[lane] = (scalar)point.y;
        }
    }
    real x = real_load(xs), y = real_load(ys);
    cplx place = pool_load(pool, FIELD_C, at);
    cplx zero = cplx_of(0, 0);
    struct start start = {{zero, zero, zero}, zero.re, zero.re, 0};
    while (bits) {
        int first = __builtin_ctz(bits);
        const struct series *series = series_find(series_cache, points[pixels[first]]);
        real left = real_of((scalar)series->corner.x), top = real_of((scalar)series->corner.y),
             side = real_of((scalar)series_cache->params->cell_side);
        mask within = real_at_most(left, x) & real_less(x, left + side) & real_at_most(top, y) &
                      real_less(y, top + side);
        /* The first lane is the cell's, however a point on its edge was rounded. */
        within |= mask_before(0, first + 1) & mask_not(mask_before(0, first));
        struct orbit orbit =
            series_evaluate(rule.slopes, series, series->terms, place, series_cache->params->pixel);
        start.orbit = orbit_select(rule, within, orbit, start.orbit);
        start.exponent = real_select(within, real_of((scalar)series->exponent), start.exponent);
        start.station = real_select(within, real_of((scalar)series->station), start.station);
        const int64_t taken = series->steps;
        if (is_run && (bits & mask_bits(within)) == lanes_before(0, LANES)) {
            int64_t *run = steps + pixels[0];
            VECTORISED
            for (int lane = 0; lane < LANES; lane++)
                run[lane] = taken;
        } else {
            EACH_BIT (lane, bits & mask_bits(within))
                steps[pixels[lane]] = taken;
        }
        bits &= ~mask_bits(within);
        start.lead = MAX(start.lead, series->steps);
    }
    return start;
}
