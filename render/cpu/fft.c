#include "render/cpu/fft.h"

#include "render/base/base.h"

#include <math.h>
#include <stdlib.h>

/* Following Percival ("Rapid multiplication modulo the sum and difference of highly composite
 * numbers", 2003), a column errs by less than this many times 2^-53 of the sum of |digit|^2. Each
 * level of the trees adds 12, and the steps before, between and after them 50 in all. */
enum { ERROR_UNITS = 256, MOST_LEVELS = 16 };

bool fft_is_exact(int64_t digits, int bits)
{
    /* A digit has two parts, each of hardly more than half the base. */
    double sum = (double)digits * ldexp(2, 2 * (bits - 1));
    int64_t longest = ((int64_t)MOST_PIECES * 4) << MOST_LEVELS;
    return ERROR_UNITS * 0x1p-53 * sum < 0.5 && 2 * digits <= longest;
}

static int piece_length(int digits)
{
    int length = SHORTEST_PIECE;
    while (MOST_PIECES * length < 2 * digits)
        length *= 2;
    return length;
}

/* Long doubles leave each part correctly rounded, or very nearly. */
static double complex root_of_unity(long double turns)
{
    long double angle = 8 * atanl(1) * turns;
    return CMPLX((double)cosl(angle), (double)sinl(angle));
}

/* `turns` is the angle of the node's r. */
static void fill_tree(struct twiddles *tree, size_t size, size_t node, long double turns)
{
    if (node >= size)
        return;
    for (int i = 0; i < 3; i++)
        tree[node].powers[i] = root_of_unity(turns * (i + 1) / 4);
    fill_tree(tree, size, 2 * node, turns / 2);
    fill_tree(tree, size, 2 * node + 1, turns / 2 + 0.5L);
}

struct fft *fft_create(int most_digits, struct team *team)
{
    struct fft *fft = allocate(1, sizeof *fft);
    int length = piece_length(most_digits);
    fft->tree_size = 2 * (size_t)length / LEAF_LENGTH;
    fft->memory = allocate(2 * (size_t)length * MOST_PIECES + DIGIT_GRAIN, sizeof *fft->memory);
    fft->pieces = vector_aligned(fft->memory);
    fft->team = team;
    return fft;
}

void fft_destroy(struct fft *fft)
{
    if (!fft)
        return;
    for (int k = FEWEST_PIECES; k <= MOST_PIECES; k++)
        free(fft->trees[k]);
    free(fft->memory);
    free(fft);
}

void fft_prepare(struct fft *fft, int digits)
{
    fft->length = piece_length(digits);
    int k = MAX((int)divide_up(2 * (int64_t)digits, fft->length), FEWEST_PIECES);
    if (k == fft->count)
        return;
    fft->count = k;
    for (int i = 0; i < k; i++)
        fft->unity[i] = root_of_unity((long double)i / k);
    if (fft->trees[k])
        return;
    fft->trees[k] = allocate((size_t)k * fft->tree_size, sizeof *fft->trees[k]);
    for (int i = 0; i < k; i++)
        fill_tree(fft->trees[k] + (size_t)i * fft->tree_size, fft->tree_size, 1,
                  (long double)i / k);
}
