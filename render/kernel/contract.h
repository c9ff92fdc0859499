/* What goes into a kernel and what comes out: plain data, shared by the host and GPUs.
 *
 * A kernel takes a batch of pixels and advances each until it has a result, reaches the iteration
 * limit, or is told to pause. A pixel's count depends on its point and the params alone: not on
 * its neighbours, nor on where the work was paused. */
#pragma once

#include "render/kernel/program.h"

enum kernel {
    KERNEL_DIRECT_32, /* a folded power, iterated as written */
    KERNEL_DIRECT_64,
    KERNEL_DEEP_64,        /* a folded power, as a difference from a reference orbit */
    KERNEL_PROGRAM_DIRECT, /* the same two for any other formula; open pixels start afresh */
    KERNEL_PROGRAM_DEEP,
    KERNEL_TOWER,
    KERNEL_NEWTON,
    KERNEL_COUNT
};

/* A sample's count when there is none. shade.h knows two of these numbers too. */
enum {
    SAMPLE_INTERIOR = -1, /* will never have a count */
    SAMPLE_OVERFLOW = -2, /* left the range of numbers, or divided by zero */
    SAMPLE_LIMIT = -3,    /* reached the limit; resumes from its checkpoint under a higher one */
    SAMPLE_PAUSED = -4,   /* resumes from its checkpoint */
    SAMPLE_FRESH = -5,    /* not begun */
    SAMPLE_GLITCHED = -6  /* needs more bits, or a nearer reference; never leaves the engine */
};

struct sample {
    int64_t count;   /* may pass the limit where that came free; the tower's cycle length */
    float fraction;  /* smooth count minus count; the tower's steps */
    uint32_t detail; /* two bfloat16: the smooth count's gradient per pixel, or Newton's root */
    /* With no count, those two may describe its cycle; see render/cpu/channels.h. */
};

SHARED uint32_t float_bits(float value)
{
    union {
        float value;
        uint32_t bits;
    } both = {value};
    return both.bits;
}

SHARED float bits_float(uint32_t bits)
{
    union {
        uint32_t bits;
        float value;
    } both = {bits};
    return both.value;
}

/* Pixels from the view's centre, x to the right and y down. */
struct point {
    wide x, y;
};

/* Where an unfinished pixel stands. With OUTPUT_LAST, a finished pixel's z and dz/dx are
 * its last. */
struct checkpoint {
    int64_t steps;
    wide z[2];
    wide saved[2];       /* an earlier iterate, to notice a cycle by; NaN if a GPU kept the rest */
    wide slope[4];       /* dz/dx and dz/dy; the tower and Newton keep counters here */
    uint32_t saved_line; /* of a hybrid: the one that followed the saved iterate */

    /* The deep kernels'. There, z, saved and slope are the mantissas of deltas. */
    float exponent, saved_exponent;
    float error_estimate; /* of float32, or of a glitched pixel; otherwise 0 */
    uint32_t station, rebases;
};

enum { STATISTIC_SLOTS = 2 };

/* Of the orbit of a sample that has a count; see render/cpu/channels.h. */
struct statistics {
    float values[STATISTIC_SLOTS];
};

struct batch {
    uint32_t count;
    struct point *points;
    struct sample *samples;
    struct checkpoint *checkpoint;
    struct statistics *statistics; /* written only if the plan asks for some */
    struct footprints *footprints; /* for those; NULL if the kernel is to leave none */
    /* A few slow pixels cost as much as many. So the CPU's direct kernel may leave them paused, for
     * the caller to put with others. */
    bool may_leave_stragglers;
};

/* What is wanted besides counts. Each costs time. */
enum {
    OUTPUT_FRACTION = 1,
    OUTPUT_SLOPE = 2,
    OUTPUT_LAST = 4,     /* the last iterate of pixels that have a count */
    OUTPUT_ALL_LAST = 8, /* of the others too, which rules out every interior shortcut */
};

enum { MAX_POWER = 64 };

/* A line of a formula of the form z <- after(before(z)^power) + c, where those are FOLD_ bits. */
struct folded_power {
    uint8_t before, after, power;
};

/* What a fold multiplies a part by: 0 for the real part, and 1 for the imaginary. */
SHARED int fold_sign(int folds, int part, bool is_negative)
{
    bool flips = is_negative && folds & FOLD_ABS_RE << part;
    return flips != ((folds & FOLD_NEGATE_RE << part) != 0) ? -1 : 1;
}

/* The deep kernels' tables; docs/deep-zoom.md explains them. A station is a step of the reference
 * orbit where pixels are tested and take one exact step. A BLA step leads from there to a later
 * one. */
#define NO_BLA UINT32_MAX

struct station {
    wide z[2], room; /* mantissas of Z, and of escape radius^2 - |Z|^2 */
    int32_t z_exponent[2], room_exponent;
    uint32_t step;      /* index into the orbit */
    uint32_t bla;       /* the longest from here, with ever shorter ones after it; or NO_BLA */
    uint16_t leg, line; /* of the reference; and of the formula, that the step takes */
};

struct bla {
    wide a[4], b[4]; /* delta becomes a delta + b c: 2x2 mantissas, by rows */
    int32_t a_exponent, b_exponent;
    int32_t radius; /* holds for a delta whose exponent is below this */
    uint32_t end;   /* station */
};

/* A BLA step's term of second order. With it, the step holds for a far larger delta, which first
 * becomes delta + q delta^2. Only the CPU has these. */
struct bend {
    wide q[2]; /* its mantissa */
    int32_t exponent, radius;
};

/* At power 2, rebasing waits until z is this many times smaller than delta. That costs 2 bits of
 * the error budget and keeps neighbours together for longer. */
#define REBASE_PATIENCE 4

/* At higher powers it waits until a step would magnify delta's rounding errors this much, which is
 * (|Z| / |z|)^(power - 1). Between stations it waits longer, as leaving is dearer there. */
#define STATION_MAGNIFICATION 16
#define MOST_MAGNIFICATION 512

/* The reference has a leg for each line that a pixel could rebase at, and one for a Julia set's
 * centre. */
enum { MAX_LEGS = MAX_LINES + 1 };

/* before(Z)^power, for a formula that takes absolute values of it. Computed from a rounded Z, it
 * would be too coarse to tell which side of a fold a pixel is on. */
struct power_of_step {
    wide mantissa[2];
    int32_t exponent[2]; /* 0, unless the step is a station */
};

struct deep_tables {
    GLOBAL const wide *orbit; /* pairs of numbers: every leg, end to end */
    GLOBAL const struct station *stations;
    GLOBAL const struct bla *bla_steps;
    GLOBAL const struct bend *bends;           /* beside those */
    GLOBAL struct details *details;            /* NULL unless they are thin (descent.h) */
    GLOBAL const struct power_of_step *powers; /* beside the orbit; NULL if no line needs them */
    uint32_t restarts[MAX_LINES];  /* the station where Z is 0, by the line that comes next */
    uint32_t leg_starts[MAX_LEGS]; /* indices into the orbit */
};

/* Floats have used up their error budget in about as many steps. */
enum { GUIDE_LENGTH = 6144 };

#define GUIDE_END (NO_BLA - 1)

/* An iterate of a guide (guide.h). A pixel takes one step from it, and then the BLA step, if there
 * is one.
 */
struct __attribute__((aligned(16))) waypoint {
    float z[2], exponent[2];
    int64_t steps;
    uint32_t bla; /* or NO_BLA; or GUIDE_END, where pixels rebase instead */
};

/* A disc of a Julia set's iterates that never escape, about a point of its attracting cycle. */
struct basin {
    wide centre[2], radius;
    int64_t period; /* 0 if there is none */
    wide multiplier;
};

struct params {
    int32_t outputs;
    int32_t exponent; /* of the deep kernels' origin and axes */
    bool julia;
    bool is_tower; /* tells the two converging kernels apart where they share an entry point */

    /* A folded power's lines, and the greatest and least of their powers. */
    int32_t line_count, power, least_power; /* if it runs as a program, only `power` may be set */
    struct folded_power lines[MAX_LINES];
    bool analytic, all_squares; /* as in struct rule */
    bool tests_start;           /* z_0 itself may escape, with a count of 0 */
    bool escape_is_final; /* an escaped orbit never returns, so tests can be many steps apart */
    int64_t limit;
    wide bailout;   /* escape radius squared */
    wide tolerance; /* squared; 0 for none */
    /* For the smooth count: 1 / ln(degree), and ln ln(escape radius). */
    wide per_log_power, log_log_radius;
    /* The |z|^2 / |Z|^2 that give STATION_MAGNIFICATION and MOST_MAGNIFICATION. */
    float rebase_ratio, glitch_ratio;
    wide origin[2];   /* the view's centre; for the deep kernels, less the reference point */
    wide axes[4];     /* by rows: turns a point into an offset from the origin */
    wide pixel;       /* the shorter axis's length */
    wide constant[2]; /* a Julia set's c */
    /* On the CPU, a period map's step may be z^2 + quartic z^4 + c. */
    bool has_quartic;
    wide quartic[2];
    struct deep_tables deep;
    wide bla_tolerance; /* the relative error of one of their BLA steps */
    /* The grid of cells that the CPU starts together (render/cpu/series.h); none if the side
     * is 0. */
    struct point cell_corner;
    wide cell_side;
    int64_t footprint_spacing; /* the fewest steps between two (render/cpu/footprints.h), or 0 */
    GLOBAL const struct program *program;
    GLOBAL const struct native *native; /* the same in the CPU's own code, or NULL */
    struct program_tables program_tables;
    bool follows_period_map; /* on the CPU: all its pixels come paused, with checkpoints */
    /* For the CPU's proofs that a pixel is interior (render/cpu/invariant.h). */
    struct basin basin;
    GLOBAL const struct program
        *proof_program; /* NULL for no proofs; if direct, it has no derivatives */
};

SHARED bool kernel_runs_formula_program(enum kernel kernel)
{
    return kernel == KERNEL_PROGRAM_DIRECT || kernel == KERNEL_PROGRAM_DEEP;
}

SHARED bool kernel_is_deep(enum kernel kernel)
{
    return kernel == KERNEL_DEEP_64 || kernel == KERNEL_PROGRAM_DEEP;
}

/* Whether the formula is z^power + c. */
SHARED bool params_are_multibrot(LOCAL const struct params *params)
{
    return params->line_count == 1 && !params->lines[0].before && !params->lines[0].after;
}

/* Whether it is z^2 + c, which has the most shortcuts. */
SHARED bool params_are_quadratic(LOCAL const struct params *params)
{
    return params_are_multibrot(params) && params->power == 2;
}

/* The line of the formula that follows this many steps. */
SHARED int line_after(LOCAL const struct params *params, int64_t steps)
{
    return params->line_count > 1 ? (int)(steps % params->line_count) : 0;
}

/* Whether a kernel would carry on from this pixel's checkpoint. */
SHARED bool sample_resumes(LOCAL const struct params *params, const struct sample *sample,
                           const struct checkpoint *checkpoint)
{
    return sample->count == SAMPLE_PAUSED ||
           (sample->count == SAMPLE_LIMIT && checkpoint->steps < params->limit);
}

/* Whether a kernel has work to do on this pixel. */
SHARED bool sample_is_open(LOCAL const struct params *params, const struct sample *sample,
                           const struct checkpoint *checkpoint)
{
    return sample->count == SAMPLE_FRESH || sample_resumes(params, sample, checkpoint);
}
