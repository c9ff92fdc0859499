/* Pixels in flight, packed by field so that any run of them loads as vectors. A pixel that ends
 * leaves a hole, and the last pixel moves into it: the vectors stay full. */
#pragma once

#include "render/cpu/footprints.h"
#include "render/cpu/kernels.h"
#include "render/kernel/escape.h"
#include "render/kernel/sample.h"

/* Complex fields take two places. The slopes come last, so they cost nothing when unwanted. */
enum field {
    FIELD_Z = 0,
    FIELD_C = 2,
    FIELD_SAVED = 4, /* direct only */
    FIELD_EXPONENT = 4,
    FIELD_MAGNITUDE = 5, /* deep only */
    FIELD_BY_RE = 6,
    FIELD_BY_IM = 8,
    FIELD_COUNT = 10
};

enum {
    POOL_SIZE = 8192,
    /* Room for whole groups to run past the end, and fields that do not alias in the cache. */
    POOL_STRIDE = POOL_SIZE + 144
};

/* Vectors that take tested steps together. The tests fill some of a step's latency. */
enum { REPLAY_GROUP = 2 };

struct pool {
    _Alignas(64) scalar fields[FIELD_COUNT][POOL_STRIDE];
    uint32_t pixels[POOL_STRIDE]; /* indices into the batch */
    int count;
};

struct holes {
    uint32_t at[POOL_STRIDE]; /* ascending */
    int count;
};

/* The lanes of the vector at `at` that lie before `end`. */
KERNEL unsigned lanes_before(int at, int end)
{
    return (1U << CLAMP(end - at, 0, LANES)) - 1;
}

KERNEL mask mask_before(int at, int end)
{
    static const scalar index[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return real_less(real_load(index), real_of((scalar)(end - at)));
}

KERNEL cplx pool_load(const struct pool *pool, int field, int at)
{
    return cplx_make(real_load(&pool->fields[field][at]), real_load(&pool->fields[field + 1][at]));
}

KERNEL void pool_store(struct pool *pool, int field, int at, cplx z)
{
    real_store(&pool->fields[field][at], z.re);
    real_store(&pool->fields[field + 1][at], z.im);
}

KERNEL struct orbit pool_load_orbit(struct rule rule, const struct pool *pool, int at)
{
    struct orbit orbit = {pool_load(pool, FIELD_Z, at), cplx_of(0, 0), cplx_of(0, 0)};
    if (rule.slopes) {
        orbit.by_re = pool_load(pool, FIELD_BY_RE, at);
        orbit.by_im = pool_load(pool, FIELD_BY_IM, at);
    }
    return orbit;
}

KERNEL void pool_store_orbit(struct rule rule, struct pool *pool, int at, struct orbit orbit)
{
    pool_store(pool, FIELD_Z, at, orbit.z);
    if (rule.slopes) {
        pool_store(pool, FIELD_BY_RE, at, orbit.by_re);
        pool_store(pool, FIELD_BY_IM, at, orbit.by_im);
    }
}

KERNEL void pool_set(struct pool *pool, int field, int at, double re, double im)
{
    pool->fields[field][at] = (scalar)re;
    pool->fields[field + 1][at] = (scalar)im;
}

KERNEL void pool_copy(struct rule rule, struct pool *to, int at, const struct pool *from, int index)
{
    UNROLLED
    for (int field = 0; field < FIELD_BY_RE; field++)
        to->fields[field][at] = from->fields[field][index];
    for (int field = FIELD_BY_RE; rule.slopes && field < FIELD_COUNT; field++)
        to->fields[field][at] = from->fields[field][index];
    to->pixels[at] = from->pixels[index];
}

KERNEL void pool_swap(struct rule rule, struct pool *pool, int at, int other)
{
    int fields = rule.slopes ? FIELD_COUNT : FIELD_BY_RE;
    UNROLLED
    for (int field = 0; field < fields; field++) {
        scalar value = pool->fields[field][at];
        pool->fields[field][at] = pool->fields[field][other];
        pool->fields[field][other] = value;
    }
    uint32_t pixel = pool->pixels[at];
    pool->pixels[at] = pool->pixels[other];
    pool->pixels[other] = pixel;
}

/* Appends the lanes in `bits` of the vector at `at`. */
KERNEL void pool_append(struct rule rule, struct pool *to, const struct pool *from, int at,
                        unsigned bits)
{
    int count = to->count;
    int fields = rule.slopes ? FIELD_COUNT : FIELD_BY_RE;
    if (bits == lanes_before(0, LANES)) {
        for (int field = 0; field < fields; field++)
            real_store(&to->fields[field][count], real_load(&from->fields[field][at]));
        memcpy(to->pixels + count, from->pixels + at, LANES * sizeof *to->pixels);
        to->count = count + LANES;
        return;
    }
    for (int field = 0; field < fields; field++)
        real_store_packed(&to->fields[field][count], real_load(&from->fields[field][at]), bits);
    indices_store_packed(to->pixels + count, from->pixels + at, bits);
    to->count = count + __builtin_popcount(bits);
}

/* Adds the lanes in `bits` of the vector at `at`. */
KERNEL void holes_add(struct holes *holes, int at, unsigned bits)
{
    uint32_t places[LANES];
    VECTORISED
    for (int lane = 0; lane < LANES; lane++)
        places[lane] = (uint32_t)(at + lane);
    indices_store_packed(holes->at + holes->count, places, bits);
    holes->count += __builtin_popcount(bits);
}

KERNEL void pool_fill_holes(struct rule rule, struct pool *pool, struct holes *holes)
{
    int count = pool->count;
    for (int i = holes->count - 1; i >= 0; i--)
        if ((int)holes->at[i] != --count) /* often the last pixels are all holes */
            pool_copy(rule, pool, (int)holes->at[i], pool, count);
    pool->count = count;
    holes->count = 0;
}

/* Moves the pixels from `begin` to `end` down to `to`, but for those whose sample has become
 * SAMPLE_INTERIOR. Returns where they then end. */
KERNEL int pool_drop_interior(struct rule rule, struct pool *pool, const struct batch *batch,
                              int begin, int end, int to)
{
    for (int at = begin; at < end; at++)
        if (batch->samples[pool->pixels[at]].count != SAMPLE_INTERIOR)
            pool_copy(rule, pool, to++, pool, at);
    return to;
}

KERNEL void pool_resume(struct rule rule, struct pool *pool, int at,
                        const struct checkpoint *checkpoint)
{
    pool_set(pool, FIELD_Z, at, checkpoint->z[0], checkpoint->z[1]);
    for (int i = 0; rule.slopes && i < 4; i++)
        pool->fields[FIELD_BY_RE + i][at] = (scalar)checkpoint->slope[i];
}

KERNEL void pool_suspend(struct rule rule, const struct pool *pool, int at,
                         struct checkpoint *checkpoint)
{
    for (int i = 0; i < 2; i++)
        checkpoint->z[i] = pool->fields[FIELD_Z + i][at];
    for (int i = 0; rule.slopes && i < 4; i++)
        checkpoint->slope[i] = pool->fields[FIELD_BY_RE + i][at];
}

/* Writes the samples of the lanes in `bits`, which escaped to `orbit` after bases[pixel] + taken
 * steps. */
KERNEL_APART void pool_emit(const struct params *params, const struct batch *batch,
                            const uint32_t *pixels, unsigned bits, const int64_t *bases, real taken,
                            struct orbit orbit)
{
    real per_log = real_of((scalar)params->per_log_power);
    EACH_BIT (lane, params->least_power == params->power ? 0 : bits)
        per_log[lane] = per_log_power_at(params, bases[pixels[lane]] + (int64_t)taken[lane]);
    struct shade shading = escape_shading(params, orbit, per_log);
    EACH_BIT (lane, bits) {
        uint32_t pixel = pixels[lane];
        batch->samples[pixel] =
            (struct sample){bases[pixel] + (int64_t)taken[lane], (float)shading.fraction[lane], 0};
    }
    if (!(params->outputs & (OUTPUT_SLOPE | OUTPUT_LAST)))
        return;
    EACH_BIT (lane, bits) {
        uint32_t pixel = pixels[lane];
        batch->samples[pixel] = sample_make(batch->samples[pixel].count, shading.fraction[lane],
                                            shading.slope.re[lane], shading.slope.im[lane]);
        if (params->outputs & OUTPUT_LAST) {
            batch->checkpoint[pixel].z[0] = orbit.z.re[lane];
            batch->checkpoint[pixel].z[1] = orbit.z.im[lane];
            batch->checkpoint[pixel].slope[0] = orbit.by_re.re[lane];
            batch->checkpoint[pixel].slope[1] = orbit.by_re.im[lane];
        }
    }
}

/* The next four take a vector's worth of neighbouring pixels. Where most pixels end within a few
 * steps, handling them one at a time would cost more than the steps. */
KERNEL bool samples_are_fresh(const struct sample *samples)
{
    int64_t others = 0;
    UNROLLED
    EACH_LANE (lane)
        others |= samples[lane].count ^ SAMPLE_FRESH;
    return !others;
}

KERNEL cplx places_load(const struct params *params, const struct point *points)
{
    scalar re[LANES], im[LANES];
    VECTORISED
    for (int lane = 0; lane < LANES; lane++) {
        re[lane] = (scalar)place_re(params, points[lane]);

        im[lane] = (scalar)place_im(params, points[lane]);
    }
    return cplx_make(real_load(re), real_load(im));
}

KERNEL real counts_load(const int64_t *counts)
{
    scalar values[LANES];
    VECTORISED
    for (int lane = 0; lane < LANES; lane++)
        values[lane] = (scalar)counts[lane];
    return real_load(values);
}

/* For counts below 2^31. */
KERNEL void samples_store(struct sample *samples, real count, real fraction, cplx detail)
{
    _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a sample is written as two words");
    scalar fields[4][LANES];
    real_store(fields[0], count);
    real_store(fields[1], fraction);
    real_store(fields[2], detail.re);
    real_store(fields[3], detail.im);
    typedef uint64_t __attribute__((may_alias)) word;
    word *words = (word *)samples;
    VECTORISED
    for (int lane = 0; lane < LANES; lane++) {
        words[2 * lane] = (word)(int64_t)(int32_t)fields[0][lane];
        words[2 * lane + 1] = (word)pack_detail(fields[2][lane], fields[3][lane]) << 32 |
                              float_bits((float)fields[1][lane]);
    }
}

/* Fills the pool with the places of the batch's fresh pixels. */
KERNEL void pool_take_fresh(struct pool *pool, const struct params *params,
                            const struct batch *batch)
{
    int count = 0;
    uint32_t pixel = 0;
    for (; pixel + LANES <= batch->count && samples_are_fresh(batch->samples + pixel);
         pixel += LANES, count += LANES) {
        pool_store(pool, FIELD_C, count, places_load(params, batch->points + pixel));
        VECTORISED
        for (uint32_t lane = 0; lane < LANES; lane++)
            (pool->pixels + count)[lane] = pixel + lane;
    }
    for (; pixel < batch->count; pixel++) {
        if (batch->samples[pixel].count != SAMPLE_FRESH)
            continue;
        struct point point = batch->points[pixel];
        pool_set(pool, FIELD_C, count, place_re(params, point), place_im(params, point));
        pool->pixels[count++] = pixel;
    }
    pool->count = count;
}

/* Leaves a footprint for each of a pool's pixels from `begin` to `end` that is due one. They have
 * taken bases[pixel] + taken steps. */
KERNEL_APART void pool_leave_footprints(const struct params *params, const struct batch *batch,
                                        const struct pool *pool, int begin, int end,
                                        const int64_t *bases, int64_t taken, uint32_t station)
{
    const int64_t spacing = params->footprint_spacing;
    for (int at = begin; at < end; at++) {
        struct footprints *footprints = &batch->footprints[pool->pixels[at]];
        int64_t steps = bases[pool->pixels[at]] + taken;
        if (footprint_is_due(footprints, steps, spacing))
            footprints_add(footprints, (struct footprint){steps,
                                                          {pool->fields[FIELD_Z][at],
                                                           pool->fields[FIELD_Z + 1][at]},
                                                          (float)pool->fields[FIELD_EXPONENT][at],
                                                          station});
    }
}

/* Up to `count` pixels of a batch, from `first`. */
KERNEL struct batch batch_part(const struct batch *batch, uint32_t first, uint32_t count)
{
    return (struct batch){MIN(count, batch->count - first),
                          batch->points + first,
                          batch->samples + first,
                          batch->checkpoint + first,
                          NULL,
                          batch->footprints ? batch->footprints + first : NULL,
                          batch->may_leave_stragglers};
}
