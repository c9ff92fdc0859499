/* A survey is a coarse grid of samples over a view. It chooses the automatic iteration limit and
 * the tone, before the picture is computed, so neither changes as tiles arrive. */
#pragma once

#include "render/engine/limit.h"

enum { TONE_RANKS = 64 };

/* Of a statistic: all but the hundredth at each end. Less than the least would show only noise. */
struct spread {
    double low, high, mean;
    enum statistic statistic;
};

#define LEAST_SPREAD 1e-4

/* How the values of a view are spread: smooth counts, or steps for the tower. */
struct tone {
    double least, greatest;
    double median, high;         /* high is the 99th percentile */
    float ranks[TONE_RANKS + 1]; /* cumulative histogram, in even steps of the logarithm */
    struct spread spreads[STATISTIC_SLOTS];
};

struct survey {
    int64_t limit;
    struct tone tone;
    bool too_costly; /* the automatic limit stopped there because a higher one would not pay */
    double seconds;  /* that its own samples took, without planning or scouting; for estimates */
};

/* Pixels between the samples of a view's survey: a power of two. */
int survey_stride(int width, int height);
struct tone survey_tone(const struct batch *batch, enum formula formula, int64_t limit,
                        const struct channels *channels);
/* Surveys a scene. `request` is for the picture that follows, which can then reuse the plan. */
bool survey_run(struct survey *survey, struct engine *engine, const struct scene *scene,
                struct plan_request request, struct progress *progress, struct error *error);

/* sample_count for a row, where the limit fits 32 bits. */
void samples_to_counts(const struct sample *samples, int count, enum formula formula, int32_t limit,
                       int32_t *counts);

/* The knee of the logarithm that spreads a tone's values most evenly. */
double tone_knee(const struct tone *tone);
bool tone_equal(const struct tone *a, const struct tone *b);
/* Part of the way from a to b. */
struct tone tone_mix(const struct tone *a, const struct tone *b, double share);
