#include "render/engine/limit.h"

#include "render/cpu/kernels.h"

#include <stdlib.h>

#define MAX_AUTO_LIMIT (INT64_C(1) << 40)

/* Costs are in steps of z^2 + c in doubles. A core takes about 5e9 of those a second. */

/* A raise that adds no more than this to the mean pixel is taken on trust. */
#define TRIFLING_COST 2048
/* What a raise may add to the mean pixel if it changes them all. It may add the square root of that
 * share for fewer, so the last specks, which are dear one by one but cheap in all, are resolved. */
#define FULL_PRICE 0x1p19

/* What limit_final may add to the mean pixel: this many steps, or this share of those it has. */
#define UNNOTICED_COST 16
#define UNNOTICED_SHARE (1.0 / 16)

/* What the scouts may spend on each raise that they try. Fewer than a few vectors save no time. */
#define SCOUTING_COST 0x1p26
enum { FEWEST_SCOUTS = 48 };

/* While nothing has escaped, scouts go on to this limit and this cost each; or, if it is further,
 * to these multiples of the steps that the reference orbit shows the pixels to need. */
#define BLIND_LIMIT 0x1p22
#define BLIND_COST 0x1p23
#define BLIND_LIMIT_TIMESCALES 1024
#define BLIND_COST_TIMESCALES 64
#define HASTE 16 /* divides the first two */

/* What is known of a view, in shares of it. */
struct tally {
    double open, escaped;
    double late, lately; /* escaped in the last raise of the limit, and in the last two */
    double by_bits[64];  /* escaped, by the exponent of their steps */
};

static bool is_open(const struct sample *sample, enum formula formula, int64_t limit)
{
    return sample->count == SAMPLE_LIMIT ||
           (sample->count >= 0 && sample_steps(sample, formula) > limit);
}

/* Adds a batch's escapes, each sample as `weight` of the view. Writes the points of those that are
 * open, which may be over the batch's own, and returns how many. */
static uint32_t count_in(struct tally *tally, const struct batch *batch, double weight,
                         enum formula formula, int64_t limit, struct point *open)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < batch->count; i++) {
        const struct sample *sample = &batch->samples[i];
        if (is_open(sample, formula, limit)) {
            open[count++] = batch->points[i];
        } else if (sample->count >= 0) {
            int64_t steps = MAX(sample_steps(sample, formula), 1);
            tally->escaped += weight;
            tally->late += steps > limit / AUTO_LIMIT_GROWTH ? weight : 0;
            tally->lately += steps > limit / AUTO_LIMIT_GROWTH / AUTO_LIMIT_GROWTH ? weight : 0;
            tally->by_bits[exponent_of((double)steps)] += weight;
        }
    }
    tally->open = count * weight;
    return count;
}

static double median_steps(const struct tally *tally)
{
    int bits = 0;
    for (double below = tally->by_bits[0]; below < tally->escaped / 2 && bits < 63;)
        below += tally->by_bits[++bits];
    return ldexp(1.5, bits);
}

/* Whether a higher limit might change the picture, whatever it cost. */
static bool may_change(const struct tally *tally)
{
    if (tally->open <= 0.001)
        return false;
    /* What stays open may be interior that no cycle proves. Stop when raising has ceased to show
     * anything: at once if little is open, and after a second try if much is. */
    if (tally->open <= 0.02)
        return tally->escaped == 0 || tally->late > 0.0005;
    return tally->escaped == 0 || tally->lately > fmin(0.005, tally->escaped / 2);
}

static double step_cost(const struct scene *scene)
{
    if (scene->formula == FORMULA_TOWER)
        return 32;
    if (scene->formula == FORMULA_NEWTON) {
        struct program *program = allocate(1, sizeof *program);
        compile_newton(program, scene->function, NULL, &(struct error){0});
        double cost = program->degree ? 2 * program->degree : 5 * program->length;
        free(program);
        return cost;
    }
    struct traits traits = scene_traits(scene);
    if (!traits.is_folded_power)
        return 3 + 1.5 * traits.operation_count;
    double cost = 0;
    for (const struct folded_power *line = traits.lines; line < traits.lines + traits.line_count;
         line++)
        cost += log2(line->power) + __builtin_popcount(line->power) - 1;
    return cost / traits.line_count;
}

/* Of taking one of these points from its start to the plan's limit. */
static double pixel_cost(const struct scene *scene, const struct plan *plan,
                         const struct point *points, uint32_t count)
{
    double steps = (double)plan->params.limit;
    if (plan->period_map.period) {
        steps = fmin(steps, steps * (plan->period_map.has_quartic ? 3 : 1) /
                                    (double)plan->period_map.period +
                                TRIFLING_COST);
    } else if (plan->program_reference) {
        steps *= 4; /* a step costs about 12 direct ones, and BLA skips most of them */
    } else if (plan->tables) {
        const int tries = 3;
        const double perturbed = 2; /* a step, against a direct one */
        steps = 0;
        for (int i = 0; i < tries; i++)
            steps += perturbed *
                     deep_64_work(&plan->params, points[(i + 1) * (int64_t)count / (tries + 1)]) /
                     tries;
    }
    return steps * step_cost(scene);
}

/* In a view whose every pixel is dear, the price is set by its median pixel instead. */
static bool is_worth(const struct raise *raise, double median_cost)
{
    return raise->cost <= sqrt(raise->change) * fmax(FULL_PRICE, 2 * median_cost);
}

/* Whether a view in which nothing has escaped by `limit`, at this cost, is searched further. */
static bool searches_on(int64_t limit, double cost, int64_t timescale, bool hasty)
{
    double haste = hasty ? HASTE : 1, timescales = (double)limit / (double)timescale;
    return ((double)limit < BLIND_LIMIT / haste || timescales < BLIND_LIMIT_TIMESCALES) &&
           (cost * AUTO_LIMIT_GROWTH <= BLIND_COST / haste || timescales < BLIND_COST_TIMESCALES);
}

/* Keeps an even spread of the points, and readies them to run. */
static void thin_out(struct batch *scouts, double most)
{
    uint32_t count = (uint32_t)fmin(scouts->count, fmax(most, FEWEST_SCOUTS));
    for (uint32_t i = 0; i < count; i++) {
        scouts->points[i] = scouts->points[(uint64_t)i * scouts->count / count];
        scouts->samples[i].count = SAMPLE_FRESH;
    }
    scouts->count = count;
}

/* Takes fewer and fewer open points to higher and higher limits, until they show a raise that is
 * worth its cost. The dearer a raise, the more it must change, and the fewer it takes to see that.
 */
static bool scout(struct raise *raise, struct tally *tally, struct batch *scouts,
                  struct engine *engine, const struct limit_query *query, struct progress *progress,
                  struct error *error)
{
    const struct scene *scene = query->scene;
    struct plan_request request = query->request;
    /* Scouts need no channels, but they share the picture's reference, and judge its cost. */
    request.whole_orbit = channels_any(&request.channels);
    request.channels = (struct channels){0};
    double escaped_before = tally->escaped;
    for (int tries = 1;; tries++) {
        request.limit *= AUTO_LIMIT_GROWTH;
        if (scene->iterations != ITERATIONS_AUTO)
            request.limit = MIN(request.limit, scene->iterations);
        struct plan plan;
        if (!engine_plan(engine, &plan, scene, request, progress, error))
            return false;
        double cost = pixel_cost(scene, &plan, scouts->points, scouts->count), open = tally->open;
        thin_out(scouts, SCOUTING_COST / cost);
        if (!engine_run_batch(engine, &plan, scouts, progress, error))
            return false;
        scouts->count = count_in(tally, scouts, open / scouts->count, scene->formula, request.limit,
                                 scouts->points);
        /* Those that ended took about a third of the new steps. */
        raise->cost +=
            (tally->open + (open - tally->open) / 3) * cost * (1 - 1.0 / AUTO_LIMIT_GROWTH);
        raise->change = tally->escaped - escaped_before;
        if (is_worth(raise, cost * median_steps(tally) / (double)request.limit)) {
            raise->limit = request.limit;
            return true;
        }
        bool more = escaped_before > 0
                        ? tries < 2
                        : searches_on(request.limit, cost, plan.timescale, query->hasty);
        if (!more || !scouts->count || request.limit >= MAX_AUTO_LIMIT ||
            request.limit == scene->iterations) {
            /* If the scouts all fell into cycles, there is nothing further to see. */
            raise->too_costly = scouts->count || raise->change > 0;
            return true;
        }
    }
}

bool limit_weigh(struct raise *raise, struct engine *engine, const struct limit_query *query,
                 struct progress *progress, struct error *error)
{
    int64_t limit = query->request.limit;
    struct tally tally = {0};
    struct batch scouts = batch_create(query->samples.count);
    scouts.count = count_in(&tally, &query->samples, 1.0 / query->samples.count,
                            query->scene->formula, limit, scouts.points);
    double cost = tally.open * (double)limit * (AUTO_LIMIT_GROWTH - 1) * step_cost(query->scene);
    *raise = (struct raise){.limit = limit};
    bool done = true, more = limit < MAX_AUTO_LIMIT && may_change(&tally);
    if (more && cost <= TRIFLING_COST)
        *raise =
            (struct raise){limit * AUTO_LIMIT_GROWTH,
                           tally.escaped > 0 ? fmin(tally.open, tally.late) : tally.open, cost};
    else if (more)
        done = scout(raise, &tally, &scouts, engine, query, progress, error);
    batch_free(&scouts);
    return done;
}

/* Of one step of a reference orbit, should the view need one, shared among its pixels. */
static double reference_cost(const struct scene *scene)
{
    double words = 1 + fmax(-(double)scene->radius.exponent, 0) / 64;
    return 32 * pow(words, 1.6) / scene->width / scene->height;
}

int64_t limit_final(const struct limit_query *query)
{
    const struct scene *scene = query->scene;
    const struct batch *samples = &query->samples;
    const int64_t reached = query->request.limit;
    int64_t open = 0, least = reached, greatest = 0;
    double steps = 0;
    for (const struct sample *s = samples->samples; s < samples->samples + samples->count; s++) {
        if (is_open(s, scene->formula, reached)) {
            open++;
        } else if (s->count >= 0) {
            least = MIN(least, sample_steps(s, scene->formula));
            greatest = MAX(greatest, sample_steps(s, scene->formula));
            steps += (double)sample_steps(s, scene->formula);
        }
    }
    /* The picture has pixels that the survey lacks, so its slowest may take longer than any sample.
     * The cost is taken at its worst: the open samples, and one more, all run to the new limit. */
    int64_t wanted = !greatest ? 0 : open ? MAX_AUTO_LIMIT : greatest + (greatest - least);
    double per_step = (double)(open + 1) / samples->count + reference_cost(scene);
    double affordable =
        fmax(UNNOTICED_COST / step_cost(scene), UNNOTICED_SHARE * steps / samples->count);
    int64_t limit = reached;
    while (limit < MIN(wanted, MAX_AUTO_LIMIT) &&
           (double)(limit * AUTO_LIMIT_GROWTH - reached) * per_step <= affordable)
        limit *= AUTO_LIMIT_GROWTH;
    return MAX(limit, query->request.least_auto_limit);
}
