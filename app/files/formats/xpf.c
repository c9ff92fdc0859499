/* XaoS's positions (.xpf): commands such as (view -0.75 0 2.5 2.5). */
#include "app/files/formats/conventions.h"
#include "app/files/formats/xpf_formula.h"
#include "app/files/formats/xpf_look.h"

#include <strings.h>

enum {
    FROM_ZERO = 1,  /* otherwise its Mandelbrot mode starts at the pixel */
    IS_JULIA = 2,   /* unless the file says not */
    IS_SWAPPED = 4, /* its two modes are each other's */
    CONVERGES = 8,
    IS_MAGNET = 16,
    GRAZES = 32 /* its first step lands just on the bailout */
};

/* clang-format off */
static const struct xaos_formula {
    const char *name, *step;
    int habits;
    const char *seed[2];
    const char *zero; /* for a start of 0, where the step would take the sign of 0; or NULL */
} xaos_formulas[] = {
    {"mandel", "z^2 + C"}, {"mandel3", "z^3 + C"}, {"mandel4", "z^4 + C"}, {"mandel5", "z^5 + C"},
    {"mandel6", "z^6 + C"}, {"mandel9", "z^9 + C"}, {"mbar", "conj(z)^2 + C"},
    {"trice", "(z^2 + z)/2 + C"}, {"catseye", "C/z + z/C", GRAZES},
    {"newton", "z - (z^3 - 1)/(3z^2) + C", FROM_ZERO | IS_SWAPPED | CONVERGES, {"1.01995022020483197", "0"}},
    {"newton4", "z - (z^4 - 1)/(4z^3) + C", FROM_ZERO | IS_SWAPPED | CONVERGES, {"1.01995022020483197", "0"}},
    {"mlambda", "C z (1 - z)", IS_JULIA | IS_SWAPPED, {"0.5", "0"}},
    {"barnsley", BARNSLEY_1, FROM_ZERO | IS_JULIA, {"-0.6", "1.1"}, "1e-100"},
    {"barnsley2", BARNSLEY_2, FROM_ZERO | IS_JULIA, {"-0.6", "1.1"}, "1e-100 i/C"},
    {"barnsley3", "z^2 - 1 + C (x - |x|)/2", FROM_ZERO | IS_JULIA, {"0", "0.4"}},
    {"phoenix", "z^2 + re(C) + im(C) prev", IS_JULIA, {"0.56667", "-0.5"}},
    {"magnet", MAGNET_1, FROM_ZERO | IS_MAGNET},
    {"magnet2", MAGNET_2, FROM_ZERO | IS_MAGNET},
    {"user", NULL},
};

/* The point of a pixel, in each of its planes. */
static const char *const planes[] = {NULL, "1/c", "1/c + 0.25", "c/2 - c^2/4", "1/(2c) - 1/(4c^2)",
                                     "(1/c + 1)/2 - (1/c + 1)^2/4", "1/c - 1.40115"};
/* clang-format on */

/* A filter's key is "filter NAME". Quotes are dropped. */
static void gather(struct reading *r, char *text)
{
    int line = 1;
    for (char *at = text; *at; at++) {
        at += *at == ';' ? strcspn(at, "\n") - 1 : 0;
        line += *at == '\n';
        if (*at != '(')
            continue;
        char *command = ++at, *out = at;
        int first_line = line;
        for (bool quoted = false; *at && (quoted || *at != ')'); at++) {
            quoted ^= *at == '"';
            line += *at == '\n';
            if (*at != '"' && *at != '\'')
                *out++ = *at;
        }
        r->line = first_line;
        if (!*at) {
            refuse(r, "a ( has no )");
            return;
        }
        *out = '\0';
        const char *name = text_word(&command),
                   *filter = name && !strcasecmp(name, "filter") ? text_word(&command) : NULL;
        reading_add(
            r, "", phrase("%s%s%s", name ? name : "", filter ? " " : "", filter ? filter : "").text,
            text_trim(command), first_line);
        *out = ' ';
    }
}

static const struct xaos_formula *find_formula(struct reading *r)
{
    const char *name = take_text(r, "formula", "mandel");
    for (size_t i = 0; i < COUNT_OF(xaos_formulas); i++)
        if (!strcasecmp(xaos_formulas[i].name, name))
            return &xaos_formulas[i];
    refuse(r, "formula %.40s is one that Fringe lacks", name);
    return xaos_formulas;
}

static void read_bailout(struct reading *r, int habits)
{
    double bailout = take_number(r, "bailout", 4) + (habits & GRAZES ? 1e-8 : 0);
    put_escape_radius(r, habits & CONVERGES   ? 1e20
                         : habits & IS_MAGNET ? 100
                                              : sqrt(fmax(bailout, 0)));
    if (habits & (CONVERGES | IS_MAGNET))
        put(r, "tolerance", "0.001");
    if (habits & IS_MAGNET)
        import_ignores(r->import, "its colours where orbits converge");
}

/* Whether some pixel may be beyond the bailout. A plane can put any there. */
static bool view_passes_bailout(struct reading *r, bool has_plane)
{
    const double corner = 5.0 / 3; /* of a window of 4 by 3, in half heights */
    const struct scene *scene = r->scene;
    double reach = hypot(decimal_double(scene->center[0]), decimal_double(scene->center[1])) +
                   corner * floatexp_double(scene->radius);
    return has_plane || reach * reach > take_number(r, "bailout", 4);
}

/* After the view. Returns how much Fringe's count exceeds XaoS's. */
static int read_formula(struct reading *r, const struct xaos_formula *f)
{
    bool is_julia = take_truth(r, "julia", f->habits & IS_JULIA);
    struct fields fields = take_fields(r, is_julia ? "juliaseed" : "perturbation", ' ');
    const char *value[2];
    for (int i = 0; i < 2; i++)
        value[i] = field_decimal(r, &fields, i, is_julia && f->seed[i] ? f->seed[i] : "0");
    double plane = take_number(r, "plane", 0);
    if (plane < 0 || plane >= (int)COUNT_OF(planes))
        refuse(r, "plane %g is one that Fringe lacks", plane);

    const char *typed = take_text(r, "usrform", "(abs(re(z))+i*abs(im(z)))^2+c");
    struct recipe recipe = {f->step ? phrase("%s", f->step) : xaos_translate(r, typed),
                            .plane = r->failed ? NULL : planes[(int)plane]};
    bool is_zero = size_of(value[0]).mantissa == 0 && size_of(value[1]).mantissa == 0;
    struct phrase offset = is_zero ? phrase("0") : phrase("%s + %si", value[0], value[1]);
    if (f->habits & IS_SWAPPED ? !is_julia && f->habits & FROM_ZERO : is_julia)
        memcpy(recipe.julia, value, sizeof value);
    else if (is_julia || f->habits & FROM_ZERO)
        recipe.start = is_zero && f->zero ? phrase("%s", f->zero) : offset;
    else
        recipe.start = is_zero ? phrase("C") : phrase("C + %s", offset.text);
    bool starts_at_pixel = *recipe.julia || !(is_julia || f->habits & FROM_ZERO);
    const char *start = f->step ? NULL : take_text(r, "usrformInit", NULL);
    if (start)
        recipe.start = xaos_translate(r, start);
    /* It tests the pixel before any step, even if z starts elsewhere. */
    if (starts_at_pixel && !(f->habits & (CONVERGES | IS_MAGNET)) &&
        view_passes_bailout(r, recipe.plane)) {
        recipe.tests_start = !start && !strstr(recipe.step.text, "prev");
        if (!recipe.tests_start && !f->step)
            import_ignores(r->import, "its one colour beyond the bailout");
    }
    int excess = put_recipe(r, &recipe);
    read_bailout(r, f->habits);
    /* An orbit that escapes at the last step counts as inside. */
    put(r, "iterations", "%s", take_decimal(r, "maxiter", "170"));
    r->scene->iterations = MAX(r->scene->iterations - 1 + excess, 1);
    return excess;
}

/* The view is the least that holds the given width and height, in a window of 4 by 3. */
static void read_view(struct reading *r)
{
    struct fields view = take_fields(r, "view", ' ');
    if (view.count != 4)
        refuse(r, "it has no (view X Y WIDTH HEIGHT)");
    const char *re = field_decimal(r, &view, 0, "0");
    put(r, "center", "%s,%s", re, field_decimal(r, &view, 1, "0"));
    struct floatexp width = size_of(field_decimal(r, &view, 2, "0"));
    put_radius(r, 0.5,
               floatexp_max(floatexp_times(width, 0.75), size_of(field_decimal(r, &view, 3, "0"))));
    put(r, "imaginary-axis", "down");
    put_turn(r, -take_number(r, "angle", 0), 0, 0);
}

bool xpf_read(struct import *import, char *text, struct error *error)
{
    struct reading r = reading_begin(import, error);
    gather(&r, text);
    const struct xaos_formula *formula = find_formula(&r);
    read_view(&r);
    int count_excess = read_formula(&r, formula);
    xaos_read_look(&r, count_excess);
    for (int i = 0; i < r.count; i++) /* a filter that is off */
        r.pairs[i].is_taken |=
            !strcasecmp(r.pairs[i].value, "#f") || !strcasecmp(r.pairs[i].key, "filter truecolor");
    return reading_end(
        &r, "defaultpalette palettecolors juliaseed perturbation periodicity range fastmode "
            "usrform* cycling* intcoloring outtcoloring letterspersec usleep text* color speedup "
            "maxstep");
}
