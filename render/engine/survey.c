#include "render/engine/survey.h"

#include <stdlib.h>

/* Enough to see a feature that covers a thousandth of the view. */
enum { SURVEY_MAX_SAMPLES = 1 << 15 };

int survey_stride(int width, int height)
{
    int stride = 1;
    while (divide_up(width, stride) * divide_up(height, stride) > SURVEY_MAX_SAMPLES)
        stride *= 2;
    return stride;
}

CLONED void samples_to_counts(const struct sample *samples, int count, enum formula formula,
                              int32_t limit, int32_t *counts)
{
    if (formula == FORMULA_TOWER) {
        for (int i = 0; i < count; i++)
            counts[i] = (int32_t)sample_count(&samples[i], formula, limit);
        return;
    }
    VECTORISED
    for (int i = 0; i < count; i++) /* as unsigned, the states are above any limit */
        counts[i] =
            (int32_t)((uint64_t)samples[i].count <= (uint64_t)limit ? samples[i].count : -1);
}

double tone_knee(const struct tone *tone)
{
    return fmax((tone->median - tone->least) / 2, 1e-3);
}

/* The value at a share of the way through a cumulative histogram of log1p(value - least). */
static double quantile(const uint32_t *below, int bins, double per_bin, double share)
{
    double wanted = share * below[bins];
    int bin = 0;
    while (bin < bins - 1 && below[bin + 1] <= wanted)
        bin++;
    double within = (wanted - below[bin]) / fmax(below[bin + 1] - below[bin], 1);
    return expm1((bin + within) * per_bin);
}

static void cumulate(uint32_t *below, int bins, const double *values, size_t count, double least,
                     double knee, double per_bin)
{
    memset(below, 0, (size_t)(bins + 1) * sizeof *below);
    for (size_t i = 0; i < count; i++)
        below[1 + MIN((int)(logf((float)(1 + (values[i] - least) / knee)) / per_bin), bins - 1)]++;
    for (int bin = 0; bin < bins; bin++)
        below[bin + 1] += below[bin];
}

/* The value that has `rank` others below it, by Hoare's selection. It reorders them. */
static double select_rank(double *values, ptrdiff_t count, ptrdiff_t rank)
{
    for (ptrdiff_t low = 0, high = count - 1; low < high;) {
        double pivot = values[rank];
        ptrdiff_t i = low, j = high;
        while (i <= j) {
            while (values[i] < pivot)
                i++;
            while (pivot < values[j])
                j--;
            if (i <= j) {
                double value = values[i];
                values[i++] = values[j];
                values[j--] = value;
            }
        }
        low = j < rank ? i : low;
        high = rank < i ? j : high;
    }
    return values[rank];
}

/* `values` has room for the batch's. */
static struct spread spread_of(const struct batch *batch, int64_t limit, int slot, double *values)
{
    ptrdiff_t used = 0;
    double sum = 0;
    for (uint32_t i = 0; i < batch->count; i++)
        if (batch->samples[i].count >= 0 && batch->samples[i].count <= limit)
            sum += values[used++] = batch->statistics[i].values[slot];
    if (!used)
        return (struct spread){0, 1, 0.5};
    double low = select_rank(values, used, used / 100);
    return (struct spread){low, select_rank(values, used, used - 1 - used / 100),
                           sum / (double)used};
}

struct tone survey_tone(const struct batch *batch, enum formula formula, int64_t limit,
                        const struct channels *channels)
{
    const struct sample *samples = batch->samples;
    size_t count = batch->count;
    double *values = allocate(count, sizeof *values);
    struct tone tone = {.least = INFINITY, .greatest = -INFINITY};
    size_t used = 0;
    for (size_t i = 0; i < count; i++) {
        double value =
            (double)samples[i].fraction + (formula == FORMULA_TOWER ? 0 : (double)samples[i].count);
        if (sample_count(&samples[i], formula, limit) < 0 || !isfinite(value))
            continue;
        values[used++] = value;
        tone.least = MIN(tone.least, value);
        tone.greatest = MAX(tone.greatest, value);
    }
    if (!used) {
        tone.least = 1;
        tone.greatest = (double)limit;
    }
    /* A flat view stays flat: stretching its last bits would show only rounding. */
    tone.greatest = fmax(tone.greatest, tone.least + 0.01);
    double range = tone.greatest - tone.least;

    enum { BINS = 1024 };
    uint32_t below[BINS + 1];
    double per_bin = log1p(range) / BINS;
    cumulate(below, BINS, values, used, tone.least, 1, per_bin);
    tone.median = tone.least + quantile(below, BINS, per_bin, 0.5);
    tone.high = tone.least + fmax(quantile(below, BINS, per_bin, 0.99), 0.01);

    double knee = tone_knee(&tone);
    cumulate(below, TONE_RANKS, values, used, tone.least, knee, log1p(range / knee) / TONE_RANKS);
    for (int i = 0; i <= TONE_RANKS; i++)
        tone.ranks[i] = used ? (float)below[i] / (float)used : (float)i / TONE_RANKS;
    for (int slot = 0; slot < STATISTIC_SLOTS && channels->statistics[slot]; slot++) {
        tone.spreads[slot] = spread_of(batch, limit, slot, values);
        tone.spreads[slot].statistic = channels->statistics[slot];
    }
    free(values);
    return tone;
}

bool tone_equal(const struct tone *a, const struct tone *b)
{
    bool equal = a->least == b->least && a->greatest == b->greatest && a->median == b->median &&
                 a->high == b->high;
    for (int i = 0; i < STATISTIC_SLOTS; i++)
        equal &= a->spreads[i].low == b->spreads[i].low &&
                 a->spreads[i].high == b->spreads[i].high &&
                 a->spreads[i].mean == b->spreads[i].mean;
    return equal;
}

struct tone tone_mix(const struct tone *a, const struct tone *b, double share)
{
    /* Ranges differ by orders of magnitude, so they mix geometrically. */
    struct tone mix = {.least = a->least + (b->least - a->least) * share};
    const double *from[] = {&a->greatest, &a->median, &a->high},
                 *to[] = {&b->greatest, &b->median, &b->high};
    double *result[] = {&mix.greatest, &mix.median, &mix.high};
    for (size_t i = 0; i < COUNT_OF(result); i++)
        *result[i] = mix.least + pow(fmax(*from[i] - a->least, 1e-9), 1 - share) *
                                     pow(fmax(*to[i] - b->least, 1e-9), share);
    for (int i = 0; i <= TONE_RANKS; i++)
        mix.ranks[i] = a->ranks[i] + (b->ranks[i] - a->ranks[i]) * (float)share;
    for (int i = 0; i < STATISTIC_SLOTS; i++) {
        struct spread first = a->spreads[i], second = b->spreads[i];
        mix.spreads[i] =
            (struct spread){first.low + (second.low - first.low) * share,
                            first.high + (second.high - first.high) * share,
                            first.mean + (second.mean - first.mean) * share,
                            first.statistic == second.statistic ? first.statistic : STATISTIC_NONE};
    }
    return mix;
}

bool survey_run(struct survey *survey, struct engine *engine, const struct scene *scene,
                struct plan_request request, struct progress *progress, struct error *error)
{
    int stride = survey_stride(scene->width, scene->height);
    struct batch batch = batch_create(
        (uint32_t)(divide_up(scene->width, stride) * divide_up(scene->height, stride)));
    uint32_t count = 0;
    for (int y = 0; y < scene->height; y += stride)
        for (int x = 0; x < scene->width; x += stride, count++) {
            batch.points[count] =
                (struct point){x + 0.5 - scene->width / 2.0, y + 0.5 - scene->height / 2.0};
            batch.samples[count].count = SAMPLE_FRESH;
        }

    bool automatic = scene->iterations == ITERATIONS_AUTO, done;
    request.outputs = OUTPUT_FRACTION | (request.outputs & OUTPUT_LAST);
    request.channels.cycle = CYCLE_NONE;
    struct raise raise = {.limit = automatic ? FIRST_AUTO_LIMIT : scene->iterations};
    struct plan plan = {0};
    double seconds = 0;
    do {
        uint64_t lineage = plan.lineage;
        request.limit = raise.limit;
        done = engine_plan(engine, &plan, scene, request, progress, error);
        for (uint32_t i = 0; done && plan.lineage != lineage && i < count; i++)
            if (batch.samples[i].count == SAMPLE_LIMIT)
                batch.samples[i].count = SAMPLE_FRESH;
        double began = clock_seconds();
        done = done && engine_run_batch(engine, &plan, &batch, progress, error);
        seconds += clock_seconds() - began;
        struct limit_query query = {scene, request, batch};
        done = done && (!automatic || limit_weigh(&raise, engine, &query, progress, error));
    } while (done && raise.limit > request.limit);
    if (done)
        *survey = (struct survey){
            automatic ? limit_final(&(struct limit_query){scene, request, batch}) : request.limit,
            survey_tone(&batch, scene->formula, request.limit, &request.channels), raise.too_costly,
            seconds};
    batch_free(&batch);
    return done;
}
