/* What a program's steps do to the neighbourhood of an orbit: to a disc about z (invariant.h); or
 * with `prev`, to a box in the space of both iterates. docs/shortcuts.md gives the tests. */
#pragma once

#include "render/cpu/expansion.h"

/* No neighbourhood reaches further than this from its orbit. */
#define WIDEST_NEIGHBOURHOOD 0x1p-8

/* A box that stood still would be sheared, and outgrow the true image at every step. So its frame
 * turns, to keep one side along the image of that side. (Lohner's QR method.) Over some steps, a
 * move of u along the frame and v across it, both below r, then becomes at most
 *
 *     along.gain u + shear v + along.bend r^2  and  across.gain v + across.bend r^2 */
struct neighbourhood {
    bool is_box;
    struct disc_bound along, across; /* a disc has only the first */
    real shear;
    cplx frame[2], first_frame[2]; /* a unit vector, in z and prev */
    /* A bound holds only while the images stay within each step's reach. They do if the first
     * radius is below 1 / (2 crowding). */
    real crowding;
};

/* Begins again from where the orbit now is, with the errors that it has. */
KERNEL void neighbourhood_restart(struct neighbourhood *n)
{
    n->along.gain = real_of(1);
    n->across.gain = real_of(n->is_box);
    n->along.bend = n->across.bend = n->shear = n->crowding = real_of(0);
    n->first_frame[0] = n->frame[0];
    n->first_frame[1] = n->frame[1];
}

KERNEL struct neighbourhood neighbourhood_make(const struct program *program, real error)
{
    struct neighbourhood n = {program->uses_prev, .along.error = error,
                              .across.error = program->uses_prev ? error : real_of(0),
                              .frame = {cplx_of(1, 0), cplx_of(0, 0)}};
    neighbourhood_restart(&n);
    return n;
}

/* The most by which the steps have magnified a move, to first order. */
KERNEL real neighbourhood_gain(const struct neighbourhood *n)
{
    return n->is_box ? real_max(n->across.gain, n->along.gain + n->shear) : n->along.gain;
}

KERNEL real neighbourhood_error(const struct neighbourhood *n)
{
    return n->along.error + n->across.error;
}

/* Sets z and prev for a step, whose reach is already set. */
KERNEL void neighbourhood_load(const struct neighbourhood *n, struct expander *x,
                               const cplx iterates[2])
{
    struct expansion z = {iterates[0], cplx_of(1, 0), cplx_of(0, 1)}, prev = {iterates[1]};
    if (n->is_box) {
        z.by_x = n->frame[0];
        z.by_y = cplx_scale(cplx_conjugate(n->frame[1]), real_of(-1));
        prev.by_x = n->frame[1];
        prev.by_y = cplx_conjugate(n->frame[0]);
    }
    *expansion_in(x, BANK_Z) = z;
    *expansion_in(x, BANK_PREV) = prev;
}

/* |a d - b c| */
KERNEL real determinant_size(cplx a, cplx b, cplx c, cplx d)
{
    return real_sqrt(cplx_norm(cplx_subtract(cplx_multiply(a, d), cplx_multiply(b, c))));
}

KERNEL void box_chain(struct neighbourhood *n, const struct expansion *z,
                      const struct expansion *prev, real bend, real error)
{
    /* A move is taken to be twice what the first order gives, which the crowding ensures. */
    const real most = neighbourhood_gain(n);
    n->crowding = real_max(n->crowding, (n->along.bend + n->across.bend) / most);
    bend *= 4 * most * most;

    const real gain = real_sqrt(cplx_norm(z->by_x) + cplx_norm(prev->by_x));
    const cplx p = n->frame[0] = cplx_scale(z->by_x, 1 / gain),
               q = n->frame[1] = cplx_scale(prev->by_x, 1 / gain);
    const real across = determinant_size(p, z->by_y, q, prev->by_y),
               shear = real_sqrt(cplx_norm(cplx_fma(cplx_conjugate(p), z->by_y,
                                                    cplx_multiply(cplx_conjugate(q), prev->by_y))));
    n->shear = gain * n->shear + shear * n->across.gain;
    n->along = (struct disc_bound){gain * n->along.gain,
                                   gain * n->along.bend + shear * n->across.bend + bend,
                                   gain * n->along.error + shear * n->across.error + error};
    n->across = (struct disc_bound){across * n->across.gain, across * n->across.bend + bend,
                                    across * n->across.error + error};
}

/* Adds a step that gave these iterates. Lanes that are not `going` on can never be proved. */
KERNEL void neighbourhood_chain(struct neighbourhood *n, const struct expansion *z,
                                const struct expansion *prev, real reach, mask going)
{
    const real before = neighbourhood_error(n), bend = n->is_box ? z->bend + prev->bend : z->bend;
    real error = z->error + bend * before * before;
    error = real_select(going & real_less(2 * before, reach), error, real_of(NAN));
    /* Half of the reach is for the error. */
    n->crowding = real_max(n->crowding, (n->is_box ? 4 : 2) * neighbourhood_gain(n) / reach);
    if (n->is_box) {
        box_chain(n, z, prev, bend, error + prev->error);
        return;
    }
    /* The linear part is a t + b conj(t), which stretches by |a| + |b| at most. */
    cplx turned = cplx_make(-z->by_y.im, z->by_y.re);
    real gain = (real_sqrt(cplx_norm(cplx_subtract(z->by_x, turned))) +
                 real_sqrt(cplx_norm(cplx_add(z->by_x, turned)))) /
                2;
    n->along = bound_chain(n->along, (struct disc_bound){gain, bend, error});
}

/* Whether no orbit of any neighbourhood ends at a step to `iterate`, which is a move from the last.
 */
KERNEL mask neighbours_go_on(const struct params *params, cplx iterate, cplx move)
{
    double radius = sqrt(params->bailout) - WIDEST_NEIGHBOURHOOD;
    mask going = is_bounded(iterate, real_of(radius * radius));
    if (params->tolerance > 0)
        going &=
            real_less(real_of(sqrt(params->tolerance) + 2 * WIDEST_NEIGHBOURHOOD), cplx_size(move));
    return going;
}

KERNEL mask neighbourhood_has_hope(const struct neighbourhood *n)
{
    return bound_has_hope(
        (struct disc_bound){neighbourhood_gain(n), n->along.bend, neighbourhood_error(n)});
}

/* Whether one is invariant, if the iterates are now this far in all from where they began. */
KERNEL mask neighbourhood_is_invariant(const struct neighbourhood *n, real gap)
{
    struct disc_bound b = n->along;
    if (!n->is_box) {
        /* More bend only makes the disc smaller. */
        b.bend = real_max(n->crowding * (1 - b.gain), b.bend);
        return bound_is_invariant(b, gap);
    }
    /* The box is `width` times as wide as it is long. Its frame has turned by `turn`. */
    const real width = (1 - b.gain) / (2 * (n->shear + 1)), length = b.gain + n->shear * width,
               turn =
                   determinant_size(n->frame[0], n->first_frame[0], n->frame[1], n->first_frame[1]);
    const real room = real_min(1 - length - turn * n->across.gain * width,
                               width * (1 - n->across.gain) - turn * length);
    const real bend = real_max(n->crowding * room, b.bend + n->across.bend);
    return real_less(b.gain, real_of(1)) & real_less(real_of(0), room) &
           real_less(4 * (gap + neighbourhood_error(n)) * bend, room * room);
}
