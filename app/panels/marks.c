#include "app/panels/marks.h"

#include "render/scene/view.h"

static void describe(const struct trace *trace, char *text, size_t size)
{
    if (trace->period)
        snprintf(text, size, "period %lld", (long long)trace->period);
    else if (trace->count >= 0)
        snprintf(text, size, "%s %lld", trace->converged ? "converges in" : "escapes at",
                 (long long)trace->count);
    else
        snprintf(text, size, "%s", trace->count == SAMPLE_OVERFLOW ? "overflows" : "not settled");
}

static void points_compose(const struct trace *trace, const struct scene *frame, struct box picture)
{
    struct affine axes = view_axes(frame), to_screen = affine_invert(&axes);
    double pixel = floatexp_double(view_pixel(frame));
    double re = decimal_double(frame->center[0]), im = decimal_double(frame->center[1]);
    float dot = ui_em() / 7;
    to_screen.x = picture.x + frame->width / 2.0;
    to_screen.y = picture.y + frame->height / 2.0;
    struct spot last = {0, 0};
    for (int i = 0; i < trace->length; i++) {
        struct point point =
            affine_apply(&to_screen, (struct point){(trace->points[i][0] - re) / pixel,
                                                    (trace->points[i][1] - im) / pixel});
        double far = fmax(hypot(point.x, point.y) / 1e5, 1);
        struct spot at = {(float)(point.x / far), (float)(point.y / far)};
        if (i) {
            ui_line(last, at, 0x00000040, 1.5F * dot);
            ui_line(last, at, 0xffffffb0, dot / 2);
        }
        ui_disc(last = at, dot, COLOUR_ACCENT);
    }
}

void orbit_compose(const struct workspace *w, struct box picture)
{
    const struct scene *scene = &w->navigator.location.scene;
    if (!w->tracer.is_on || !w->pointer.is_inside || !w->tracer.trace)
        return;
    /* Past a small zoom the orbit is off the screen, so it is drawn over the home view's frame. */
    struct scene *frame = scene_clone(scene);
    bool apart = floatexp_double(scene->radius) < 0.01;
    if (apart)
        scene_go_home(frame);
    points_compose(w->tracer.trace, frame, picture);
    scene_destroy(frame);

    char verdict[64], text[128];
    describe(w->tracer.trace, verdict, sizeof verdict);
    snprintf(text, sizeof text, " %s%s ", verdict,
             apart ? " (drawn at the home view's scale)" : "");
    float em = ui_em(), width = ui_measure(text, 0).x;
    struct box box = {picture.x + fminf((float)(w->pointer.point.x + scene->width / 2.0) + em,
                                        (float)scene->width - width),
                      picture.y + (float)(w->pointer.point.y + scene->height / 2.0) + em, width,
                      1.1F * em};
    ui_fill(box, COLOUR_GROUND);
    ui_print(box, text, COLOUR_TEXT);
}

/* Dark and light together show on any picture. */
void outline_compose(struct box box)
{
    if (box.w == 0 && box.h == 0)
        return;
    ui_outline((struct box){box.x - 2, box.y - 2, box.w + 4, box.h + 4}, 0x000000c0, 1);
    ui_outline((struct box){box.x - 1, box.y - 1, box.w + 2, box.h + 2}, COLOUR_TEXT, 1);
}
