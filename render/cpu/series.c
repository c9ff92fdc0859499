#include "render/cpu/series.h"

#include "render/kernel/descent.h"

/* The share of a pixel by which the dropped terms may move a sample. The rule allows 2^-8. */
#define SERIES_ERROR 0x1p-11
/* An iterate this close to the escape circle, as a share of its radius, is left to the pixels. */
#define ESCAPE_MARGIN 0x1p-44

/* A cell on its way. Sizes are in its own units of 2^exponent. */
struct series_state {
    struct series series;
    double sizes[SERIES_DEGREE + 1]; /* at least the terms' lengths, from the first on */
    double spread;                   /* their sum */
    double error;                    /* at least how far the polynomial is from any true orbit */
    struct floatexp attraction;
    int64_t moves; /* steps, each with any BLA step that follows it */
};

static struct pair times(struct pair a, struct pair b)
{
    return (struct pair){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static struct pair scaled(struct pair a, double factor)
{
    return (struct pair){a.re * factor, a.im * factor};
}

static struct pair plus(struct pair a, struct pair b)
{
    return (struct pair){a.re + b.re, a.im + b.im};
}

static double length(struct pair a)
{
    return sqrt(a.re * a.re + a.im * a.im);
}

/* The larger part, which cannot underflow as a length can. */
static double extent(struct pair a)
{
    return MAX(fabs(a.re), fabs(a.im));
}

static void rescale(struct series_state *f, int64_t exponent)
{
    double factor = power_of_two(f->series.exponent - exponent);
    for (int k = 0; k <= SERIES_DEGREE; k++) {
        f->series.terms[k] = scaled(f->series.terms[k], factor);
        f->sizes[k] *= factor;
    }
    f->spread *= factor;
    f->error *= factor;
    f->series.exponent = exponent;
}

static void normalize(struct series_state *f)
{
    double size = extent(f->series.terms[0]) + f->spread;
    if (size > 0)
        rescale(f, f->series.exponent + exponent_of(size));
}

/* Renews the sizes. Returns at most the polynomial's least slope over the disc. */
static inline double renew_sizes(struct series_state *f)
{
    double slope = f->spread = f->sizes[1] = length(f->series.terms[1]);
    for (int k = 2; k <= SERIES_DEGREE; k++) {
        f->sizes[k] = fabs(f->series.terms[k].re) + fabs(f->series.terms[k].im);
        f->spread += f->sizes[k];
        slope -= k * f->sizes[k];
    }
    return slope;
}

/* The same. Returns whether the error is still a small part of the gap between any two neighbouring
 * pixels' orbits. */
static bool measure(struct series_state *f, const struct params *params)
{
    double slope = renew_sizes(f);
    double sample = params->pixel * MIN(params->cell_side / CELL_SAMPLES, 1);
    return f->error * f->series.radius <= slope * sample * SERIES_ERROR;
}

static bool is_inside(const struct params *params, double size, int64_t exponent)
{
    size *= power_of_two(exponent);
    return size * size < params->bailout * (1 - ESCAPE_MARGIN);
}

/* At least the sum of the terms above the degree, in the product of two polynomials. */
static inline double dropped_terms(const struct series_state *a, const struct series_state *b)
{
    double dropped = 0, partners = 0;
    for (int k = 1; k <= SERIES_DEGREE; k++)
        dropped += a->sizes[k] * (partners += b->sizes[SERIES_DEGREE + 1 - k]);
    return dropped;
}

/* The polynomial t stands for the numbers Z + weight t. This makes it stand for their squares, as a
 * difference from Z^2: so it becomes 2Z t + weight t^2. `twice` is 2Z, and `gain` is at least twice
 * the length of the number at the cell's centre. */
static inline void square(struct series_state *f, struct pair twice, double weight, double gain)
{
    struct pair *t = f->series.terms, half = plus(twice, scaled(t[0], weight));
    struct pair slope = plus(half, scaled(t[0], weight));
    double reach = weight * (f->spread + f->error);
    f->error = (gain + 2 * reach) * f->error + weight * dropped_terms(f, f);
    _Pragma("GCC unroll 8") for (int k = SERIES_DEGREE; k > 0; k--)
    {
        struct pair sum = k % 2 ? (struct pair){0, 0} : scaled(times(t[k / 2], t[k / 2]), 0.5);
        _Pragma("GCC unroll 8") for (int i = 1; 2 * i < k; i++) sum =
            plus(sum, times(t[i], t[k - i]));
        t[k] = plus(times(slope, t[k]), scaled(sum, 2 * weight));
    }
    t[0] = times(half, t[0]);
}

/* The same for their products with the numbers that `by` stands for, about a Z of its own. */
static void multiply(struct series_state *f, struct pair reference, const struct series_state *by,
                     struct pair by_reference, double weight)
{
    struct pair *t = f->series.terms;
    const struct pair *s = by->series.terms, centre = plus(reference, scaled(t[0], weight)),
                      by_centre = plus(by_reference, scaled(s[0], weight));
    f->error = (length(centre) + weight * (f->spread + f->error)) * by->error +
               (length(by_centre) + weight * by->spread) * f->error + weight * dropped_terms(f, by);
    for (int k = SERIES_DEGREE; k > 0; k--) {
        struct pair sum = {0, 0};
        for (int i = 1; i < k; i++)
            sum = plus(sum, times(t[i], s[k - i]));
        t[k] = plus(plus(times(centre, s[k]), times(by_centre, t[k])), scaled(sum, weight));
    }
    t[0] = plus(times(reference, s[0]), times(by_centre, t[0]));
}

/* And for a higher power, by squaring and multiplying. `size` is the length of the number at the
 * cell's centre. Returns that of the derivative there. */
static double raise_higher(struct series_state *f, int power, struct pair reference, double weight,
                           double size)
{
    const struct series_state base = *f;
    struct pair raised = reference;
    double raised_size = size;
    for (int bit = 30 - __builtin_clz((unsigned)power); bit >= 0; bit--) {
        square(f, scaled(raised, 2), weight, 2 * raised_size);
        renew_sizes(f);
        raised = times(raised, raised);
        raised_size *= raised_size;
        if (power >> bit & 1) {
            multiply(f, raised, &base, reference, weight);
            renew_sizes(f);
            raised = times(raised, reference);
            raised_size *= size;
        }
    }
    return size > 0 ? power * raised_size / size : 0;
}

static int power_of(const struct series_state *f, const struct params *params)
{
    return params->lines[line_after(params, f->series.steps)].power;
}

/* Takes one step, before c is added. The iterates are 2^unit (Z + weight t), where t is the
 * polynomial. In a direct plan Z is 0 and the weight is 1. False if any of them may have escaped.
 */
static inline bool take_step(struct series_state *f, const struct params *params,
                             struct pair reference, double weight, int64_t unit)
{
    double size = length(plus(reference, scaled(f->series.terms[0], weight))), gain = 2 * size;
    if (!is_inside(params, size + weight * (f->spread + f->error), unit))
        return false;
    int power = power_of(f, params);
    if (power == 2)
        square(f, scaled(reference, 2), weight, gain);
    else if (size * size < length(reference) * length(reference) * params->glitch_ratio)
        return false; /* pixels would rebase */
    else
        gain = raise_higher(f, power, reference, weight, size);
    f->moves++;
    /* The first step is from the critical point, and stretches nothing. */
    if (f->series.steps++ || params->julia)
        f->attraction = floatexp_make(f->attraction.mantissa * gain,
                                      f->attraction.exponent + (power - 1) * unit);
    return true;
}

static void add_places(struct series_state *f, struct pair factor)
{
    struct pair *t = f->series.terms;
    t[0] = plus(t[0], times(factor, f->series.place));
    t[1] = plus(t[1], scaled(factor, f->series.radius));
}

static void turn(struct series_state *f, struct pair factor)
{
    for (int k = 0; k <= SERIES_DEGREE; k++)
        f->series.terms[k] = times(factor, f->series.terms[k]);
    f->error *= length(factor);
}

/* The polynomial t becomes t + q t^2: that is s + s^2, in the unit where s = q t. */
static void add_square(struct series_state *f, struct pair q)
{
    double norm = q.re * q.re + q.im * q.im;
    if (norm < 0x1p-200)
        return;
    turn(f, q);
    renew_sizes(f);
    square(f, (struct pair){1, 0}, 1, 1 + 2 * length(f->series.terms[0]));
    turn(f, (struct pair){q.re / norm, -q.im / norm});
}

static bool direct_leg(struct series_state *f, const struct params *params)
{
    if (!take_step(f, params, (struct pair){0, 0}, 1, 0))
        return false;
    if (params->has_quartic)
        add_square(f, (struct pair){params->quartic[0], params->quartic[1]});
    if (params->julia)
        f->series.terms[0] =
            plus(f->series.terms[0], (struct pair){params->constant[0], params->constant[1]});
    else
        add_places(f, (struct pair){1, 0});
    return measure(f, params);
}

/* Adds factor 2^exponent times each pixel's c, at whatever scale holds the sum. */
static bool add_deep_c(struct series_state *f, const struct params *params, struct pair factor,
                       int64_t exponent)
{
    if (!params->julia) {
        exponent += params->exponent;
        rescale(f, MAX(f->series.exponent, exponent));
        add_places(f, scaled(factor, power_of_two(exponent - f->series.exponent)));
    }
    bool holds = measure(f, params);
    normalize(f);
    return holds;
}

static bool skip(struct series_state *f, const struct params *params, uint32_t index)
{
    const struct bla *bla = params->deep.bla_steps + index;
    const struct bend *bend = params->deep.bends + index;
    add_square(f, scaled((struct pair){bend->q[0], bend->q[1]},
                         power_of_two(bend->exponent + f->series.exponent)));
    struct pair a = {bla->a[0], bla->a[2]};
    turn(f, a);
    f->series.exponent += bla->a_exponent;
    f->attraction = floatexp_multiply(f->attraction, floatexp_make(length(a), bla->a_exponent));
    return add_deep_c(f, params, (struct pair){bla->b[0], bla->b[2]}, bla->b_exponent);
}

static bool iterate(struct series_state *f, const struct params *params, uint32_t step,
                    uint32_t end)
{
    const struct pair *orbit = (const struct pair *)params->deep.orbit;
    double weight = power_of_two(f->series.exponent);
    struct pair source = {params->julia ? 0 : power_of_two(params->exponent - f->series.exponent),
                          0};
    for (; step < end; step++) {
        if (!take_step(f, params, orbit[step], weight, 0))
            return false;
        add_places(f, source);
        if (!measure(f, params))
            return false;
    }
    normalize(f);
    return true;
}

/* From one station to the next that the cell stops at, as in deep_pixel_run. */
static bool deep_leg(struct series_state *f, const struct params *params)
{
    struct series *series = &f->series;
    const struct station *stations = params->deep.stations, *station = stations + series->station;
    int64_t common = MAX(MAX(station->z_exponent[0], station->z_exponent[1]), series->exponent);
    struct pair reference = {station->z[0] * power_of_two(station->z_exponent[0] - common),
                             station->z[1] * power_of_two(station->z_exponent[1] - common)};
    double weight = power_of_two(series->exponent - common);
    struct pair delta = scaled(series->terms[0], weight), z = plus(reference, delta);
    int power = power_of(f, params);
    bool rebases = power == 2 ? extent(z) * REBASE_PATIENCE < extent(delta)
                              : length(z) < length(reference) * sqrtf(params->rebase_ratio);
    if (station->bla == NO_BLA || rebases) {
        /* Rebasing rounds away what would decide an escape. */
        if (!is_inside(params, length(z) + weight * (f->spread + f->error), common))
            return false;
        rescale(f, common);
        series->terms[0] = z;
        series->station = params->deep.restarts[station->line];
        normalize(f);
        return true;
    }
    if (!take_step(f, params, reference, weight, common))
        return false;
    series->exponent += (power - 1) * common;
    if (!add_deep_c(f, params, (struct pair){1, 0}, 0))
        return false;
    int64_t magnitude =
        series->exponent + exponent_of(extent(series->terms[0]) + f->spread + f->error);
    const struct bla *blas = params->deep.bla_steps;
    const struct bend *bends = params->deep.bends;
    uint32_t index = station->bla;
    while (magnitude >= bends[index].radius && bla_shorten(&params->deep, &series->station, &index))
        continue;
    series->station = blas[index].end;
    if (magnitude >= bends[index].radius)
        return iterate(f, params, station->step + 1, stations[series->station].step);
    series->steps += stations[series->station].step - (station->step + 1);
    return skip(f, params, index);
}

int64_t series_advance(struct series *series, const struct params *params,
                       const struct progress *progress)
{
    struct series_state f = {.series = *series, .attraction = floatexp_from(1)};
    bool deep = params->deep.orbit;
    measure(&f, params);
    if (deep)
        normalize(&f);
    struct series newer = *series;
    while (f.series.steps < params->limit && f.attraction.exponent > -SERIES_ATTRACTED_BITS &&
           !progress_cancelled(progress) &&
           (deep ? deep_leg(&f, params) : direct_leg(&f, params))) {
        /* The direct kernel's pixels all begin at a hybrid's first line. */
        if (!deep && line_after(params, f.series.steps))
            continue;
        if (!params->footprint_spacing) {
            *series = f.series;
        } else if (f.series.steps >= newer.steps + params->footprint_spacing) {
            *series = newer;
            newer = f.series;
        }
    }
    return f.attraction.exponent > -SERIES_ATTRACTED_BITS ? 0 : f.moves;
}
