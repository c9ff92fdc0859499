#include "render/deep/bla.h"

#include <stdlib.h>

/* A BLA step is split at a dip of the orbit. Those within this many bits of the deepest are taken
 * as its equals, which keeps the tree balanced across repeats of one period. */
#define DIP_SLACK 2
/* Past this depth, BLA steps are simply halved. */
enum { MAX_DIP_DEPTH = 80 };

/* The tolerance that a thin leaf is summarised for: that of a picture of ordinary size. */
#define SUMMARY_TOLERANCE 0x1p-20

/* A BLA step's place in the table, and in the tree. Those inside it follow it in the table. */
struct subtree {
    uint32_t index, first, last; /* the second two are stations */
    int depth;
};

/* A part of the tree that one thread builds: about this many, of at least so many stations. */
enum { BRANCHES = 128, LEAST_BRANCH = 512 };

struct branch {
    struct subtree tree;
    struct linear_run run;
};

struct builder {
    struct bla_request r;
    struct bla *bla_steps;
    struct bend *bends;
    struct bla_chains *chains;
    double curvature, bent_curvature; /* a step's error bounds are these over |Z| */
    float *dips;                      /* log2 |Z| by station */
    struct branch *branches;          /* of the tree in hand, in order */
    uint32_t branch_count, branch_size;
};

/* Of a run's matrix, which keeps angles. */
static bool mirrors(const double m[4])
{
    return fabs(m[0] - m[3]) + fabs(m[1] + m[2]) > fabs(m[0] + m[3]) + fabs(m[1] - m[2]);
}

/* What a bend that follows a linear map comes to before it. */
static struct matrix bend_before(struct matrix a, struct matrix q)
{
    double re = a.m[0] * q.m[0] - a.m[2] * q.m[2], im = a.m[0] * q.m[2] + a.m[2] * q.m[0];
    im = mirrors(a.m) ? -im : im;
    return matrix_make(re, -im, im, re, a.exponent + q.exponent);
}

/* The steps strictly between a station and the next, in plain doubles. */
SPECIALISED struct linear_run leaf_run_as(bool is_plain_square, const struct builder *b,
                                          uint32_t station)
{
    const struct scene *scene = b->r.scene;
    double a[4] = {1, 0, 0, 1}, c[4] = {0}, gain = 1, c_gain = 0, error_bound = 0,
           c_error_bound = 0, bent_bound = 0, q[2] = {0};
    double source = scene->julia ? 0 : 1;
    int index = b->r.stations[station].line;
    for (uint32_t step = b->r.stations[station].step + 1; step < b->r.stations[station + 1].step;
         step++) {
        const double *z = b->r.orbit[step - b->r.first_step];
        double x = z[0], y = z[1], m[4];
        double size = sqrt(x * x + y * y);
        index = index + 1 < b->r.traits->line_count ? index + 1 : 0;
        struct folded_power line = is_plain_square ? plain_square : b->r.traits->lines[index];
        const double *power = !is_plain_square && b->r.powers ? b->r.powers[step].mantissa : NULL;
        derivative_plain(m, line, x, y, power);
        double factor = line.power == 2 ? 2 * size : sqrt(m[0] * m[0] + m[2] * m[2]);

        /* A delta must also stay inside the escape circle, and on its side of every fold. */
        double margin = scene->escape_radius - size;
        for (int i = 0; (line.before | line.after) & FOLD_ABS && i < 2; i++) {
            if (line.before & FOLD_ABS_RE << i)
                margin = fmin(margin, fabs(z[i]));
            if (power && line.after & FOLD_ABS_RE << i)
                margin = fmin(margin, fabs(power[i]) / (2 * factor));
        }
        double per_size = 1 / size, weight = b->curvature * per_size,
               bent_weight = b->bent_curvature * per_size;
        if (b->bent_curvature * margin < size) {
            bent_weight = 1 / fmax(margin, 1e-290);
            weight = fmax(weight, bent_weight);
        }
        double bend = (line.power - 1) * per_size * per_size / 2;
        q[0] += (a[0] * x + a[2] * y) * bend;
        q[1] += (a[2] * x - a[0] * y) * (!is_plain_square && mirrors(a) ? -bend : bend);
        error_bound += gain * weight;
        bent_bound += gain * bent_weight;
        c_error_bound += c_gain * weight;
        gain *= factor;
        c_gain = c_gain * factor + source;
        for (int i = 0; i < 2; i++) {
            double top = a[i], c_top = c[i];
            a[i] = m[0] * top + m[1] * a[2 + i];
            a[2 + i] = m[2] * top + m[3] * a[2 + i];
            c[i] = m[0] * c_top + m[1] * c[2 + i];
            c[2 + i] = m[2] * c_top + m[3] * c[2 + i];
        }
        c[0] += source;
        c[3] += source;
        if (margin == 0) { /* on a fold: no delta is small enough */
            struct floatexp endless = floatexp_divide(floatexp_from(1), floatexp_from(0));
            return (struct linear_run){.error_bound = {.delta = endless, .bent = endless}};
        }
    }
    return (struct linear_run){matrix_make(a[0], a[1], a[2], a[3], 0),
                               matrix_make(c[0], c[1], c[2], c[3], 0),
                               matrix_make(q[0], -q[1], q[1], q[0], 0),
                               {floatexp_from(MIN(error_bound, 1e300)),
                                floatexp_from(MIN(c_error_bound, 1e300)),
                                floatexp_from(MIN(bent_bound, 1e300))}};
}

/* Its bounds grow no faster than the curvatures do. */
static struct linear_run thin_run(const struct builder *b, const struct thin_leaf *leaf)
{
    double factor = fmax(SUMMARY_TOLERANCE / b->r.tolerance, 1);
    struct linear_run run = leaf->run;
    run.error_bound = (struct error_bound){floatexp_times(run.error_bound.delta, factor),
                                           floatexp_times(run.error_bound.c, factor),
                                           floatexp_times(run.error_bound.bent, sqrt(factor))};
    return run;
}

CLONED_FOR_FMA static struct linear_run leaf_run(const struct builder *b, uint32_t station)
{
    if (station - b->r.first_thin < b->r.thin_count)
        return thin_run(b, &b->r.thin_leaves[station - b->r.first_thin]);
    return traits_are_multibrot(b->r.traits, 2) ? leaf_run_as(true, b, station)
                                                : leaf_run_as(false, b, station);
}

/* sum + ab + cd */
static struct floatexp add_products(struct floatexp sum, struct floatexp a, struct floatexp b,
                                    struct floatexp c, struct floatexp d)
{
    return floatexp_add(sum, floatexp_add(floatexp_multiply(a, b), floatexp_multiply(c, d)));
}

/* `first`, then the step at `station`, then `second`. */
static struct linear_run join(const struct builder *b, const struct linear_run *first,
                              const struct station *station, const struct linear_run *second)
{
    const struct scene *scene = b->r.scene;
    struct floatexp z[2], one = floatexp_from(1);
    for (int i = 0; i < 2; i++)
        z[i] = floatexp_make(station->z[i], station->z_exponent[i]);
    struct floatexp margin =
        floatexp_make(station->room / (2 * scene->escape_radius), station->room_exponent);
    struct folded_power line = b->r.traits->lines[station->line];
    const struct power_of_step *power = b->r.powers ? &b->r.powers[station->step] : NULL;
    struct matrix step = derivative_at(line, z, power ? power->mantissa : NULL);
    for (int i = 0; i < 2; i++) {
        if (line.before & FOLD_ABS_RE << i)
            margin = floatexp_min(margin, z[i]);
        if (power && line.after & FOLD_ABS_RE << i)
            margin = floatexp_min(
                margin, floatexp_divide(floatexp_make(power->mantissa[i], power->exponent[i] - 1),
                                        complex_abs(step)));
    }
    margin.mantissa = fabs(margin.mantissa);
    struct floatexp per_margin = floatexp_divide(one, margin),
                    per_size = floatexp_divide(one, floatexp_hypot(z[0], z[1]));
    struct floatexp weight = floatexp_max(per_margin, floatexp_times(per_size, b->curvature));
    struct floatexp bent_weight =
        floatexp_max(per_margin, floatexp_times(per_size, b->bent_curvature));

    struct matrix source = matrix_scalar(floatexp_from(scene->julia ? 0 : 1));
    struct matrix a = matrix_multiply(step, first->a);
    struct matrix c = matrix_add(matrix_multiply(step, first->b), source);
    struct matrix bend =
        matrix_multiply(complex_real((line.power - 1) / 2.0), matrix_invert(complex_of(z)));
    struct floatexp before = matrix_gains(first->a).most, after = matrix_gains(a).most;
    const struct error_bound *early = &first->error_bound, *late = &second->error_bound;
    return (struct linear_run){
        matrix_multiply(second->a, a),
        matrix_add(matrix_multiply(second->a, c), second->b),
        matrix_add(matrix_add(first->q, bend_before(first->a, bend)), bend_before(a, second->q)),
        {add_products(early->delta, before, weight, after, late->delta),
         add_products(floatexp_add(early->c, late->c), matrix_gains(first->b).most, weight,
                      matrix_gains(c).most, late->delta),
         add_products(early->bent, before, bent_weight, after, late->bent)}};
}

static uint32_t choose_split(const struct builder *b, uint32_t first, uint32_t last, int depth)
{
    uint32_t middle = first + (last - first) / 2;
    float deepest = INFINITY;
    for (uint32_t station = first + 1; station < last && depth < MAX_DIP_DEPTH; station++)
        deepest = MIN(deepest, b->dips[station]);
    for (uint32_t away = 0;; away++) {
        if (middle + away < last && b->dips[middle + away] <= deepest + DIP_SLACK)
            return middle + away;
        if (middle > first + away && b->dips[middle - away] <= deepest + DIP_SLACK)
            return middle - away;
    }
}

/* For a bound on a delta's error, which may use this share of the tolerance. */
static int32_t radius_within(struct floatexp bound, double spare)
{
    /* A delta whose exponent is below n is shorter than 2^n sqrt 2. */
    struct floatexp radius = floatexp_divide(floatexp_from(spare / sqrt(2)), bound);
    return spare <= 0 || radius.exponent < -(1 << 30) ? INT32_MIN
                                                      : narrow_exponent(radius.exponent);
}

static void chain_note(struct bla_chain *chain, struct subtree tree, struct error_bound bound)
{
    uint32_t index = tree.index - 2 * chain->station;
    if (tree.first == chain->station && index < MAX_CHAIN_LENGTH) {
        chain->error_bounds[index] = bound;
        chain->count = MAX(chain->count, (int)index + 1);
    }
}

static void write_bla(const struct builder *b, struct subtree tree, struct linear_run run)
{
    bool empty = b->r.stations[tree.first].step + 1 == b->r.stations[tree.last].step;
    chain_note(&b->chains->centre, tree, run.error_bound);
    chain_note(&b->chains->origin, tree, run.error_bound);
    double by_c = empty ? 1 : floatexp_double(floatexp_multiply(run.error_bound.c, b->r.reach));
    struct bla *bla = &b->bla_steps[tree.index];
    *bla = (struct bla){.a_exponent = narrow_exponent(run.a.exponent),
                        .b_exponent = narrow_exponent(run.b.exponent),
                        .radius = radius_within(run.error_bound.delta, 1 - by_c),
                        .end = tree.last};
    /* A bend leaves out the products of delta and c, which come twice in a square. */
    int32_t radius = radius_within(run.error_bound.bent, 1 - 2 * by_c);
    b->bends[tree.index] = (struct bend){
        {run.q.m[0], run.q.m[2]}, narrow_exponent(run.q.exponent), MAX(radius, bla->radius)};
    memcpy(bla->a, run.a.m, sizeof bla->a);
    memcpy(bla->b, run.b.m, sizeof bla->b);
}

/* Makes it its first station's longest BLA step, unless that has one. */
static void enter(const struct builder *b, struct subtree tree)
{
    if (b->r.stations[tree.first].bla == NO_BLA)
        b->r.stations[tree.first].bla = tree.index;
}

static void split_subtree(const struct builder *b, struct subtree tree, struct subtree halves[2])
{
    uint32_t split = choose_split(b, tree.first, tree.last, tree.depth);
    halves[0] = (struct subtree){tree.index + 1, tree.first, split, tree.depth + 1};
    halves[1] =
        (struct subtree){tree.index + 2 * (split - tree.first), split, tree.last, tree.depth + 1};
}

/* Writes a BLA step and those inside it. If *built is given, it is the next of the branches that
 * are already done. */
static struct linear_run build_bla(const struct builder *b, struct subtree tree,
                                   const struct branch **built)
{
    if (built && tree.last - tree.first <= b->branch_size)
        return (*built)++->run;
    enter(b, tree);
    struct linear_run run = {0};
    if (tree.last == tree.first + 1) {
        run = leaf_run(b, tree.first);
    } else if (!progress_cancelled(b->r.progress)) {
        struct subtree halves[2];
        split_subtree(b, tree, halves);
        struct linear_run left = build_bla(b, halves[0], built),
                          right = build_bla(b, halves[1], built);
        run = join(b, &left, &b->r.stations[halves[1].first], &right);
    }
    write_bla(b, tree, run);
    return run;
}

static void list_branches(struct builder *b, struct subtree tree)
{
    enter(b, tree);
    if (tree.last - tree.first > b->branch_size) {
        struct subtree halves[2];
        split_subtree(b, tree, halves);
        list_branches(b, halves[0]);
        list_branches(b, halves[1]);
        return;
    }
    if (b->branch_count % 64 == 0)
        b->branches = reallocate(b->branches, b->branch_count + 64, sizeof *b->branches);
    b->branches[b->branch_count++].tree = tree;
}

static void build_branch(void *context, size_t i)
{
    const struct builder *b = context;
    b->branches[i].run = build_bla(b, b->branches[i].tree, NULL);
}

/* Threads share out the tree's branches, and the trunk then joins them. */
static void build_bla_tree(struct builder *b, uint32_t first, uint32_t last)
{
    struct subtree root = {2 * first, first, last};
    b->branch_size = MAX((last - first) / BRANCHES, LEAST_BRANCH);
    b->branch_count = 0;
    list_branches(b, root);
    team_for_each(b->r.team, b->branch_count, build_branch, b);
    const struct branch *built = b->branches;
    build_bla(b, root, &built);
}

static void build_bla_trees(struct builder *b)
{
    b->dips = reallocate(NULL, b->r.station_count, sizeof *b->dips);
    for (uint32_t i = 0; i < b->r.station_count; i++)
        b->dips[i] = (float)MAX(b->r.stations[i].z_exponent[0], b->r.stations[i].z_exponent[1]);
    for (uint32_t first = 0, last; first < b->r.station_count; first = last + 1) {
        for (last = first; last + 1 < b->r.station_count &&
                           b->r.stations[last + 1].leg == b->r.stations[first].leg;)
            last++;
        if (last > first)
            build_bla_tree(b, first, last);
    }
    free(b->dips);
    free(b->branches);
}

static struct builder builder_for(const struct bla_request *request, double tolerance)
{
    double power = request->traits->order;
    /* What a bend leaves out is less than the square of its own share. */
    return (struct builder){*request, .curvature = (power - 1) / (2 * tolerance),
                            .bent_curvature = (power - 1) / sqrt(2 * tolerance)};
}

void bla_build(const struct bla_request *request, struct bla *bla_steps, struct bend *bends,
               struct bla_chains *chains)
{
    struct builder b = builder_for(request, request->tolerance);
    b.bla_steps = bla_steps;
    b.bends = bends;
    b.chains = chains;
    build_bla_trees(&b);
}

struct linear_run bla_summarise(const struct bla_request *request)
{
    struct builder b = builder_for(request, SUMMARY_TOLERANCE);
    struct linear_run run = leaf_run(&b, 0);
    for (uint32_t i = 1; i + 1 < request->station_count; i++) {
        struct linear_run next = leaf_run(&b, i);
        run = join(&b, &run, &request->stations[i], &next);
    }
    return run;
}
