/* The ways to hold a precise orbit. precise.c chooses among them, and its header says what each
 * function does. */
#pragma once

#include "render/base/cores.h"
#include "render/base/team.h"
#include "render/formula/recurrence.h"

/* An orbit must be left once it escapes, or a part of z passes this: its square has to fit a
 * limb. */
#define PRECISE_MAX 0x1p30

/* Coordinates are read to this many bits beyond the most: each arithmetic rounds its length up. */
enum { PRECISE_SPARE_BITS = 256 };

struct precise_request {
    const struct traits *traits; /* it must last as long as the orbit */
    double escape_radius;
    const struct decimal *start, *c; /* pairs; with no start, z begins at 0 */
    int64_t most_bits;               /* after the point, that any step will ask for */
    enum simd simd;
    int line;          /* of a hybrid, to take first */
    struct team *team; /* that may share a long step, and is otherwise idle then; or NULL */
};

/* Each way begins its own struct with this. */
struct precise {
    const struct arithmetic *arithmetic;
    const struct traits *traits;
    int line; /* that comes next */
};

struct arithmetic {
    /* z and c have enough bits, and may be overwritten. */
    struct precise *(*create)(const struct precise_request *request, mpfr_t z[2], mpfr_t c[2]);
    void (*destroy)(struct precise *p);
    void (*step)(struct precise *p, struct folded_power line, int64_t bits);
    struct floatexp (*get)(const struct precise *p, int part); /* 2 and 3 are the power's */
    void (*get_exact)(const struct precise *p, int part, mpfr_t value);
    void (*get_plain)(const struct precise *p, double z[2]); /* NULL if `get` is as quick */
};

extern const struct arithmetic word_arithmetic, digit_arithmetic, limb_arithmetic,
    floating_arithmetic;

/* Whether each of the first two can do this orbit, and would be faster than those after it. */
bool words_suit(const struct precise_request *request);
bool digits_suit(const struct precise_request *request);
