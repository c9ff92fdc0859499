/* One orbit of a folded power in arbitrary precision, which may change from step to step.
 *
 * Squares with no fold after them run in fixed point: in a few machine words (words.c), or else on
 * vectors of digits (digits.c) where the processor has them, and otherwise on GMP's limbs
 * (limbs.c). The rest run in MPFR (floating.c). */
#pragma once

#include "render/deep/arithmetic.h"

struct precise *precise_create(const struct precise_request *request);
/* The same from binary numbers, in place of the request's decimals. They have PRECISE_SPARE_BITS
 * beyond the most, and are overwritten. */
struct precise *precise_create_from(const struct precise_request *request, mpfr_t z[2],
                                    mpfr_t c[2]);
void precise_destroy(struct precise *p);
void precise_get(const struct precise *p, struct floatexp z[2]);
/* before(z)^power of the last step, if the formula has a fold after that. */
void precise_get_power(const struct precise *p, struct floatexp w[2]);
/* Every bit of a part of z. Sets the precision. */
void precise_get_exact(const struct precise *p, int part, mpfr_t value);
/* radius^2 - |z|^2, without cancelling. */
struct floatexp precise_room(const struct precise *p, double radius);

static inline void precise_step(struct precise *p, int64_t bits)
{
    p->arithmetic->step(p, p->traits->lines[p->line], bits);
    p->line = p->line + 1 < p->traits->line_count ? p->line + 1 : 0;
}

/* As precise_get, but each part may be out by 2^-120 besides its rounding. */
static inline void precise_get_plain(const struct precise *p, double z[2])
{
    if (p->arithmetic->get_plain)
        p->arithmetic->get_plain(p, z);
    else
        for (int i = 0; i < 2; i++)
            z[i] = floatexp_double(p->arithmetic->get(p, i));
}
