/* BLA steps of second order (struct bend). It follows a lanes_*.h. */
#pragma once

#include "render/kernel/perturb.h"

KERNEL struct delta skip_bent(struct rule rule, struct delta d, const struct bla *bla,
                              const struct bend *bend, cplx c, struct depth depth)
{
    real scale = real_power_of_two(d.exponent + real_of(bend->exponent));
    cplx share = cplx_multiply(cplx_of(bend->q[0], bend->q[1]), cplx_scale(d.orbit.z, scale));
    d.orbit.z = cplx_fma(share, d.orbit.z, d.orbit.z);
    if (rule.slopes) {
        share = cplx_add(share, share);
        d.orbit.by_re = cplx_fma(share, d.orbit.by_re, d.orbit.by_re);
        d.orbit.by_im = cplx_fma(share, d.orbit.by_im, d.orbit.by_im);
    }
    return skip(rule, d, bla, c, depth);
}
