#include "render/deep/thin.h"

#include "render/deep/precise.h"

#include <assert.h>
#include <stdlib.h>

/* A leg is first thinned when it is this many times as long as the beginning that it keeps. Pixels
 * rebase to that, and so use it most. */
enum { KEPT_SHARE = 8 };

struct thin *thin_create(uint32_t length, int64_t most_bits)
{
    struct thin *thin = allocate(1, sizeof *thin);
    thin->first_step = (uint32_t)divide_up(length, (int64_t)KEPT_SHARE * MILESTONE_STEPS);
    thin->first_step *= MILESTONE_STEPS;
    thin->part_limbs = (size_t)divide_up(most_bits, GMP_NUMB_BITS) + 1;
    return thin;
}

void thin_destroy(struct thin *thin)
{
    if (!thin)
        return;
    free(thin->milestones);
    free(thin->limbs);
    free(thin->leaves);
    free(thin);
}

int64_t thin_bytes(const struct thin *thin)
{
    size_t milestone = sizeof *thin->milestones + 2 * thin->part_limbs * sizeof *thin->limbs;
    return (int64_t)(thin->milestone_count * milestone + thin->leaf_count * sizeof *thin->leaves);
}

/* Makes `view` a part of a milestone's iterate. It owns no memory. */
static void view_part(mpfr_t view, const struct thin *thin, size_t index, int part)
{
    const struct milestone *m = &thin->milestones[index];
    (mpfr_custom_init_set)(view, m->kinds[part], m->exponents[part],
                           (mpfr_prec_t)thin->part_limbs * GMP_NUMB_BITS,
                           thin->limbs + (2 * index + (size_t)part) * thin->part_limbs);
}

void thin_add_milestone(struct thin *thin, const struct follower *follower)
{
    if (thin->milestone_count == thin->capacity) {
        thin->capacity += thin->capacity / 2 + 64;
        thin->milestones = reallocate(thin->milestones, thin->capacity, sizeof *thin->milestones);
        thin->limbs =
            reallocate(thin->limbs, thin->capacity, 2 * thin->part_limbs * sizeof *thin->limbs);
        thin->leaves = reallocate(thin->leaves, thin->capacity, sizeof *thin->leaves);
    }
    uint32_t index = thin->milestone_count++;
    struct milestone *m = &thin->milestones[index];
    *m = (struct milestone){*follower, {MPFR_ZERO_KIND, MPFR_ZERO_KIND}};
    m->follower.precise = NULL;
    mpfr_t exact, view;
    mpfr_init2(exact, MPFR_PREC_MIN);
    for (int part = 0; part < 2; part++) {
        precise_get_exact(follower->precise, part, exact);
        view_part(view, thin, index, part);
        mpfr_set(view, exact, MPFR_RNDN);
        m->kinds[part] = (mpfr_custom_get_kind)(view);
        m->exponents[part] = mpfr_zero_p(view) ? 0 : mpfr_get_exp(view);
    }
    mpfr_clear(exact);
}

const struct milestone *thin_milestone(const struct thin *thin, uint32_t step)
{
    uint32_t index = (step - thin->first_step) / MILESTONE_STEPS;
    assert(thin_has_milestone(thin, step) && index < thin->milestone_count);
    return &thin->milestones[index];
}

struct precise *thin_resume(const struct thin *thin, uint32_t step,
                            const struct precise_request *request)
{
    mpfr_t view, z[2], c[2];
    for (int part = 0; part < 2; part++) {
        mpfr_inits2(request->most_bits + PRECISE_SPARE_BITS, z[part], c[part], NULL);
        view_part(view, thin, (size_t)(thin_milestone(thin, step) - thin->milestones), part);
        mpfr_set(z[part], view, MPFR_RNDN);
        decimal_to_mpfr(c[part], request->c[part]);
    }
    struct precise *p = precise_create_from(request, z, c);
    mpfr_clears(z[0], z[1], c[0], c[1], NULL);
    return p;
}

/* The closest pass to 0 from a milestone up to the next. */
static uint32_t deepest_dip(const struct leg *leg, uint32_t first)
{
    double(*z)[2] = leg_iterates(leg, first), least = INFINITY;
    uint32_t best = 0;
    for (uint32_t i = 0; i < MILESTONE_STEPS; i++) {
        double size = fabs(z[i][0]) + fabs(z[i][1]);
        if (size < least) {
            least = size;
            best = i;
        }
    }
    return first + best;
}

struct thinning {
    struct placer placer; /* with no stations */
    struct thin_leaf *leaves;
};

static void summarise_leaf(void *context, size_t i)
{
    const struct thinning *t = context;
    struct thin_leaf *leaf = &t->leaves[i];
    struct placer p = t->placer;
    stations_append(&p, leaf->station);
    stations_place(&p, leaf[1].station.step);
    leaf->station_count = p.count;
    leaf->run = bla_summarise(&(struct bla_request){
        p.scene, p.traits, (const double(*)[2])leg_iterates(p.leg, leaf->station.step),
        leaf->station.step, .stations = p.stations, .station_count = p.count});
    free(p.stations);
}

/* Drops the steps that the leg holds between its beginning and `until`. */
static void drop_steps(struct leg *leg, uint32_t until)
{
    memmove(leg->orbit + leg->kept, leg_iterates(leg, until),
            (leg->length - until) * sizeof *leg->orbit);
    if (!leg->dropped) /* it will never again hold as many */
        leg->orbit =
            reallocate(leg->orbit, leg->follower->capacity = leg->kept + leg->length - until,
                       sizeof *leg->orbit);
    leg->dropped = until - leg->kept;
    uint32_t to = leg_rare_from(leg, leg->kept), from = leg_rare_from(leg, until);
    if (from > to)
        memmove(leg->rare + to, leg->rare + from, (leg->rare_count - from) * sizeof *leg->rare);
    leg->rare_count -= from - to;
}

void thin_out(struct leg *leg, const struct scene *scene, const struct traits *traits,
              struct team *team)
{
    struct thin *thin = leg->thin;
    uint32_t held = leg->length - leg->dropped - thin->first_step;
    /* Later rounds are short enough to stay in the cache, and long enough to share out. */
    uint32_t due = thin->leaf_count ? thin->first_step / 4 : (KEPT_SHARE - 1) * thin->first_step;
    if (held < due + 2 * MILESTONE_STEPS)
        return;
    struct thinning t = {{scene, traits, leg}, thin->leaves + thin->leaf_count};
    uint32_t last = thin->milestone_count - 2; /* that has all its steps */
    for (uint32_t i = thin->leaf_count; i <= last; i++)
        thin->leaves[i] = (struct thin_leaf){
            station_at(&t.placer, deepest_dip(leg, thin->first_step + i * MILESTONE_STEPS))};
    team_for_each(team, last - thin->leaf_count, summarise_leaf, &t);
    thin->leaf_count = last;
    leg->kept = thin->first_step + MILESTONE_STEPS;
    drop_steps(leg, thin->first_step + last * MILESTONE_STEPS);
}
