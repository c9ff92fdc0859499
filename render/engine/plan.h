/* A plan is a scene made ready for the kernels: the number type chosen, the formula compiled, the
 * reference orbit computed. */
#pragma once

#include "render/cpu/channels.h"
#include "render/deep/period_map.h"
#include "render/deep/program_reference.h"
#include "render/deep/store.h"
#include "render/deep/tables.h"
#include "render/scene/scene.h"

enum { MAX_OVERSAMPLE = 8 };

/* The window computes whole tiles, which reach this many pixels past a corner of the view. */
enum { OVERHANG = 192 };

/* A reference serves pixels up to 2^24 of their widths away: a double then still has 21 bits beyond
 * the rule's 8. Far ones skip less, so a reference that is quick to make serves only as far as this
 * many times the view's corner. */
enum { FARTHEST_BITS = 24, QUICK_REFERENCE_CORNERS = 8 };

struct plan_request {
    int64_t limit;
    int outputs;
    int oversample; /* samples will be this many times closer than pixels; 0 means 1 */
    bool whole;     /* every sample of the view is wanted, so cells will pay */
    /* Nearby views and higher limits will follow, so prepare for them, and make do with what
     * earlier ones left. The roundings, though not their bounds, then depend on what came before.
     */
    bool exploring;
    bool narrow;         /* perturb wherever floats could, with tables that they can hold */
    bool for_gpu;        /* which needs whole tables, even where all is interior */
    bool whole_orbit;    /* no period map may cut the reference short; any channel implies it */
    uint32_t thin_after; /* steps of a reference orbit; 0 for the usual */
    enum simd simd;      /* for the reference orbit, and for native code */
    int64_t most_bytes;  /* for that and its tables; 0 to go by the machine */
    /* The view to make the reference orbit for: this one, or a deeper one inside it, of the same
     * fractal and stretch. If NULL, any orbit that is at hand and serves will do. */
    const struct scene *anchor;
    struct channels channels; /* only for a formula that escapes */
    int64_t least_auto_limit; /* for a survey, which chooses no lower one */
};

/* Whether samples from the first request have the outputs and channels that the second asks for. */
static inline bool needs_are_met(const struct plan_request *have, const struct plan_request *wanted)
{
    return (have->outputs & wanted->outputs) == wanted->outputs &&
           channels_include(&have->channels, &wanted->channels);
}

struct plan {
    enum kernel kernel;
    struct params params;
    const struct scene *scene;   /* borrowed */
    struct plan_request request; /* with its defaults filled in */
    bool is_symmetric;           /* conjugate pixels have conjugate orbits */
    bool fits_floats;            /* float-float can do the work of a folded power's doubles */
    bool may_narrow;             /* a narrow request might give a deep plan that does */
    const struct tables *tables; /* for KERNEL_DEEP_64 */
    const struct program_reference *program_reference; /* for KERNEL_PROGRAM_DEEP */
    struct period_map period_map;
    bool has_one_period; /* its tables serve only pixels that have left that map */
    bool
        is_interior; /* every pixel is proved to be, so no kernel runs, and it may have no tables */
    struct orbit_study study; /* for the channels; but for its params, which may yet change */
    int64_t timescale;        /* as reference_timescale gives it; 0 unless it is deep */
    uint64_t lineage;         /* pixels resume only under a plan with the same */
};

/* What plans are made from. Zeroed is ready for use. One thread at a time. */
struct planner {
    struct orbit_store store;
    struct team *team; /* borrowed, and idle while it plans; or NULL */
    struct reference *reference;
    struct tables *tables;
    struct reference *spare; /* the one before, until the new one has come to its end */
    bool interrupted;        /* the reference has fallen short of the last limit */
    struct known_basin {
        double constant[2];
        int power;
        int64_t steps; /* that were spent in looking for it */
        struct basin basin;
    } known_basin,
        period_basin; /* of the last Julia set that might have one, and of its period map */
    struct program_reference *program_reference;
    struct program *program; /* of a plan that is not deep */
    struct native *native;
    struct program *plain, *tangents; /* as in struct orbit_study */
};

/* Whether its formula and its outputs allow series approximation and period maps. */
bool plan_allows_shortcuts(const struct plan *plan);
/* Lets the CPU start squares of this side together, if the plan's fractal allows it. */
void plan_use_series(struct plan *plan, struct point corner, int side);
/* For a deep plan. It borrows the params. */
struct period_view plan_period_view(const struct plan *plan);
