/* The transforms of fft.h. A vector holds neighbouring coefficients, which are all multiplied by
 * one number until the last level. */
#define REAL_BITS 64
#define VECTOR_BYTES 32

#include "render/cpu/fft.h"
#include "render/kernel/lanes_vector.h"

#include "render/kernel/cplx.h"

/* With shorter pieces, waking a thread costs what it saves. */
enum { SHARED_LENGTH = 4096 };

KERNEL cplx cplx_of_complex(double complex a)
{
    return cplx_of(creal(a), cimag(a));
}

KERNEL cplx times_i(cplx a)
{
    return cplx_make(-a.im, a.re);
}

/* From the quarters of a remainder by t^4m - s^4, to those by t^m - s, + s, - is and + is. */
KERNEL void split(cplx q[4], const cplx powers[3])
{
    cplx a = q[0], b = cplx_multiply(q[1], powers[0]);
    cplx c = cplx_multiply(q[2], powers[1]), d = cplx_multiply(q[3], powers[2]);
    q[0] = cplx_add(cplx_add(a, c), cplx_add(b, d));
    q[1] = cplx_subtract(cplx_add(a, c), cplx_add(b, d));
    q[2] = cplx_add(cplx_subtract(a, c), times_i(cplx_subtract(b, d)));
    q[3] = cplx_subtract(cplx_subtract(a, c), times_i(cplx_subtract(b, d)));
}

/* The inverse, times 4. */
KERNEL void merge(cplx q[4], const cplx powers[3])
{
    cplx a = cplx_add(q[0], q[1]), b = cplx_subtract(q[0], q[1]);
    cplx c = cplx_add(q[2], q[3]), d = times_i(cplx_subtract(q[2], q[3]));
    q[0] = cplx_add(a, c);
    q[1] = cplx_multiply(cplx_subtract(b, d), cplx_conjugate(powers[0]));
    q[2] = cplx_multiply(cplx_subtract(a, c), cplx_conjugate(powers[1]));
    q[3] = cplx_multiply(cplx_add(b, d), cplx_conjugate(powers[2]));
}

KERNEL void transpose_parts(real *a, real *b, real *c, real *d)
{
    real low[2] = {__builtin_shufflevector(*a, *b, 0, 4, 2, 6),
                   __builtin_shufflevector(*c, *d, 0, 4, 2, 6)};
    real high[2] = {__builtin_shufflevector(*a, *b, 1, 5, 3, 7),
                    __builtin_shufflevector(*c, *d, 1, 5, 3, 7)};
    *a = __builtin_shufflevector(low[0], low[1], 0, 1, 4, 5);
    *b = __builtin_shufflevector(high[0], high[1], 0, 1, 4, 5);
    *c = __builtin_shufflevector(low[0], low[1], 2, 3, 6, 7);
    *d = __builtin_shufflevector(high[0], high[1], 2, 3, 6, 7);
}

KERNEL void transpose(cplx q[4])
{
    transpose_parts(&q[0].re, &q[1].re, &q[2].re, &q[3].re);
    transpose_parts(&q[0].im, &q[1].im, &q[2].im, &q[3].im);
}

/* Squares the four cubics that `split` leaves of a leaf, each in a lane. */
KERNEL void square_cubics(cplx p[4], double complex s)
{
    const double x = creal(s), y = cimag(s);
    const cplx r = {{x, -x, -y, y}, {y, -y, x, -x}};
    transpose(p);
    cplx a = p[0], b = p[1], c = p[2], d = p[3];
    cplx twice_a = cplx_add(a, a), rd = cplx_multiply(r, d), twice_rd = cplx_add(rd, rd);
    p[0] = cplx_fma(a, a, cplx_fma(b, twice_rd, cplx_multiply(cplx_multiply(r, c), c)));
    p[1] = cplx_fma(twice_a, b, cplx_multiply(c, twice_rd));
    p[2] = cplx_fma(twice_a, c, cplx_fma(b, b, cplx_multiply(d, rd)));
    p[3] = cplx_fma(twice_a, d, cplx_multiply(cplx_add(b, b), c));
    transpose(p);
}

KERNEL void load_powers(cplx powers[3], const struct twiddles *node)
{
    UNROLLED
    for (int i = 0; i < 3; i++)
        powers[i] = cplx_of_complex(node->powers[i]);
}

/* Splits or merges a remainder of four quarters. */
KERNEL void take_quarters(cplx *p, ptrdiff_t quarter, const struct twiddles *node, bool merges)
{
    cplx powers[3];
    load_powers(powers, node);
    for (cplx *end = p + quarter; p < end; p++) {
        cplx q[4] = {p[0], p[quarter], p[2 * quarter], p[3 * quarter]};
        if (merges)
            merge(q, powers);
        else
            split(q, powers);
        UNROLLED
        for (int i = 0; i < 4; i++)
            p[i * quarter] = q[i];
    }
}

/* Squares a remainder whose vectors number a power of 4, and multiplies it by that number. */
static void square_by_quarters(cplx *p, int vectors, const struct twiddles *tree, int node)
{
    const int quarter = vectors / 4;
    take_quarters(p, quarter, &tree[node], false);
    if (quarter > 4) {
        for (int i = 0; i < 4; i++)
            square_by_quarters(p + (ptrdiff_t)i * quarter, quarter, tree, 4 * node + i);
    } else {
        /* In three loops, so that the processor overlaps the four. */
        const struct twiddles *leaves = &tree[4 * (ptrdiff_t)node];
        for (ptrdiff_t i = 0; i < 4; i++)
            take_quarters(p + 4 * i, 1, &leaves[i], false);
        for (ptrdiff_t i = 0; i < 4; i++)
            square_cubics(p + 4 * i, leaves[i].powers[0]);
        for (ptrdiff_t i = 0; i < 4; i++)
            take_quarters(p + 4 * i, 1, &leaves[i], true);
    }
    take_quarters(p, quarter, &tree[node], true);
}

/* Likewise for twice a power of 4. */
static void square_by_halves(cplx *p, int vectors, const struct twiddles *tree)
{
    const int half = vectors / 2;
    const cplx root = cplx_of_complex(tree[1].powers[1]);
    for (cplx *low = p, *high = p + half; low < p + half; low++, high++) {
        cplx a = *low, b = cplx_multiply(*high, root);
        *low = cplx_add(a, b);
        *high = cplx_subtract(a, b);
    }
    square_by_quarters(p, half, tree, 2);
    square_by_quarters(p + half, half, tree, 3);
    for (cplx *low = p, *high = p + half; low < p + half; low++, high++) {
        cplx a = *low, b = *high;
        *low = cplx_add(a, b);
        *high = cplx_multiply(cplx_subtract(a, b), cplx_conjugate(root));
    }
}

struct job {
    const struct digit_orbit *orbit;
    int count;
};

KERNEL cplx digits_at(const struct digit_orbit *o, int at)
{
    return cplx_make(real_load(o->z[0] + at), real_load(o->z[1] + at));
}

static void square_piece(void *context, size_t number)
{
    const struct job job = *(const struct job *)context;
    const struct digit_orbit o = *job.orbit;
    const struct fft *fft = o.fft;
    const int piece = (int)number, length = fft->length, vectors = length / LANES;
    cplx *p = (cplx *)fft->pieces + (ptrdiff_t)piece * vectors;
    /* In this piece t^M is w, so each further M digits are weighed by the next power of w. */
    for (int i = 0; i < vectors; i++)
        p[i] = i * LANES < job.count ? digits_at(&o, i * LANES) : cplx_of(0, 0);
    for (int lap = 1; lap * length < job.count; lap++) {
        const cplx weight = cplx_of_complex(fft->unity[lap * piece % fft->count]);
        cplx *to = p;
        for (int at = lap * length; at < MIN(job.count, (lap + 1) * length); at += LANES, to++)
            *to = cplx_fma(digits_at(&o, at), weight, *to);
    }
    const struct twiddles *tree = fft->trees[fft->count] + number * fft->tree_size;
    if (__builtin_ctz((unsigned)vectors) % 2)
        square_by_halves(p, vectors, tree);
    else
        square_by_quarters(p, vectors, tree, 1);
}

void fft_columns(const struct digit_orbit *orbit, int count, double fold)
{
    const struct digit_orbit o = *orbit;
    struct fft *fft = o.fft;
    fft_prepare(fft, count);
    const int pieces = fft->count, length = fft->length, vectors = length / LANES;
    team_for_each(length < SHARED_LENGTH ? NULL : fft->team, (size_t)pieces, square_piece,
                  &(struct job){orbit, count});

    const real scale = real_of(1.0 / pieces / vectors), rounder = real_of(0x1.8p52);
    for (int lap = 0; lap * length < count; lap++) {
        cplx weights[MOST_PIECES];
        for (int piece = 1; piece < pieces; piece++)
            weights[piece] = cplx_conjugate(cplx_of_complex(fft->unity[lap * piece % pieces]));
        const cplx *p = (const cplx *)fft->pieces;
        for (int at = lap * length; at < MIN(count, (lap + 1) * length); at += LANES, p++) {
            cplx sum = *p;
            for (int piece = 1; piece < pieces; piece++)
                sum = cplx_fma(p[(ptrdiff_t)piece * vectors], weights[piece], sum);
            real re = real_fma(sum.re, scale, rounder) - rounder;
            real im = real_fma(sum.im, scale, rounder) - rounder;
            real_store(o.columns[0] + at, re + real_load(o.c[0] + at));
            real_store(o.columns[1] + at, real_fma(im, real_of(fold / 2), real_load(o.c[1] + at)));
        }
    }
}
