#include "render/colour/reproduce.h"

#include "render/colour/paint.h"

#include <stdlib.h>

enum { RAMP_LENGTH = 509, RAMP_STRIDE = 97 }; /* primes */

/* Paints samples that run through all of a tone's counts, and through its statistics in another
 * order. */
static void paint_ramp(const struct paint *paint, const struct tone *tone, enum formula formula,
                       uint8_t rgb[3 * RAMP_LENGTH])
{
    struct sample samples[RAMP_LENGTH];
    struct statistics statistics[RAMP_LENGTH];
    for (int i = 0; i < RAMP_LENGTH; i++) {
        double value = tone->least + expm1(log1p(tone->greatest - tone->least) * i / RAMP_LENGTH);
        int64_t whole = formula == FORMULA_TOWER ? 0 : (int64_t)fmax(value, 0);
        samples[i] =
            (struct sample){MAX(whole, formula == FORMULA_TOWER), (float)(value - (double)whole)};
        for (int slot = 0; slot < STATISTIC_SLOTS; slot++) {
            const struct spread *spread = &tone->spreads[slot];
            statistics[i].values[slot] =
                (float)(spread->low + (spread->high - spread->low) *
                                          (i * RAMP_STRIDE % RAMP_LENGTH) / RAMP_LENGTH);
        }
    }
    struct raster raster = {ENCODING_ROUND, RAMP_LENGTH, 0, 1};
    raster.bytes = rgb;
    paint_row(paint, &(struct row){0, 0, RAMP_LENGTH, 1, RAMP_LENGTH, samples, statistics},
              &raster);
}

void look_reproduce(struct look *look, const struct scene *scene, const struct survey *used,
                    const struct survey *own)
{
    uint8_t ramps[2][3 * RAMP_LENGTH];
    for (int i = 0; i < 2; i++) {
        struct paint paint =
            paint_make(look, scene, &(struct survey){used->limit, (i ? own : used)->tone});
        paint_ramp(&paint, &used->tone, scene->formula, ramps[i]);
    }
    bool is_same = own->limit >= used->limit;
    for (int i = 0; i < 3 * RAMP_LENGTH; i++)
        is_same &= abs(ramps[0][i] - ramps[1][i]) <= 1;
    if (!is_same)
        look_lock_incidentally(look, scene, used);
}
