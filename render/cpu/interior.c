/* If z^power + c has a cycle that attracts, the orbit of 0 falls into it. Koebe's quarter theorem
 * then gives a disc about c in which that stays so. See
 * https://mathr.co.uk/blog/2014-11-02_practical_interior_distance_rendering.html */
#include "render/cpu/interior.h"

#include "render/base/base.h"
#include "render/cpu/laps.h"

#include <math.h>
#include <stdlib.h>

enum {
    LEAST_LIMIT = 2000, /* below this, iterating on is as quick */
    FIRST_ROUND = 1024,
    OPENING_PRICE = 6, /* for each pixel, of the search that comes before the kernel */
    NEWTON_STEPS = 24,
    /* The close passes are sought for as long as the kernel has worked on a pixel, times this. */
    SEARCH_SHARE = 2,
    LEAST_SEARCH = 4000,
    PRICE_OF_TEST = 8, /* whether a pixel is in a disc */
};

/* Of the kernel's work, the share that may go on proofs that fail: in a batch where none has yet
 * succeeded, which is most of them, and in the others. */
#define DOUBTFUL_SHARE (1.0 / 100)
#define HOPEFUL_SHARE (1.0 / 16)
/* Newton's method has converged once a step moves the multiplier by this share of its way to 1. */
#define CONVERGED 0x1p-7
/* The accuracy rule's, in pixels. A point that is further inside has no other result. */
#define MARGIN 0x1p-8

static const struct prices {
    double search, lap; /* of a move, when looking for close passes and on a lap */
    double kernel;      /* of a move there */
} direct_prices = {24, 40, 1}, deep_prices = {250, 450, 6};

/* An open pixel. */
struct suspect {
    double x, y;     /* its place in the plane, in pixels */
    double nearness; /* of the disc whose cycle is its first guess, or 0 */
    uint32_t pixel, disc;
};

struct disc {
    struct cycle_guess cycle;
    double radius; /* in pixels; 0 if nothing was proved */
    double work;   /* that the kernel would do in all on a pixel at its centre */
};

static const struct prices *prices_of(const struct prover *p)
{
    return p->params->deep.stations ? &deep_prices : &direct_prices;
}

static double norm(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* C's own division is slow, for the sake of infinities. */
static double complex divide(double complex a, double complex b)
{
    return a * conj(b) * (1 / norm(b));
}

static double search_price(const struct prover *p)
{
    return fmax(fmax(SEARCH_SHARE * p->each, (double)p->least_moves * prices_of(p)->search),
                LEAST_SEARCH);
}

/* The moves that a search may take. */
static int64_t search_moves(const struct prover *p)
{
    return (int64_t)fmin(search_price(p) / prices_of(p)->search, PROVER_MOST_MOVES);
}

static struct lap go_round(struct prover *p, struct point point, struct cycle_guess guess)
{
    /* A guess is further from the reference than the pixel was, and may skip less. */
    struct lap lap = lap_take(p->params, point, guess, 4 * search_moves(p));
    p->budget -= (double)(lap.moves + 1) * prices_of(p)->lap;
    return lap;
}

static double complex newton_step(const struct lap *lap)
{
    return divide(lap->gap, 1 - lap->by_z);
}

/* Whether the cycle is so near the lap's start that it has much the same derivatives. */
static bool has_converged(const struct lap *lap)
{
    double room = CONVERGED * fabs(1 - norm(lap->by_z));
    return norm(lap->by_z_z) * norm(lap->gap) < room * room * norm(1 - lap->by_z);
}

/* Moves the guess to a cycle by Newton's method. False unless that attracts. */
static bool find_cycle(struct prover *p, struct point point, struct cycle_guess *guess,
                       struct lap *lap)
{
    double complex before = NAN;
    for (int step = 0; step < NEWTON_STEPS && !progress_cancelled(p->progress); step++) {
        *lap = go_round(p, point, *guess);
        double size = norm(lap->by_z), room = CONVERGED * (1 - size);
        /* Nowhere near a cycle that attracts. A first guess may be further off. */
        if (!(size < (step ? 16 : 80)) || isnan(creal(lap->gap)))
            return false;
        /* The second test is of the terms that has_converged leaves out. */
        if (has_converged(lap) && (size >= 1 || norm(lap->by_z - before) < 16 * room * room))
            return size < 1;
        before = lap->by_z;
        guess->z += newton_step(lap);
    }
    return false;
}

/* A cycle that is gone round twice would give too large a disc. So this tries the period without
 * each of its prime factors. False if it cannot tell. */
static bool shorten(struct prover *p, struct point point, struct cycle_guess *cycle,
                    struct lap *lap)
{
    int64_t rest = cycle->period;
    for (int64_t factor = 2; rest > 1; factor = factor * factor > rest ? rest : factor + 1)
        for (bool divides = true; rest % factor == 0; rest /= factor) {
            if (!divides)
                continue;
            struct cycle_guess shorter = {cycle->period / factor, cycle->z, cycle->exponent};
            struct lap part = go_round(p, point, shorter);
            if (isnan(creal(part.gap)))
                return false;
            /* If it is the same cycle, Newton's method points to the same place. */
            double step = sqrt(norm(newton_step(lap))) + lap->gap_error / sqrt(norm(1 - lap->by_z));
            divides = sqrt(norm(part.gap)) <= 8 * step + 2 * part.gap_error;
            if (divides && !find_cycle(p, point, &shorter, lap))
                return false;
            *cycle = divides ? shorter : *cycle;
        }
    return true;
}

/* The radius of the disc about a lap's c that is all interior, in pixels. */
static double radius_inside(const struct lap *lap, int power)
{
    /* An error in the gap moves the cycle, and so its multiplier. */
    double size = sqrt(norm(lap->by_z)), near_one = sqrt(norm(1 - lap->by_z));
    double error = lap->by_z_error + sqrt(norm(lap->by_z_z)) * lap->gap_error / near_one;
    double slope = cabs(lap->by_z_c + lap->by_z_z * divide(lap->by_c, 1 - lap->by_z));
    /* The multiplier covers the unit disc power - 1 times. It is its root that is one-to-one. */
    double root = pow(size, 1.0 / (power - 1)), most = pow(size + 2 * error, 1.0 / (power - 1));
    slope *= power == 2 ? 1 : root / size / (power - 1);
    /* Koebe's 1/4, less an eighth for what is left of Newton's method. */
    double radius = 0.22 * (1 - most * most) / slope - MARGIN;
    return radius > 0 ? fmin(radius, 1e100) : 0; /* deep in a bulb, the slope underflows */
}

static struct disc try_guess(struct prover *p, struct point point, struct cycle_guess guess)
{
    struct lap lap;
    if (!find_cycle(p, point, &guess, &lap) || !shorten(p, point, &guess, &lap))
        return (struct disc){0};
    /* An orbit repeats once it has gained 53 bits on the cycle. */
    double laps = fmin(74 / (1 - norm(lap.by_z)), (double)p->params->limit / (double)guess.period);
    return (struct disc){guess, radius_inside(&lap, p->params->power),
                         laps * (double)lap.moves * prices_of(p)->kernel};
}

static struct disc search(struct prover *p, struct point point)
{
    struct cycle_guess passes[MAX_CLOSE_PASSES];
    int64_t moves = 0;
    int count = lap_close_passes(p->params, point, search_moves(p), passes, &moves);
    p->budget -= (double)moves * prices_of(p)->search;
    struct disc disc = {0};
    /* Short periods are cheap to try, but an orbit that has settled likeliest has the last. */
    for (int i = 0; i < count && !disc.cycle.period && p->budget > 0; i++)
        disc = try_guess(p, point, passes[p->least_moves ? count - 1 - i : i]);
    return disc;
}

static bool is_open(const struct prover *p, uint32_t pixel)
{
    return sample_is_open(p->params, &p->batch->samples[pixel], &p->batch->checkpoint[pixel]);
}

static uint32_t list_suspects(const struct prover *p, struct suspect *suspects)
{
    const double *axes = p->params->axes, per_pixel = 1 / p->params->pixel;
    uint32_t count = 0;
    for (uint32_t pixel = 0; pixel < p->batch->count; pixel++) {
        struct point at = p->batch->points[pixel];
        if (is_open(p, pixel))
            suspects[count++] =
                (struct suspect){(axes[0] * at.x + axes[1] * at.y) * per_pixel,
                                 (axes[2] * at.x + axes[3] * at.y) * per_pixel, .pixel = pixel};
    }
    return count;
}

struct round {
    struct suspect *suspects; /* in the batch's order, which keeps neighbours together */
    uint32_t count, next;
    struct disc *discs;
    uint32_t disc_count;
};

/* Closes the suspects in a new disc, and offers its cycle to those nearby. Returns how many it
 * closed. */
static uint32_t clear_disc(struct prover *p, struct round *r, struct disc disc)
{
    const struct suspect centre = r->suspects[r->next];
    const double inside = disc.radius * disc.radius, nearby = pow(6 * disc.radius + 3, 2);
    uint32_t kept = 0, count = r->count, from = r->next;
    for (uint32_t i = 0; i < count; i++) {
        struct suspect *s = &r->suspects[i];
        double distance =
            (s->x - centre.x) * (s->x - centre.x) + (s->y - centre.y) * (s->y - centre.y);
        r->next = i == from ? kept : r->next;
        if (distance <= inside) {
            p->batch->samples[s->pixel] = (struct sample){SAMPLE_INTERIOR};
            continue;
        }
        if (distance < nearby && s->nearness * distance < 1) {
            s->nearness = 1 / distance;
            s->disc = r->disc_count;
        }
        r->suspects[kept++] = *s;
    }
    r->discs[r->disc_count++] = disc;
    r->count = kept;
    p->budget -= PRICE_OF_TEST * (double)count;
    return count - kept;
}

/* Tries to prove the next suspect, and moves on. */
static void attempt(struct prover *p, struct round *r)
{
    const struct suspect *s = &r->suspects[r->next];
    struct point point = p->batch->points[s->pixel];
    double budget = p->budget;
    struct disc disc = {0};
    if (s->nearness > 0)
        disc = try_guess(p, point, r->discs[s->disc].cycle);
    if (!disc.cycle.period)
        disc = search(p, point);
    if (disc.radius > 0) {
        /* A proof that saves work is free, and pays for a failure or so. */
        double saved = clear_disc(p, r, disc) * fmax(disc.work - p->each, 0);
        p->budget += fmin(saved / 2, budget - p->budget + 2 * search_price(p));
        return;
    }
    /* What is left of the budget is spread over the rest. */
    double share = (budget - p->budget) / fmax(p->budget, 1);
    r->next += 1 + (uint32_t)((r->count - r->next) * fmin(share, 0.5));
}

bool prover_round(struct prover *p)
{
    p->budget += p->work * (p->discs ? HOPEFUL_SHARE : DOUBTFUL_SHARE);
    p->work = 0;
    p->due = fmax(2 * p->each, FIRST_ROUND);
    const double listing = 2.0 * PRICE_OF_TEST * p->batch->count;
    if (p->proof != PROOF_BY_KOEBE || p->budget < listing + search_price(p))
        return false;
    p->budget -= listing;
    struct round r = {reallocate(NULL, p->batch->count, sizeof *r.suspects),
                      .discs = reallocate(NULL, p->batch->count, sizeof *r.discs)};
    r.count = list_suspects(p, r.suspects);
    /* Rounds begin at different places, as the first may be all that the budget allows. */
    const double golden = 0.618;
    r.next = (uint32_t)(r.count * fmod(golden * p->rounds++, 1));
    for (int pass = 0; pass < 2; pass++, r.next = 0)
        while (r.next < r.count && p->budget > 0 && !progress_cancelled(p->progress))
            attempt(p, &r);
    free(r.suspects);
    free(r.discs);
    p->discs += r.disc_count;
    return r.disc_count > 0;
}

bool proofs_are_wanted(const struct params *params)
{
    return !(params->outputs & OUTPUT_ALL_LAST) && params->limit >= LEAST_LIMIT;
}

enum proof proof_for(const struct params *params)
{
    if (params->proof_program)
        return PROOF_BY_INVARIANCE;
    if (!proofs_are_wanted(params) || !params->line_count || params->bailout < 4 ||
        !params->escape_is_final)
        return PROOF_NONE;
    if (!params_are_multibrot(params))
        return PROOF_BY_INVARIANCE;
    /* Such a Julia set has one cycle at most, which the plan has looked for in doubles. */
    if (params->julia)
        return params->basin.period || params->deep.stations ? PROOF_BY_INVARIANCE : PROOF_NONE;
    return PROOF_BY_KOEBE;
}

bool program_is_provable(const struct program *program)
{
    return (program->analytic || !program->uses_prev) &&
           program->register_count <= PROOF_MAX_REGISTERS;
}

double disc_about(const struct params *params, struct point point, double work,
                  const struct progress *progress)
{
    struct prover p = {params, .progress = progress, .each = work / 2 / SEARCH_SHARE,
                       .budget = work};
    return search(&p, point).radius;
}

void prover_begin(struct prover *p, const struct params *params, const struct batch *batch,
                  const struct progress *progress)
{
    *p = (struct prover){params, batch, progress, proof_for(params)};
    p->due = p->proof == PROOF_NONE ? INFINITY : FIRST_ROUND;
    if (p->proof != PROOF_BY_KOEBE)
        return;
    /* One short search, since deep in a bulb even the series would run to the limit. */
    uint32_t middle = batch->count / 2;
    if (!is_open(p, middle))
        return;
    p->budget = OPENING_PRICE * batch->count + (double)MIN(params->limit, 1 << 21) / 16;
    struct disc disc = search(p, batch->points[middle]);
    p->budget = 0;
    if (disc.radius > 0 && disc.work > FIRST_ROUND) {
        p->budget = 4.0 * PRICE_OF_TEST * batch->count + 8 * search_price(p);
        prover_round(p);
    }
}

void prover_expect(struct prover *p, int64_t moves)
{
    if (p->proof != PROOF_BY_KOEBE || moves <= search_moves(p) / 2 || moves > PROVER_MOST_MOVES)
        return;
    p->least_moves = 2 * moves;
    p->budget += 4.0 * PRICE_OF_TEST * p->batch->count + 4 * search_price(p);
    p->due = 0;
}

void prove_for_another(const struct params *params, const struct batch *batch, double moves,
                       double work, const struct progress *progress)
{
    struct prover p;
    prover_begin(&p, params, batch, progress);
    p.each = moves * prices_of(&p)->kernel;
    p.work = work;
    prover_round(&p);
}
