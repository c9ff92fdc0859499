#include "app/files/formats/steps.h"

#include "app/files/formats/conventions.h"

#include <ctype.h>
#include <stdarg.h>

struct phrase phrase(const char *format, ...)
{
    struct phrase result;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    return result;
}

struct phrase phrase_fill(struct phrase template, char letter, const char *text)
{
    struct phrase result = {""};
    const char *rest = template.text;
    for (const char *at; (at = strchr(rest, letter)); rest = at + 1)
        result = phrase("%s%.*s%s", result.text, (int)(at - rest), rest, text);
    return phrase("%s%s", result.text, rest);
}

struct phrase phrase_factor(struct phrase w)
{
    /* A name, or a bracket that closes only at the end, perhaps after a function's name. */
    const char *at = w.text;
    while (isalpha((unsigned char)*at))
        at++;
    for (int depth = 0; *at == '(' || (depth && *at);) {
        depth += (*at == '(') - (*at == ')');
        if (at++, !depth)
            break;
    }
    return *at ? phrase("(%s)", w.text) : w;
}

struct phrase phrase_power(struct phrase w, int power)
{
    return power == 1 ? w : phrase(power < 0 ? "%s^(%d)" : "%s^%d", phrase_factor(w).text, power);
}

struct phrase phrase_fold(struct phrase w, int folds)
{
    if (folds & FOLD_NEGATE_RE)
        return phrase("-%s", phrase_factor(phrase_fold(w, folds ^ FOLD_NEGATE)).text);
    int bars = folds & FOLD_ABS;
    if (!bars || bars == FOLD_ABS) {
        w = bars ? phrase("fold(%s)", w.text) : w;
        return folds & FOLD_NEGATE_IM ? phrase("conj(%s)", w.text) : w;
    }
    bool is_z = !strcmp(w.text, "z");
    struct phrase re = is_z ? phrase("x") : phrase("re(%s)", w.text);
    struct phrase im = is_z ? phrase("y") : phrase("im(%s)", w.text);
    return phrase(bars == FOLD_ABS_RE ? "|%s| %c i %s" : "%s %c i|%s|", re.text,
                  folds & FOLD_NEGATE_IM ? '-' : '+', im.text);
}

struct phrase phrase_exact(double re, double im)
{
    return im == 0 ? phrase("%.80g", re)
                   : phrase("%.80g %c %.80gi", re, im < 0 ? '-' : '+', fabs(im));
}

void phrase_add_line(struct phrase *step, struct phrase line)
{
    *step = phrase("%s%s%s", step->text, *step->text ? "; " : "", line.text);
}

static struct traits traits_of(const char *step, int power, const struct scene *parameters)
{
    struct recurrence r;
    struct recurrence_source source = {step, "0", parameters->a, parameters->b, power};
    bool read = recurrence_read(&r, &source, &(struct error){0});
    recurrence_free(&r);
    return read ? r.traits : (struct traits){0};
}

static bool same_folded_powers(const struct traits *a, const struct traits *b)
{
    return a->is_folded_power && b->is_folded_power && a->line_count == b->line_count &&
           !memcmp(a->lines, b->lines, (size_t)a->line_count * sizeof *a->lines);
}

bool step_matches(const struct scene *scene, const char *step, int power)
{
    const char *own = scene->formula == FORMULA_TYPED ? scene->step : formulas[scene->formula].step;
    struct traits ours = traits_of(own, scene->power, scene),
                  theirs = traits_of(step, power, scene);
    if (ours.is_folded_power || theirs.is_folded_power)
        return same_folded_powers(&ours, &theirs);
    /* As the lines of a hybrid, two equal steps become one. */
    return ours.line_count == 1 && ours.degree == theirs.degree &&
           traits_of(phrase("%s; %s", own, step).text, scene->power, scene).line_count == 1;
}

void put_step(struct reading *r, struct phrase step)
{
    int lines = 1;
    for (const char *at = step.text; (at = strchr(at, ';')); at++)
        lines++;
    if (strlen(step.text) > MAX_FORMULA_LENGTH || lines > MAX_LINES) {
        refuse(r, "its formula is beyond the limits of a step: %d bytes and %d lines",
               MAX_FORMULA_LENGTH, MAX_LINES);
        return;
    }
    struct traits traits = traits_of(step.text, 2, r->scene);
    for (int i = 0; traits.is_folded_power && i < formula_count; i++) {
        const char *known = i == FORMULA_TYPED ? NULL : formulas[i].step;
        int power = known && strstr(known, "^p") ? traits.lines->power : 2;
        struct traits other = known ? traits_of(known, power, r->scene) : (struct traits){0};
        if (same_folded_powers(&traits, &other) && !formulas[i].a[0]) {
            put(r, "formula", "%s", formulas[i].name);
            put(r, "power", "%d", power);
            return;
        }
    }
    put(r, "step", "%s", step.text);
}

/* Fringe tests no z before the first step, so that step may have to leave z alone. Only there is
 * prev 0, and after it the small weight is lost in rounding. A folded power needs none of this, as
 * what starts outside stays outside. Returns whether it added a step. */
static bool put_tested_step(struct reading *r, const struct recipe *recipe, struct phrase step)
{
    bool waits = recipe->tests_start &&
                 !traits_of(phrase_fill(recipe->step, 'C', "c").text, 2, r->scene).is_folded_power;
    put_step(r, waits ? phrase("(prev*(%s) + 1e-100z)/(prev + 1e-100)", step.text) : step);
    return waits;
}

int put_recipe(struct reading *r, const struct recipe *recipe)
{
    const char *const *julia = recipe->julia;
    struct phrase pixel = phrase_factor(phrase("%s", recipe->plane ? recipe->plane : "c"));
    if (*julia && !recipe->plane) {
        bool waits = put_tested_step(r, recipe, phrase_fill(recipe->step, 'C', "c"));
        put(r, "julia", "%s,%s", julia[0], julia[1]);
        return waits;
    }
    /* A Julia set starts at the pixel itself, so in another plane it has to be spelt out. */
    struct phrase point = *julia ? phrase("(%s + %si)", julia[0], julia[1]) : pixel;
    struct phrase step = phrase_fill(recipe->step, 'C', point.text);
    struct phrase start = *julia ? pixel : phrase_fill(recipe->start, 'C', point.text);
    struct traits traits = traits_of(step.text, 2, r->scene);
    bool from_zero = !strcmp(start.text, "c") && traits.is_folded_power && traits.line_count == 1;
    bool waits = put_tested_step(r, recipe, step);
    if (!from_zero && strcmp(start.text, "0") != 0)
        put(r, "start", "%s", start.text);
    return from_zero || waits;
}

void recipe_seed(struct recipe *recipe, bool is_julia, const char *re, const char *im)
{
    if (is_julia) {
        recipe->julia[0] = re;
        recipe->julia[1] = im;
    } else if (size_of(re).mantissa != 0 || size_of(im).mantissa != 0) {
        recipe->start = phrase("%s,%s", re, im);
    }
}
