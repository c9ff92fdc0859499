#include "render/deep/minibrot.h"

#include "render/deep/search.h"

enum {
    MAX_IDLE_STEPS = 3,  /* of Newton's method, in a row, that may fail to be the shortest yet */
    MAX_CANDIDATES = 40, /* periods tried from one starting point */
    NUCLEUS_BITS = 48    /* of the nucleus, below the minibrot's size */
};

#define FAR_AWAY 1e30

struct nucleus {
    mpfr_t c[2];
    int64_t period;               /* 0 if there is none yet */
    struct floatexp size, extent; /* across its narrowest way, and along its widest on screen */
    bool bulb;
};

struct search {
    const struct scene *scene;
    struct traits traits;
    mpfr_t center[2]; /* the scene's */
    struct nucleus best, trial;
    struct progress *progress;
    int round, rounds; /* of Newton's method: the one in hand, and how many it may take */
};

/* What the orbit tells of its component, from derivatives by c and by the first iterate. */
struct measures {
    struct matrix c, z, cc, cz;
    struct floatexp nearest; /* distance to a nucleus of lower period */
};

/* Of the step that follows z, which is `steps` into the orbit. */
static struct matrix derivative_after(const struct search *s, int64_t steps,
                                      const struct floatexp z[2])
{
    return derivative_at(s->traits.lines[steps % s->traits.line_count], z, NULL);
}

static void measure_step(struct measures *m, struct matrix step, const struct floatexp z[2])
{
    struct matrix two = complex_real(2);
    m->nearest =
        floatexp_min(m->nearest, floatexp_divide(floatexp_hypot(z[0], z[1]), complex_abs(m->c)));
    m->cc =
        matrix_add(matrix_multiply(step, m->cc), matrix_multiply(two, matrix_multiply(m->c, m->c)));
    m->cz =
        matrix_add(matrix_multiply(step, m->cz), matrix_multiply(two, matrix_multiply(m->c, m->z)));
    m->c = matrix_add(matrix_multiply(step, m->c), complex_real(1));
    m->z = matrix_multiply(step, m->z);
}

static void describe(struct search *s, const struct measures *m)
{
    struct nucleus *nucleus = &s->trial;
    int power = s->traits.lines->power;
    struct floatexp scale = floatexp_exp2(floatexp_log2(complex_abs(m->z)) / (power - 1));
    nucleus->size = floatexp_divide(floatexp_from(1), floatexp_multiply(complex_abs(m->c), scale));
    nucleus->extent = nucleus->size;
    if (!s->traits.is_analytic) { /* folds leave it skewed */
        struct matrix back = matrix_invert(matrix_multiply(m->c, matrix_of_axes(s->scene)));
        nucleus->extent = floatexp_divide(complex_abs(back), scale);
    }
    /* Dolotin and Morozov's shape, for power 2: near 0 for a cardioid, and 1 for a disc. */
    struct matrix per_c = matrix_invert(m->c), per_z = matrix_invert(m->z);
    struct matrix shape =
        matrix_add(matrix_multiply(matrix_multiply(m->cc, per_c), complex_real(0.5)),
                   matrix_multiply(m->cz, per_z));
    shape = matrix_multiply(shape, matrix_multiply(per_c, per_z));
    nucleus->bulb =
        traits_are_multibrot(&s->traits, 2) && -shape.m[0] * power_of_two(shape.exponent) > 0.5;
}

/* Whether c, which is the trial's moved by this far at this angle, stays in the set. */
static bool stays_inside(const struct search *s, struct floatexp distance, double angle)
{
    const int64_t bits = MAX(-distance.exponent, 0) + 64, periods = 64;
    MPFR_DECL_INIT(offset, DBL_MANT_DIG);
    mpfr_t c[2];
    for (int i = 0; i < 2; i++) {
        mpfr_init2(c[i], bits);
        floatexp_to_mpfr(offset, floatexp_times(distance, i ? sin(angle) : cos(angle)));
        mpfr_add(c[i], s->trial.c[i], offset, MPFR_RNDN);
    }
    struct tracked t = tracked_start(&s->traits, c, bits);
    while (t.steps < periods * s->trial.period && !has_run_away(t.z) &&
           !progress_cancelled(s->progress))
        tracked_step(&t);
    precise_destroy(t.orbit);
    mpfr_clears(c[0], c[1], NULL);
    return !has_run_away(t.z);
}

/* For z^d + c, where the shape is known only at d = 2. A minibrot has d - 1 cusps, with empty space
 * beyond each. A bulb has its root in place of one, and beyond that is the bulb that it grows from.
 * The root is about 0.5 + 0.7 ln(d - 1) sizes from the nucleus. */
static bool has_root(const struct search *s, const struct measures *m)
{
    const int cusps = s->traits.lines->power - 1;
    const double aside = 0.1; /* of the real axis, along which nothing escapes */
    if (s->trial.period == 1 || floatexp_less(floatexp_times(s->trial.size, 4096), m->nearest))
        return false;
    struct floatexp distance = floatexp_times(s->trial.size, 0.65 + 0.8 * log(cusps));
    for (int cusp = 0; cusp < cusps; cusp++) {
        double turn = (2 * PI * cusp + aside - atan2(m->z.m[2], m->z.m[0])) / cusps;
        if (stays_inside(s, distance, turn - atan2(m->c.m[2], m->c.m[0])))
            return true;
    }
    return false;
}

/* The orbits of a trial's c, and of points a gap to its right and above it. An analytic formula
 * needs only the first two. */
struct orbits {
    struct precise *each[3];
    int count;
};

/* c -= z / slope, where `slope` has the columns of a 2x2 matrix. Returns how far that is. */
static struct floatexp subtract_quotient(mpfr_t c[2], mpfr_t z[2], mpfr_t slope[2][2])
{
    mpfr_t determinant, step[2];
    mpfr_inits2(mpfr_get_prec(c[0]), determinant, step[0], step[1], NULL);
    mpfr_fmms(determinant, slope[0][0], slope[1][1], slope[1][0], slope[0][1], MPFR_RNDN);
    mpfr_fmms(step[0], z[0], slope[1][1], z[1], slope[1][0], MPFR_RNDN);
    mpfr_fmms(step[1], z[1], slope[0][0], z[0], slope[0][1], MPFR_RNDN);
    struct floatexp length = floatexp_from(FAR_AWAY);
    if (!mpfr_zero_p(determinant)) {
        for (int i = 0; i < 2; i++) {
            mpfr_div(step[i], step[i], determinant, MPFR_RNDN);
            mpfr_sub(c[i], c[i], step[i], MPFR_RNDN);
        }
        length = floatexp_hypot(floatexp_from_mpfr(step[0]), floatexp_from_mpfr(step[1]));
    }
    mpfr_clears(determinant, step[0], step[1], NULL);
    return length;
}

/* Follows them to the trial's period. False if they ran away, or it was cancelled. */
static bool run_period(struct search *s, const struct orbits *orbits, int64_t bits,
                       struct measures *m)
{
    *m = (struct measures){complex_real(1), complex_real(1), complex_real(0), complex_real(0),
                           floatexp_from(1e9)};
    for (int64_t step = 1; !progress_cancelled(s->progress); step++) {
        /* As in a reference orbit, errors matter less as the derivative grows. */
        int64_t grown = s->traits.is_analytic ? m->c.exponent : matrix_gains(m->c).least.exponent;
        for (int i = 0; i < orbits->count; i++)
            precise_step(orbits->each[i], CLAMP(bits - grown + 32, 64, bits));
        if (step == s->trial.period)
            return true;
        struct floatexp z[2] = {0};
        for (int i = orbits->count - 1; i >= 0; i--) {
            precise_get(orbits->each[i], z);
            if (has_run_away(z))
                return false;
        }
        measure_step(m, derivative_after(s, step, z), z);
        if (is_report_due(step, bits))
            progress_report(s->progress, "Newton's method",
                            (s->round + (double)step / (double)s->trial.period) / s->rounds);
    }
    return false;
}

/* The orbit of the trial's c, with one part of it moved by 2^gap unless that is -1. */
static struct precise *orbit_of(const struct search *s, int part, int64_t gap, int64_t bits)
{
    mpfr_t z[2], c[2];
    for (int i = 0; i < 2; i++) {
        mpfr_inits2(bits + PRECISE_SPARE_BITS, z[i], c[i], NULL);
        mpfr_set_ui_2exp(z[i], i == part, gap, MPFR_RNDN);
        mpfr_add(c[i], s->trial.c[i], z[i], MPFR_RNDN);
        mpfr_set_zero(z[i], 1);
    }
    struct precise *orbit = precise_create_from(
        &(struct precise_request){&s->traits, RUN_AWAY, .most_bits = bits}, z, c);
    mpfr_clears(z[0], z[1], c[0], c[1], NULL);
    return orbit;
}

/* One step of Newton's method on z_period(c) = 0, with differences for the derivative: those take
 * only squarings, which are fast. Returns the step's length, or more than any view's on failure. */
static struct floatexp newton_step(struct search *s, const struct scene *start, int64_t bits,
                                   struct measures *m)
{
    struct nucleus *n = &s->trial;
    /* Half of the bits beyond the view's go to the gap, and half to the difference across it. */
    int64_t gap = -(bits + view_bits_of(start)) / 2;
    mpfr_t z[2], slope[2][2], t;
    mpfr_inits2(bits + PRECISE_SPARE_BITS, z[0], z[1], slope[0][0], slope[0][1], slope[1][0],
                slope[1][1], t, NULL);
    struct orbits orbits = {.count = s->traits.is_analytic ? 2 : 3};
    for (int i = 0; i < 2; i++)
        mpfr_prec_round(n->c[i], bits + PRECISE_SPARE_BITS, MPFR_RNDN);
    for (int k = 0; k < orbits.count; k++)
        orbits.each[k] = orbit_of(s, k - 1, gap, bits);
    bool whole = run_period(s, &orbits, bits, m);
    for (int i = 0; i < 2; i++) {
        precise_get_exact(orbits.each[0], i, z[i]);
        for (int k = 1; k < orbits.count; k++) {
            precise_get_exact(orbits.each[k], i, t);
            mpfr_sub(slope[k - 1][i], t, z[i], MPFR_RNDN);
            mpfr_mul_2si(slope[k - 1][i], slope[k - 1][i], -gap, MPFR_RNDN);
        }
    }
    if (s->traits.is_analytic) {
        mpfr_neg(slope[1][0], slope[0][1], MPFR_RNDN);
        mpfr_set(slope[1][1], slope[0][0], MPFR_RNDN);
    }
    struct floatexp length = whole ? subtract_quotient(n->c, z, slope) : floatexp_from(FAR_AWAY);
    for (int k = 0; k < orbits.count; k++)
        precise_destroy(orbits.each[k]);
    mpfr_clears(z[0], z[1], slope[0][0], slope[0][1], slope[1][0], slope[1][1], t, NULL);
    return length;
}

/* Runs Newton's method from `start`. True if it reaches a nucleus of that period in the view. */
static bool converge(struct search *s, const struct scene *start, int64_t period)
{
    struct nucleus *n = &s->trial;
    int64_t view_bits = view_bits_of(start), bits = view_bits + 128;
    for (int i = 0; i < 2; i++) {
        mpfr_set_prec(n->c[i], bits);
        decimal_to_mpfr(n->c[i], start->center[i]);
    }
    n->period = period;
    s->rounds = 2 + (int)log2((double)bits);
    struct floatexp shortest = floatexp_from(FAR_AWAY);
    int idle = 0;
    for (s->round = 0; s->round < MAX_NEWTON_STEPS; s->round++) {
        struct measures m;
        struct floatexp length = newton_step(s, start, bits, &m);
        if (progress_cancelled(s->progress) || length.exponent > 32 ||
            reach_of(s->scene, s->center, n->c) > 4)
            return false;
        /* Where a fold has cut the nucleus off, the method bounces from side to side of it. */
        idle = floatexp_less(length, floatexp_times(shortest, 0.9)) ? 0 : idle + 1;
        shortest = floatexp_min(shortest, length);
        if (idle > MAX_IDLE_STEPS && !s->traits.is_analytic)
            return false;
        describe(s, &m);
        /* The measures hold once the step is small against the distance to any lower period. */
        int64_t wanted = MAX(NUCLEUS_BITS - n->size.exponent, view_bits + 16);
        if (m.nearest.exponent < -view_bits - 64 && period > s->traits.line_count)
            return false;
        if (-length.exponent >= wanted && bits >= wanted + 32) {
            bool found = floatexp_less(floatexp_times(length, 1024), m.nearest) &&
                         reach_of(s->scene, s->center, n->c) <= 1;
            int power = s->traits.lines->power;
            if (found && power > 2 && traits_are_multibrot(&s->traits, power))
                n->bulb = has_root(s, &m);
            return found;
        }
        /* Each step doubles the digits beyond the view's. */
        int64_t gained = CLAMP(-length.exponent - view_bits, 0, bits);
        s->rounds =
            s->round + 2 +
            (int)log2((double)(wanted - view_bits) / (double)CLAMP(gained, 1, wanted - view_bits));
        bits = MAX(bits, MIN(view_bits + 4 * gained, wanted) + 128);
    }
    return false;
}

static bool is_better(const struct nucleus *a, const struct nucleus *b)
{
    return !b->period || (a->bulb != b->bulb ? b->bulb : a->period < b->period);
}

static bool has_minibrot(const struct search *s)
{
    return s->best.period && !s->best.bulb;
}

/* Whether an iterate is 0 near the view, to first order. A folded formula's image of the view can
 * be a sliver, which the disc about it says little of. */
static bool covers_zero(const struct scene *view, struct matrix slope, const struct floatexp z[2])
{
    struct matrix back = matrix_invert(matrix_multiply(slope, matrix_of_axes(view)));
    back = matrix_multiply(back, complex_of(z));
    return floatexp_less(floatexp_make(hypot(back.m[0], back.m[2]), back.exponent),
                         floatexp_times(view_pixel(view), 2 * view_corner(view)));
}

/* Follows the centre of `part`, and tries each period at which its neighbourhood covers 0. */
static bool search_from(void *context, const struct scene *part)
{
    struct search *s = context;
    struct floatexp reach = view_reach(part);
    struct tracked t = tracked_centre(&s->traits, part);
    struct matrix attraction = complex_real(1);
    for (int64_t period = 1, tries = 0, most = search_limit(part);
         period <= most && tries < MAX_CANDIDATES && !progress_cancelled(s->progress); period++) {
        struct matrix step = tracked_step(&t);
        attraction = period > 1 ? matrix_multiply(step, attraction) : attraction;
        struct floatexp size = complex_abs(complex_of(t.z)),
                        spread = floatexp_multiply(complex_abs(t.slope), reach);
        if (floatexp_double(size) > 1e4 || attraction.exponent < -2 * t.bits ||
            (has_minibrot(s) && period >= s->best.period))
            break;
        if (spread.exponent > 0) /* a sliver in chaos could go on missing 0 for ever */
            most = MIN(most, 2 * period + 256);
        if (is_report_due(period, t.bits))
            progress_report(
                s->progress, "finding the period",
                CLAMP(1 - (double)spread.exponent / (double)MIN(reach.exponent, -1), 0, 1));
        /* A hybrid's orbit repeats only if it is back at its first line too. */
        if (floatexp_less(spread, size) || period % s->traits.line_count ||
            (!s->traits.is_analytic && !covers_zero(part, t.slope, t.z)))
            continue;
        /* Once folds have crumpled the view's image, a try is a guess, and must be cheap. */
        tries += 1 + (!s->traits.is_analytic && spread.exponent > -3 ? period / 16 : 0);
        if (converge(s, part, period) && is_better(&s->trial, &s->best)) {
            struct nucleus swap = s->best;
            s->best = s->trial;
            s->trial = swap;
        }
    }
    precise_destroy(t.orbit);
    return has_minibrot(s);
}

int64_t minibrot_or_bulb_find(struct scene *scene, bool *is_bulb, struct progress *progress,
                              struct error *error)
{
    struct search s = {.scene = scene, .traits = scene_traits(scene), .progress = progress};
    mpfr_inits2(MPFR_PREC_MIN, s.best.c[0], s.best.c[1], s.trial.c[0], s.trial.c[1], NULL);
    for (int i = 0; i < 2; i++) {
        mpfr_init2(s.center[i], view_bits_of(scene) + 128);
        decimal_to_mpfr(s.center[i], scene->center[i]);
    }
    search_parts(scene, search_from, &s);
    bool found = progress_check(progress, error) &&
                 (s.best.period || FAIL(error, "no minibrot was found in this view")) &&
                 (floatexp_log2(s.best.size) > -MAX_DEPTH * log2(10) ||
                  FAIL(error, "the minibrot is smaller than the limit of 1e-%d", MAX_DEPTH));
    if (found) {
        scene->radius = floatexp_round(floatexp_times(s.best.extent, MINIBROT_FRAME), 4);
        for (int i = 0; i < 2; i++)
            decimal_from_mpfr(&scene->center[i], s.best.c[i],
                              floatexp_times(s.best.size, ldexp(1, -NUCLEUS_BITS)));
        scene->iterations = ITERATIONS_AUTO;
    }
    mpfr_clears(s.center[0], s.center[1], s.best.c[0], s.best.c[1], s.trial.c[0], s.trial.c[1],
                NULL);
    *is_bulb = found && s.best.bulb;
    return found ? s.best.period : 0;
}

int64_t minibrot_find(struct scene *scene, struct progress *progress, struct error *error)
{
    return minibrot_or_bulb_find(scene, &(bool){false}, progress, error);
}
