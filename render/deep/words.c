/* A power-2 orbit in fixed point, as a few machine words, with straight code for each length.
 *
 * The first word is the whole part. Each of the others is a signed digit of 60 bits, so sums of
 * words need no carry, and a column of products fits 128 bits. */
#include "render/deep/arithmetic.h"

#include <stdlib.h>

enum { WORD_BITS = 60, LEAST_WORDS = 3, MAX_WORDS = 16, LEAST_SQUARED = 7 };

__extension__ typedef __int128 column;

#define STRAIGHT _Pragma("GCC unroll 17")

struct words {
    struct precise precise;
    int size, used; /* words of c, and of z; only zeros follow */
    int64_t z[2][MAX_WORDS];
    int64_t c[2][MAX_WORDS];
};

static int words_for(int64_t bits)
{
    /* The columns that are dropped move the last word by less than 2^5. */
    return 1 + (int)((bits + 5 + WORD_BITS - 1) / WORD_BITS);
}

bool words_suit(const struct precise_request *request)
{
    return words_for(request->most_bits) <= MAX_WORDS;
}

static void words_from_mpfr(int64_t *words, int size, mpfr_t value)
{
    for (int i = 0; i < size; i++) {
        words[i] = mpfr_get_si(value, MPFR_RNDN);
        mpfr_sub_si(value, value, words[i], MPFR_RNDN);
        mpfr_mul_2ui(value, value, WORD_BITS, MPFR_RNDN);
    }
}

static struct precise *create(const struct precise_request *request, mpfr_t z[2], mpfr_t c[2])
{
    struct words *w = allocate(1, sizeof *w);
    w->size = w->used = MAX(words_for(request->most_bits), LEAST_WORDS);
    for (int i = 0; i < 2; i++) {
        words_from_mpfr(w->z[i], w->size, z[i]);
        words_from_mpfr(w->c[i], w->size, c[i]);
    }
    return &w->precise;
}

static void destroy(struct precise *p)
{
    free(p);
}

/* A number, and twice each of its words. */
struct factor {
    int64_t once[MAX_WORDS], twice[MAX_WORDS];
};

SPECIALISED column product_column(const int64_t *a, const int64_t *b, int count, int k)
{
    column sum = 0;
    STRAIGHT
    for (int i = k == count; i <= MIN(k, count - 1); i++)
        sum += (column)a[i] * b[k - i];
    return sum;
}

SPECIALISED column square_column(const struct factor *a, int count, int k)
{
    column sum = k % 2 ? 0 : (column)a->once[k / 2] * a->once[k / 2];
    STRAIGHT
    for (int i = k == count; 2 * i < k; i++)
        sum += (column)a->twice[i] * a->once[k - i];
    return sum;
}

/* Adds a word of c, and returns the column's own word. It leaves what it carries to the one before.
 */
SPECIALISED int64_t take_word(column *sum, int64_t addend)
{
    const int64_t half = INT64_C(1) << (WORD_BITS - 1);
    *sum += (uint64_t)(addend + half);
    int64_t word = (int64_t)(*sum & (2 * half - 1)) - half;
    *sum >>= WORD_BITS;
    return word;
}

/* z^2 is (x + y)(x - y) + 2xy i. In a long number it is quicker to have both parts from the squares
 * of x, y and x + y. */
SPECIALISED void step_words(struct words *w, int count)
{
    struct factor x, y, sum, difference;
    STRAIGHT
    for (int i = 0; i < count; i++) {
        x.twice[i] = 2 * (x.once[i] = w->z[0][i]);
        y.twice[i] = 2 * (y.once[i] = w->z[1][i]);
        sum.twice[i] = 2 * (sum.once[i] = x.once[i] + y.once[i]);
        difference.once[i] = x.once[i] - y.once[i];
    }
    column re = 0, im = 0;
    STRAIGHT
    for (int k = count; k >= 0; k--) {
        if (count < LEAST_SQUARED) {
            re += product_column(sum.once, difference.once, count, k);
            im += product_column(x.twice, y.once, count, k);
        } else {
            column xx = square_column(&x, count, k), yy = square_column(&y, count, k);
            re += xx - yy;
            im += square_column(&sum, count, k) - xx - yy;
        }
        if (k == count) { /* only its carry is wanted */
            re >>= WORD_BITS;
            im >>= WORD_BITS;
        } else {
            w->z[0][k] = k ? take_word(&re, w->c[0][k]) : (int64_t)re + w->c[0][k];
            w->z[1][k] = k ? take_word(&im, w->c[1][k]) : (int64_t)im + w->c[1][k];
        }
    }
}

#define EACH_LENGTH(X) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15) X(16)
#define DEFINE_STEP(count)                                                                         \
    static void step_##count(struct words *w)                                                      \
    {                                                                                              \
        step_words(w, count);                                                                      \
    }
#define LIST_STEP(count) [count] = step_##count,

EACH_LENGTH(DEFINE_STEP)
static void (*const steps[MAX_WORDS + 1])(struct words *) = {EACH_LENGTH(LIST_STEP)};

/* In units of the first. */
static double three_words(const int64_t *word)
{
    const double unit = 0x1p-60;
    return (double)word[0] + ((double)word[1] * unit + (double)word[2] * (unit * unit));
}

static struct floatexp get(const struct precise *p, int part)
{
    const struct words *w = (const struct words *)p;
    const int64_t *word = w->z[part];
    /* Two at a time, as whether the whole part is 0 cannot be predicted. */
    while (!(word[0] | word[1]) && word + 2 < w->z[part] + w->used)
        word++;
    return floatexp_make(three_words(word), (w->z[part] - word) * WORD_BITS);
}

static void get_plain(const struct precise *p, double z[2])
{
    for (int i = 0; i < 2; i++)
        z[i] = three_words(((const struct words *)p)->z[i]);
}

static void step(struct precise *p, struct folded_power line, int64_t bits)
{
    struct words *w = (struct words *)p;
    int sign = 1, count = MIN(words_for(bits), w->size);
    count = CLAMP(count, LEAST_WORDS, MAX_WORDS);
    for (int i = 0; line.before && i < 2; i++)
        sign *= fold_sign(line.before, i, line.before & FOLD_ABS && get(p, i).mantissa < 0);
    for (int i = 0; sign < 0 && i < count; i++)
        w->z[1][i] = -w->z[1][i];
    steps[count](w);
    for (; w->used > count; w->used--)
        w->z[0][w->used - 1] = w->z[1][w->used - 1] = 0;
    w->used = count;
}

static void get_exact(const struct precise *p, int part, mpfr_t value)
{
    const struct words *w = (const struct words *)p;
    mpfr_set_prec(value, (long)w->used * WORD_BITS + 8);
    mpfr_set_zero(value, 1);
    for (int i = w->used - 1; i >= 0; i--) {
        mpfr_div_2ui(value, value, WORD_BITS, MPFR_RNDN);
        mpfr_add_si(value, value, w->z[part][i], MPFR_RNDN);
    }
}

const struct arithmetic word_arithmetic = {create, destroy, step, get, get_exact, get_plain};
