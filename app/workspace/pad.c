#include "app/workspace/pad.h"

#include "render/scene/check.h"

static void adopt(struct pad *pad, struct scene *view)
{
    scene_destroy(pad->view);
    pad->view = view;
    pad->edition++;
}

static void follow_formula(struct pad *pad, const struct scene *scene)
{
    const struct scene *old = pad->view;
    struct scene *view = scene_clone(scene);
    view->julia = false;
    if (old && scene_same_fractal(old, view) && old->axis_down == view->axis_down) {
        scene_destroy(view);
        return;
    }
    view->width = PAD_WIDTH;
    view->height = PAD_HEIGHT;
    view->iterations = ITERATIONS_AUTO;
    scene_go_home(view);
    /* A parameter only bends the set, so the pad stays where it was. */
    if (old && old->formula == view->formula && old->power == view->power &&
        !strcmp(old->step, view->step)) {
        for (int i = 0; i < 2; i++)
            decimal_copy(&view->center[i], old->center[i]);
        view->radius = old->radius;
    }
    adopt(pad, view);
}

void pad_update(struct pad *pad, const struct scene *scene)
{
    if (!scene_is_julia(scene))
        return;
    follow_formula(pad, scene);
    struct decimal *last = pad->view->constant;
    if (decimal_equal(last[0], scene->constant[0]) && decimal_equal(last[1], scene->constant[1]))
        return;
    for (int i = 0; i < 2; i++)
        decimal_copy(&last[i], scene->constant[i]);
    struct point at = pad_point_of(pad, last);
    if (fabs(at.x) > PAD_WIDTH / 2.0 + 1 || fabs(at.y) > PAD_HEIGHT / 2.0 + 1)
        pad_go_home(pad);
}

void pad_zoom(struct pad *pad, struct point about, double factor)
{
    struct scene *view = scene_clone(pad->view);
    view_zoom(view, about, factor);
    if (view_is_within_limits(view) && scene_check(view, &(struct error){0}))
        adopt(pad, view);
    else
        scene_destroy(view);
}

void pad_go_home(struct pad *pad)
{
    struct scene *view = scene_clone(pad->view);
    scene_go_home(view);
    if (scene_equal(view, pad->view))
        scene_destroy(view);
    else
        adopt(pad, view);
}

struct point pad_point_of(const struct pad *pad, const struct decimal constant[2])
{
    double offset[2];
    for (int i = 0; i < 2; i++)
        offset[i] = CLAMP(floatexp_ratio(decimal_difference(constant[i], pad->view->center[i]),
                                         view_pixel(pad->view)),
                          -1e9, 1e9);
    struct affine axes = view_axes(pad->view), back = affine_invert(&axes);
    return affine_apply(&back, (struct point){offset[0], offset[1]});
}

void pad_free(struct pad *pad)
{
    scene_destroy(pad->view);
}
