#include "render/deep/cruise.h"

#include "render/deep/precise.h"

/* When a step needs more bits, it takes this many besides, so that they seldom change. */
enum { SLACK_BITS = 8 };

/* What an ordinary step keeps within. Spacings are in the unit of the spread's exponent. */
struct bounds {
    double least_norm, most_norm; /* of Z */
    double least_part;            /* where it is folded */
    double least_gain;            /* squared, since the cruise began */
    double reach;                 /* |Z| over the spacing */
    double distortion;            /* the widest spacing over the narrowest */
};

/* One step changes a spacing by less than 2^200, so within these no square overflows. */
#define LEAST_SPACING 0x1p-250
#define MOST_SPACING 0x1p250

static struct bounds bounds_of_iterates(const struct scene *scene, const struct traits *traits)
{
    double radius = scene->escape_radius;
    struct bounds b = {fmax(0x1p-58, power_of_two(-400 / traits->order)),
                       fmin(16, radius * radius * (1 - 0x1p-19))};
    for (int i = 0; i < traits->line_count; i++)
        b.least_part = traits->lines[i].before & FOLD_ABS ? 0x1p-60 : b.least_part;
    return b;
}

static struct bounds bounds_of(const struct scene *scene, const struct traits *traits,
                               const struct leg *leg, double reach)
{
    const struct follower *f = leg->follower;
    const struct attraction *a = &f->attraction;
    struct bounds b = bounds_of_iterates(scene, traits);
    bool is_waiting = a->since && leg->length + CRUISE_STEPS < 4 * a->since;
    b.least_gain = fmax(is_waiting ? 0 : power_of_two(2 * (1 - a->bits - a->gain.exponent)),
                        LEAST_SPACING * LEAST_SPACING);
    b.reach = 1.001 * reach * power_of_two(f->spread.exponent);
    b.distortion = traits->is_analytic ? 0x1p200 : power_of_two(f->distortion_bits);
    return b;
}

static bool is_ordinary(const struct bounds *b, double x, double y)
{
    double norm = x * x + y * y;
    return norm > b->least_norm && norm < b->most_norm && MIN(fabs(x), fabs(y)) >= b->least_part;
}

bool cruise_can_begin(const struct scene *scene, const struct traits *traits, const struct leg *leg)
{
    /* A spread that has cancelled to nothing is no unit for the source. */
    const struct follower *f = leg->follower;
    if (leg->length <= CRUISE_STEPS || leg->powers || f->source.exponent > f->spread.exponent + 100)
        return false;
    struct bounds b = bounds_of_iterates(scene, traits);
    const double *z = *leg_iterates(leg, leg->length - 1);
    return is_ordinary(&b, z[0], z[1]);
}

/* Takes the spread through a step with this derivative. */
static void spread_further(double m[4], const double derivative[4], const double source[4])
{
    for (int i = 0; i < 2; i++) {
        double top = m[i], bottom = m[2 + i];
        m[i] = derivative[0] * top + derivative[1] * bottom + source[i];
        m[2 + i] = derivative[2] * top + derivative[3] * bottom + source[2 + i];
    }
}

/* Far below the spread it is as good as 0, and subnormals are slow. */
static double unit_beside(const struct follower *f, int64_t exponent)
{
    return exponent < f->spread.exponent - 600 ? 0 : power_of_two(exponent - f->spread.exponent);
}

SPECIALISED int64_t cruise_as(bool is_plain_square, const struct scene *scene,
                              const struct traits *traits, struct leg *leg, double reach)
{
    struct follower *f = leg->follower;
    const struct bounds b = bounds_of(scene, traits, leg, scene->julia ? 4 * reach : reach);
    const double floor = f->least_spacing.mantissa * unit_beside(f, f->least_spacing.exponent);
    const int64_t exponent = f->spread.exponent;
    double(*last)[2] = leg_iterates(leg, leg->length - 1);
    double m[4], source[4], z[2] = {(*last)[0], (*last)[1]};
    for (int i = 0; i < 4; i++) {
        m[i] = f->spread.m[i];
        source[i] = f->source.m[i] * unit_beside(f, f->source.exponent);
    }
    double gain = 1, widest = 0, closest = INFINITY, served = INFINITY; /* by these bits */
    int64_t bits = 0;
    for (;; leg->length++) {
        double derivative[4], most, least;
        derivative_plain(derivative,
                         is_plain_square ? plain_square : line_at(traits, leg, leg->length - 1),
                         z[0], z[1], NULL);
        spread_further(m, derivative, source);
        gain *= derivative[0] * derivative[0] + derivative[2] * derivative[2];
        gains_plain(m, &most, &least);
        least = MAX(MAX(least, floor), most * power_of_two(1 - MAX_DISTORTION_BITS));
        if (least < served) {
            bits = bits_for_spacing(f, exponent + exponent_of(least) - SLACK_BITS);
            served = power_of_two(exponent_of(least) - SLACK_BITS);
        }
        precise_step(f->precise, bits);
        precise_get_plain(f->precise, z);
        double x = z[0], y = z[1], norm = x * x + y * y,
               near = b.reach * (scene->julia ? most : least);
        if (leg->length % CRUISE_STEPS == 0 || !is_ordinary(&b, x, y) || norm < near * near ||
            most < LEAST_SPACING || most > MOST_SPACING || most > least * b.distortion ||
            gain < b.least_gain || gain > MOST_SPACING * MOST_SPACING)
            break;
        memcpy(++last, z, sizeof z);
        widest = MAX(widest, most);
        closest = MIN(closest, norm);
    }
    f->spread = matrix_make(m[0], m[1], m[2], m[3], exponent);
    f->attraction.gain = floatexp_times(f->attraction.gain, sqrt(gain));
    if (widest > 0) {
        f->attraction.closest = floatexp_min(f->attraction.closest, floatexp_from(sqrt(closest)));
        f->partings.greatest = MAX(f->partings.greatest, exponent + exponent_of(widest));
    }
    return bits;
}

CLONED_FOR_FMA int64_t cruise(const struct scene *scene, const struct traits *traits,
                              struct leg *leg, double reach)
{
    return traits_are_multibrot(traits, 2) ? cruise_as(true, scene, traits, leg, reach)
                                           : cruise_as(false, scene, traits, leg, reach);
}
