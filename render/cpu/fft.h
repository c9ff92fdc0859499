/* The square of a long complex number by a fast Fourier transform (FFT).
 *
 * The digits of z = x + iy are the coefficients of one complex polynomial p(t), and the columns of
 * z^2 are those of p(t)^2. Its remainder by t^(kM) - 1 is all of it if kM is large enough, and is
 * found from k pieces: its remainders by t^M - w, for each k-th root of unity w. M is a power of 2,
 * and the choice of k lets the length fit closely.
 *
 * Columns are whole numbers, and digits are so narrow that no error reaches 1/2. So rounding gives
 * exactly what a long multiplication would. */
#pragma once

#include "render/base/complex.h"
#include "render/base/team.h"
#include "render/cpu/kernels.h"

/* Lengths are in coefficients. A leaf is the shortest remainder that is split in four. */
enum { FEWEST_PIECES = 4, MOST_PIECES = 7, SHORTEST_PIECE = 64, LEAF_LENGTH = 16 };

/* A remainder by t^m - r splits into two, by t^(m/2) - √r and by t^(m/2) + √r. So a piece is a
 * binary tree, in which node n has the children 2n and 2n + 1. Two levels are taken at once, for
 * which a node has s, s^2 and s^3, where s^4 = r. */
struct twiddles {
    double complex powers[3];
};

struct fft {
    int count, length;                 /* of pieces, and of each: k and M */
    double complex unity[MOST_PIECES]; /* the k-th roots of unity */
    /* For each k that has been used, the trees of its pieces, one after another. */
    struct twiddles *trees[MOST_PIECES + 1];
    size_t tree_size; /* in nodes */
    double *pieces;   /* vectors of real and of imaginary parts in turn */
    double *memory;
    struct team *team;
};

/* Whether the square of this many digits, of this many bits each, is sure to be exact. */
bool fft_is_exact(int64_t digits, int bits);

struct fft *fft_create(int most_digits, struct team *team);
void fft_destroy(struct fft *fft); /* takes NULL */
/* Chooses the pieces for a square of `digits`. */
void fft_prepare(struct fft *fft, int digits);

/* Writes the columns of a step. It needs AVX2, and serves AVX-512 too. */
void fft_columns(const struct digit_orbit *orbit, int count, double fold);
