/* Finds the attracting cycle of a pixel that has no count.
 *
 * Near the edge of the interior, an orbit takes millions of steps to reach its cycle. So each close
 * return to an earlier iterate is taken as a guess at the period, Newton's method looks for a cycle
 * of that length, and its derivative says whether it attracts. For this and the distance, see
 * https://mathr.co.uk/blog/2014-11-02_practical_interior_distance_rendering.html */
#include "render/cpu/walker.h"

#include "render/cpu/inner_orbit.h"
#include "render/cpu/kernels.h"

enum {
    MAX_ORDER = 4, /* real numbers in a state: z and prev */
    MAX_GUESSES = 24,
    NEWTON_STEPS = 12,
    FIRST_SPAN = 2,
    LEAST_SPAN = 128, /* that the search may reach, however low the limit */
    /* Newton's method may take this many times the moves that the orbit itself has taken. */
    NEWTON_SHARE = 3,
    LEAST_BUDGET = 64,
    MOST_UNPROVED_MOVES = 1 << 15, /* of an orbit that may have no cycle at all */
    /* A pixel whose neighbours' orbits are this many bits away lies in no part of the interior that
     * could be seen. */
    PARTED_BITS = 10,
    /* At depth, a return's gap shows only in the iterates nearest to 0. So the base must be within
     * this many bits of the smallest, and a gap within the next many of its iterate. */
    BASE_BITS = 8,
    GAP_BITS = 46
};

/* Newton's method has converged when a step changes the derivative by less. It is far above the
 * error of BLA, and the error that is left is about its square. */
#define CONVERGED 1e-4
#define CLOSER 0.75    /* a return is a new guess if it is this much closer than the last */
#define NEIGHBOUR 0.25 /* pixels away, for the slope of the multiplier */
#define FAR_INSIDE 1e6 /* pixels */

struct jacobian {
    double m[MAX_ORDER][MAX_ORDER];
};

struct cycle {
    int64_t period; /* 0 for none */
    double multiplier;
};

struct search {
    struct walker orbit;        /* the pixel's own */
    struct walker base, next;   /* the iterate that returns are measured from, and the one after */
    struct walker guess, found; /* of Newton's method */
    struct walker probe;        /* goes once round */
    struct progress *progress;
    int order, lines;
    bool has_one_attractor; /* so any attracting cycle is the pixel's */
    bool is_proved;         /* a kernel has seen the orbit repeat */
    int64_t moves;          /* that the orbit has taken */
    int64_t budget;         /* moves that are left for Newton's method */
    struct floatexp spread; /* the greatest distance yet to the orbit of a neighbouring pixel */
};

_Static_assert(sizeof(struct search) <= KERNEL_SCRATCH_BYTES, "the scratch memory is too small");

KERNEL struct floatexp size_of(struct scaled_cplx z)
{
    return floatexp_make(cplx_size(z.mantissa), (int64_t)z.exponent);
}

KERNEL struct scaled_cplx gap_between(const struct walker *a, const struct walker *b, int bank)
{
    struct scaled_cplx to = a->iterates[bank], from = b->iterates[bank];
    if (to.exponent == from.exponent)
        return (struct scaled_cplx){cplx_subtract(to.mantissa, from.mantissa), to.exponent};
    return scaled_add(to, (struct scaled_cplx){cplx_scale(from.mantissa, -1), from.exponent});
}

static double largest_difference(const struct jacobian *a, const struct jacobian *b, int order)
{
    double largest = 0;
    for (int i = 0; i < order; i++)
        for (int j = 0; j < order; j++)
            largest = MAX(largest, fabs(a->m[i][j] - b->m[i][j]));
    return largest;
}

/* The size of the largest eigenvalue. In general it is the limit of |J^n|^(1/n). */
static double spectral_radius(struct jacobian j, int order)
{
    if (order == 2) {
        double half = (j.m[0][0] + j.m[1][1]) / 2, gap = (j.m[0][0] - j.m[1][1]) / 2;
        double square = gap * gap + j.m[0][1] * j.m[1][0];
        return square < 0 ? sqrt(half * half - square) : fabs(half) + sqrt(square);
    }
    double logarithm = 0;
    for (int squarings = 0; squarings < 32; squarings++) {
        struct jacobian square = {0};
        double size = largest_difference(&j, &square, order);
        if (size == 0)
            return 0;
        logarithm += ldexp(log(size), -squarings);
        for (int row = 0; row < order; row++)
            for (int k = 0; k < order; k++)
                for (int column = 0; column < order; column++)
                    square.m[row][column] += j.m[row][k] / size * (j.m[k][column] / size);
        j = square;
    }
    return exp(logarithm);
}

/* Solves (1 - J) x = v in place, by Gauss-Jordan elimination. */
static void solve(const struct jacobian *j, int order, double v[MAX_ORDER])
{
    double storage[MAX_ORDER][MAX_ORDER + 1], *rows[MAX_ORDER];
    for (int i = 0; i < order; i++) {
        rows[i] = storage[i];
        for (int k = 0; k <= order; k++)
            rows[i][k] = k < order ? (i == k) - j->m[i][k] : v[i];
    }
    for (int k = 0; k < order; k++) {
        for (int i = k + 1; i < order; i++) {
            double *row = rows[i];
            if (fabs(row[k]) > fabs(rows[k][k])) {
                rows[i] = rows[k];
                rows[k] = row;
            }
        }
        for (int i = 0; i < order; i++) {
            double factor = i == k ? 0 : rows[i][k] / rows[k][k];
            for (int column = k; column <= order; column++)
                rows[i][column] -= factor * rows[k][column];
        }
    }
    for (int i = 0; i < order; i++)
        v[i] = rows[i][order] / rows[i][i];
}

/* Takes the probe once round from the guess, and finds the derivative of that. */
static bool go_round(struct search *s, int64_t period, struct jacobian *j)
{
    for (int from = 0; 2 * from < s->order; from++) {
        walker_copy(&s->probe, &s->guess);
        int64_t unit = walker_seed(&s->probe, from);
        int64_t moves = walker_run(&s->probe, s->probe.steps + period, s->progress);
        if (!moves)
            return false;
        s->budget -= moves;
        for (int to = 0; 2 * to < s->order; to++) {
            struct matrix a = walker_derivative(&s->probe, to);
            for (int i = 0; i < 4; i++)
                j->m[2 * to + i / 2][2 * from + i % 2] = a.m[i] * power_of_two(a.exponent - unit);
        }
    }
    return true;
}

static void newton_step(struct search *s, const struct jacobian *j)
{
    struct scaled_cplx gaps[2] = {gap_between(&s->probe, &s->guess, BANK_Z)};
    gaps[1] = s->order > 2 ? gap_between(&s->probe, &s->guess, BANK_PREV) : gaps[0];
    real unit = real_max(gaps[0].exponent, gaps[1].exponent);
    double v[MAX_ORDER];
    for (size_t bank = 0; bank < 2; bank++)
        cplx_to(v + 2 * bank, scaled_in_units(gaps[bank], unit));
    solve(j, s->order, v);
    for (int bank = 0; 2 * bank < s->order; bank++)
        walker_nudge(&s->guess, bank, scaled_make(cplx_from(v + 2 * (size_t)bank), unit));
}

struct solution {
    double multiplier; /* NaN if Newton's method failed */
    double bend;       /* how far the derivative where it began is from the cycle's */
};

/* Moves the guess to a cycle of this period. */
static struct solution converge(struct search *s, int64_t period)
{
    struct jacobian first = {0}, before = {0}, j = {0};
    for (int step = 0; step < NEWTON_STEPS && go_round(s, period, &j); step++) {
        double multiplier = spectral_radius(j, s->order);
        if (!(multiplier < 8)) /* nowhere near a cycle that attracts */
            break;
        first = step ? first : j;
        newton_step(s, &j);
        if (step && largest_difference(&j, &before, s->order) < CONVERGED)
            return (struct solution){multiplier, largest_difference(&j, &first, s->order)};
        before = j;
    }
    return (struct solution){NAN, NAN};
}

/* If the derivative is much the same all the way from an iterate to a cycle that attracts, then the
 * iterate is drawn in. */
static struct cycle try_period(struct search *s, struct walker *from, int64_t period)
{
    walker_copy(&s->guess, from);
    struct solution found = converge(s, period);
    bool attracts =
        found.multiplier < 1 && (s->has_one_attractor || found.bend < (1 - found.multiplier) / 2);
    return (struct cycle){attracts ? period : 0, found.multiplier};
}

/* A guess may have gone round a shorter cycle several times. */
static struct cycle shorten(struct search *s, struct cycle cycle)
{
    int64_t rest = cycle.period / s->lines;
    for (int64_t factor = 2; rest > 1; factor = factor * factor > rest ? rest : factor + 1)
        for (bool divides = true; rest % factor == 0; rest /= factor) {
            struct cycle shorter =
                divides ? try_period(s, &s->found, cycle.period / factor) : (struct cycle){0};
            divides = shorter.period &&
                      fabs(pow(shorter.multiplier, (double)factor) - cycle.multiplier) < 1e-2;
            if (divides) {
                cycle = shorter;
                walker_copy(&s->found, &s->guess);
            }
        }
    return cycle;
}

/* Follows the orbit from the base for `span` steps. Lists the steps after which it came closer to
 * the base than before, and returns how many; or -1 if the search is over. The next base is the
 * smallest iterate of the second half, as that has the most digits that matter. */
static int follow(struct search *s, int64_t span, int64_t guesses[MAX_GUESSES])
{
    struct walker *w = &s->orbit;
    int64_t begin = s->base.steps;
    struct floatexp closest = floatexp_from(1e300), smallest = closest;
    const int64_t scale = size_of(s->base.iterates[BANK_Z]).exponent;
    const bool is_deep = kernel_is_deep(w->kernel);
    int count = 0, room = MAX_GUESSES;
    walker_copy(w, &s->base);
    for (; w->steps < begin + span; s->budget += NEWTON_SHARE, s->moves++) {
        if (!walker_move(w, begin + span) || progress_cancelled(s->progress))
            return -1;
        struct floatexp size = size_of(w->iterates[BANK_Z]);
        if (2 * (w->steps - begin) > span && floatexp_less(size, smallest)) {
            smallest = floatexp_times(size, CLOSER);
            walker_copy(&s->next, w);
        }
        if (w->params.julia || w->steps == begin + span)
            s->spread = floatexp_max(s->spread, matrix_gains(walker_derivative(w, BANK_Z)).most);
        struct floatexp gap = size_of(gap_between(w, &s->base, BANK_Z));
        if (s->order > 2)
            gap = floatexp_max(gap, size_of(gap_between(w, &s->base, BANK_PREV)));
        bool says_nothing = is_deep && !s->is_proved && gap.exponent < scale - GAP_BITS;
        if (count < room && floatexp_less(gap, closest) && !says_nothing &&
            (w->steps - begin) % s->lines == 0) {
            closest = floatexp_times(gap, CLOSER);
            guesses[count++] = w->steps - begin;
        }
        room = is_deep && size.exponent < scale - BASE_BITS ? count : room;
    }
    return count;
}

/* Leaves `found` on the cycle. */
static struct cycle find_cycle(struct search *s, struct point point, int64_t limit)
{
    walker_start(&s->base, point);
    s->moves = 0;
    s->budget = LEAST_BUDGET;
    s->spread = floatexp_from(0);
    for (int64_t span = FIRST_SPAN * (int64_t)s->lines; span <= limit; span *= 2) {
        int64_t guesses[MAX_GUESSES];
        int count = follow(s, span, guesses);
        if (count < 0 || (!s->is_proved && s->spread.exponent > PARTED_BITS))
            break;
        /* z_0 is often 0, which says nothing of a cycle's scale. Early guesses are cheap, and the
         * last is the likeliest. */
        for (int i = 0; s->base.steps && i < count; i++) {
            if (s->budget <= 0 && i < count - 1)
                continue;
            struct cycle cycle = try_period(s, &s->base, guesses[i]);
            if (cycle.period) {
                walker_copy(&s->found, &s->guess);
                return shorten(s, cycle);
            }
        }
        if (!s->is_proved && s->moves > MOST_UNPROVED_MOVES)
            break;
        walker_copy(&s->base, &s->next);
    }
    return (struct cycle){0};
}

/* In place of that, where a Julia set's one cycle is known. It only needs to see the orbit arrive.
 */
static struct cycle fall_into_basin(struct search *s, struct point point, bool needs_spread)
{
    struct walker *w = &s->orbit;
    const struct basin *basin = &w->params.basin;
    /* Even an orbit that repeats may not, as it can land exactly on a cycle that repels. */
    const int64_t most = MAX(s->is_proved ? MIN(w->params.limit, 1 << 24) : 0, MOST_UNPROVED_MOVES);
    bool arrived = false;
    walker_start(w, point);
    s->spread = matrix_gains(walker_derivative(w, BANK_Z)).most;
    for (int64_t moves = 0; !arrived && moves < most; moves++) {
        if (!walker_move(w, INT64_MAX) || progress_cancelled(s->progress))
            break;
        if (needs_spread)
            s->spread = floatexp_max(s->spread, matrix_gains(walker_derivative(w, BANK_Z)).most);
        cplx gap = cplx_subtract(scaled_in_units(w->iterates[BANK_Z], 0), cplx_from(basin->centre));
        arrived = cplx_norm(gap) < basin->radius * basin->radius;
    }
    return (struct cycle){arrived ? basin->period : 0, basin->multiplier};
}

static double multiplier_at(struct search *s, struct point point, int64_t period)
{
    walker_copy(&s->guess, &s->found);
    walker_set_point(&s->guess, point);
    struct jacobian j = {0};
    return !isnan(converge(s, period).multiplier) && go_round(s, period, &j)
               ? spectral_radius(j, s->order)
               : NAN;
}

/* In the plane of c, the multiplier m grows to 1 at the edge, which is within a factor of 4 of
 * (1 - m^2) / |grad m| away. In a Julia set it is the same everywhere, so there the measure is how
 * far the orbits of neighbouring pixels ever part. */
static double distance_inside(struct search *s, struct point point, int64_t period)
{
    if (s->orbit.params.julia)
        return fmin(0.25 / floatexp_double(s->spread), FAR_INSIDE);
    double m = multiplier_at(s, point, period);
    double slope =
        hypot(multiplier_at(s, (struct point){point.x + NEIGHBOUR, point.y}, period) - m,
              multiplier_at(s, (struct point){point.x, point.y + NEIGHBOUR}, period) - m);
    double distance = (1 - m * m) * NEIGHBOUR / (2 * slope);
    return distance > 0 ? fmin(distance, FAR_INSIDE) : 0;
}

/* Once an orbit is on its cycle to the last digit, whole laps change nothing, and are left out. */
static int64_t without_idle_laps(const struct search *s, struct cycle cycle, int64_t steps)
{
    const double spare_laps = 16, last_digit = 0x1p-64;
    if (!cycle.period || !(cycle.multiplier < 1))
        return steps;
    double laps = spare_laps + log(last_digit) / log(cycle.multiplier);
    double settled = (double)s->orbit.steps + ceil(laps) * (double)cycle.period;
    return settled < (double)steps ? (int64_t)settled + (steps - (int64_t)settled) % cycle.period
                                   : steps;
}

void cycles_find(const struct orbit_study *study, const struct batch *batch, const uint32_t *pixels,
                 uint32_t count, void *scratch, struct progress *progress)
{
    const struct params *params = study->params;
    struct search *s = scratch;
    struct walker *walkers[] = {&s->orbit, &s->base, &s->next, &s->guess, &s->found, &s->probe};
    for (size_t i = 0; i < COUNT_OF(walkers); i++)
        walker_begin(walkers[i], study, true);
    bool is_folded = !kernel_runs_formula_program(study->kernel);
    const bool wants_distance = study->channels.cycle == CYCLE_DISTANCE;
    s->progress = progress;
    s->order = 2 * walker_banks(&s->orbit);
    s->lines = is_folded ? params->line_count : params->program->line_count;
    s->has_one_attractor = is_folded && params->analytic && s->lines == 1 && !params->julia;
    for (uint32_t i = 0; i < count && !progress_cancelled(progress); i++) {
        struct sample *sample = &batch->samples[pixels[i]];
        struct point point = batch->points[pixels[i]];
        s->is_proved = sample->count == SAMPLE_INTERIOR;
        struct cycle cycle = params->basin.period
                                 ? fall_into_basin(s, point, wants_distance)
                                 : find_cycle(s, point, MAX(params->limit, LEAST_SPAN));
        bool is_found = cycle.period && cycle.period <= INT32_MAX;
        sample->detail = is_found ? (uint32_t)cycle.period : 0;
        if (study->channels.cycle >= CYCLE_LAST_NORM)
            sample->fraction = inner_orbit_measure(
                &s->probe, point, study->channels.cycle,
                without_idle_laps(s, cycle, study->channels.inner_steps), progress);
        else
            sample->fraction = !is_found        ? 0
                               : wants_distance ? (float)distance_inside(s, point, cycle.period)
                                                : (float)cycle.multiplier;
    }
}
