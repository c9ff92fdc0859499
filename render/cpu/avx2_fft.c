/* The transforms of fft.h. Each multiplies whole vectors by one number, until the last. */
#define REAL_BITS 64
#define VECTOR_BYTES 32

#include "render/cpu/fft.h"
#include "render/kernel/lanes_vector.h"

/* With shorter pieces, waking a thread costs what it saves. */
enum { SHARED_LENGTH = 4096 };

/* LANES coefficients. */
struct terms {
    real re, im;
};

KERNEL struct terms terms_of(double complex a)
{
    return (struct terms){real_of(creal(a)), real_of(cimag(a))};
}

KERNEL struct terms add(struct terms a, struct terms b)
{
    return (struct terms){a.re + b.re, a.im + b.im};
}

KERNEL struct terms subtract(struct terms a, struct terms b)
{
    return (struct terms){a.re - b.re, a.im - b.im};
}

KERNEL struct terms times_i(struct terms a)
{
    return (struct terms){-a.im, a.re};
}

KERNEL struct terms conjugate(struct terms a)
{
    return (struct terms){a.re, -a.im};
}

KERNEL struct terms multiply(struct terms a, struct terms b)
{
    return (struct terms){real_fnma(a.im, b.im, a.re * b.re), real_fma(a.im, b.re, a.re * b.im)};
}

KERNEL struct terms multiply_add(struct terms a, struct terms b, struct terms c)
{
    return (struct terms){real_fnma(a.im, b.im, real_fma(a.re, b.re, c.re)),
                          real_fma(a.im, b.re, real_fma(a.re, b.im, c.im))};
}

/* From the quarters of a remainder by t^4m - s^4, to those by t^m - s, + s, - is and + is. */
KERNEL void split(struct terms q[4], const struct terms powers[3])
{
    struct terms a = q[0], b = multiply(q[1], powers[0]);
    struct terms c = multiply(q[2], powers[1]), d = multiply(q[3], powers[2]);
    q[0] = add(add(a, c), add(b, d));
    q[1] = subtract(add(a, c), add(b, d));
    q[2] = add(subtract(a, c), times_i(subtract(b, d)));
    q[3] = subtract(subtract(a, c), times_i(subtract(b, d)));
}

/* The inverse, times 4. */
KERNEL void merge(struct terms q[4], const struct terms powers[3])
{
    struct terms a = add(q[0], q[1]), b = subtract(q[0], q[1]);
    struct terms c = add(q[2], q[3]), d = times_i(subtract(q[2], q[3]));
    q[0] = add(a, c);
    q[1] = multiply(subtract(b, d), conjugate(powers[0]));
    q[2] = multiply(subtract(a, c), conjugate(powers[1]));
    q[3] = multiply(add(b, d), conjugate(powers[2]));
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

KERNEL void transpose(struct terms q[4])
{
    transpose_parts(&q[0].re, &q[1].re, &q[2].re, &q[3].re);
    transpose_parts(&q[0].im, &q[1].im, &q[2].im, &q[3].im);
}

/* Squares the four cubics that `split` leaves of a leaf, each in a lane. */
KERNEL void square_cubics(struct terms p[4], double complex s)
{
    const double x = creal(s), y = cimag(s);
    const struct terms r = {{x, -x, -y, y}, {y, -y, x, -x}};
    transpose(p);
    struct terms a = p[0], b = p[1], c = p[2], d = p[3];
    struct terms twice_a = add(a, a), rd = multiply(r, d), twice_rd = add(rd, rd);
    p[0] = multiply_add(a, a, multiply_add(b, twice_rd, multiply(multiply(r, c), c)));
    p[1] = multiply_add(twice_a, b, multiply(c, twice_rd));
    p[2] = multiply_add(twice_a, c, multiply_add(b, b, multiply(d, rd)));
    p[3] = multiply_add(twice_a, d, multiply(add(b, b), c));
    transpose(p);
}

KERNEL void load_powers(struct terms powers[3], const struct twiddles *node)
{
    UNROLLED
    for (int i = 0; i < 3; i++)
        powers[i] = terms_of(node->powers[i]);
}

/* Splits or merges a remainder of four quarters. */
KERNEL void take_quarters(struct terms *p, ptrdiff_t quarter, const struct twiddles *node,
                          bool merges)
{
    struct terms powers[3];
    load_powers(powers, node);
    for (struct terms *end = p + quarter; p < end; p++) {
        struct terms q[4] = {p[0], p[quarter], p[2 * quarter], p[3 * quarter]};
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
static void square_by_quarters(struct terms *p, int vectors, const struct twiddles *tree, int node)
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
static void square_by_halves(struct terms *p, int vectors, const struct twiddles *tree)
{
    const int half = vectors / 2;
    const struct terms root = terms_of(tree[1].powers[1]);
    for (struct terms *low = p, *high = p + half; low < p + half; low++, high++) {
        struct terms a = *low, b = multiply(*high, root);
        *low = add(a, b);
        *high = subtract(a, b);
    }
    square_by_quarters(p, half, tree, 2);
    square_by_quarters(p + half, half, tree, 3);
    for (struct terms *low = p, *high = p + half; low < p + half; low++, high++) {
        struct terms a = *low, b = *high;
        *low = add(a, b);
        *high = multiply(subtract(a, b), conjugate(root));
    }
}

struct job {
    const struct digit_orbit *orbit;
    int count;
};

KERNEL struct terms digits_at(const struct digit_orbit *o, int at)
{
    return (struct terms){real_load(o->z[0] + at), real_load(o->z[1] + at)};
}

static void square_piece(void *context, size_t number)
{
    const struct job job = *(const struct job *)context;
    const struct digit_orbit o = *job.orbit;
    const struct fft *fft = o.fft;
    const int piece = (int)number, length = fft->length, vectors = length / LANES;
    struct terms *p = (struct terms *)fft->pieces + (ptrdiff_t)piece * vectors;
    /* In this piece t^M is w, so each further M digits are weighed by the next power of w. */
    for (int i = 0; i < vectors; i++)
        p[i] = i * LANES < job.count ? digits_at(&o, i * LANES) : (struct terms){0};
    for (int lap = 1; lap * length < job.count; lap++) {
        const struct terms weight = terms_of(fft->unity[lap * piece % fft->count]);
        struct terms *to = p;
        for (int at = lap * length; at < MIN(job.count, (lap + 1) * length); at += LANES, to++)
            *to = multiply_add(digits_at(&o, at), weight, *to);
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
        struct terms weights[MOST_PIECES];
        for (int piece = 1; piece < pieces; piece++)
            weights[piece] = conjugate(terms_of(fft->unity[lap * piece % pieces]));
        const struct terms *p = (const struct terms *)fft->pieces;
        for (int at = lap * length; at < MIN(count, (lap + 1) * length); at += LANES, p++) {
            struct terms sum = *p;
            for (int piece = 1; piece < pieces; piece++)
                sum = multiply_add(p[(ptrdiff_t)piece * vectors], weights[piece], sum);
            real re = real_fma(sum.re, scale, rounder) - rounder;
            real im = real_fma(sum.im, scale, rounder) - rounder;
            real_store(o.columns[0] + at, re + real_load(o.c[0] + at));
            real_store(o.columns[1] + at, real_fma(im, real_of(fold / 2), real_load(o.c[1] + at)));
        }
    }
}
