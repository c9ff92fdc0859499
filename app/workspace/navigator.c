#include "app/workspace/navigator.h"

#include "app/files/palettes.h"
#include "render/scene/check.h"
#include "render/scene/view.h"

#include <stdlib.h>

void navigator_free(struct navigator *n)
{
    trail_clear(&n->back);
    trail_clear(&n->forward);
    undo_free(&n->undo);
    for (int i = 0; i < formula_count; i++)
        visit_free(&n->remembered[i]);
    visit_free(&n->julia_parent);
    location_free(&n->location);
}

void navigator_refresh(struct navigator *n, enum motion motion)
{
    n->version++;
    n->motion = MAX(n->motion, motion);
}

void navigator_resize(struct navigator *n, int width, int height)
{
    n->location.scene.width = CLAMP(width, 1, MAX_SIDE);
    n->location.scene.height = CLAMP(height, 1, MAX_SIDE);
    navigator_refresh(n, MOTION_FOLLOW);
}

void navigator_hold(struct navigator *n, bool held)
{
    n->hold = held ? MAX(n->hold, HOLD_BEGUN) : HOLD_NONE;
}

/* Takes on a location, at the window's size. */
static void adopt(struct navigator *n, const struct location *location, enum motion motion)
{
    struct scene *scene = &n->location.scene;
    int width = scene->width, height = scene->height;
    if (location->scene.formula != scene->formula)
        visit_keep(&n->remembered[scene->formula], &n->location);
    struct scene *before = scene_clone(scene);
    bool keeps_lock = lock_equal(&n->location.look.lock, &location->look.lock);
    location_copy(&n->location, location);
    scene->width = width;
    scene->height = height;
    if (keeps_lock && !scene_equal(before, scene))
        lock_end_if_incidental(&n->location.look.lock);
    scene_destroy(before);
    n->moves++;
    navigator_refresh(n, motion);
}

/* The history is of views; undo is of everything. */
static void mark(struct navigator *n, bool is_view)
{
    if (n->hold == HOLD_NOTED)
        return;
    n->hold = n->hold ? HOLD_NOTED : HOLD_NONE;
    undo_note(&n->undo, &n->location);
    if (is_view) {
        trail_clear(&n->forward);
        trail_push(&n->back, &n->location);
    }
}

void navigate_mark(struct navigator *n)
{
    mark(n, true);
}

void navigate_to(struct navigator *n, const struct location *location, enum motion motion)
{
    bool is_view = !scene_equal(&n->location.scene, &location->scene);
    if (is_view || !look_equal(&n->location.look, &location->look) ||
        !sampling_equal(n->location.sampling, location->sampling))
        mark(n, is_view);
    adopt(n, location, motion);
    struct error warning;
    if (!scene_is_exact(&n->location.scene, &warning))
        notices_say(n->notices, "%s", warning.text);
}

/* Fits a location from the past to the window as it is now: its size, and perhaps its colours. */
static void fit(struct location *location, const struct navigator *n, bool keep_look)
{
    const struct tone_lock own = location->look.lock;
    if (keep_look && location->scene.formula == n->location.scene.formula)
        location->look = n->location.look;
    if (location->scene.julia != n->location.scene.julia)
        location->look.lock = own;
    location->scene.width = n->location.scene.width;
    location->scene.height = n->location.scene.height;
}

void navigate_revisit(struct navigator *n, const struct visit *visit)
{
    struct location location = {0};
    visit_restore(visit, &location);
    fit(&location, n, false);
    navigate_to(n, &location, MOTION_JUMP);
    location_free(&location);
}

void navigate_history(struct navigator *n, bool forward)
{
    struct trail *from = forward ? &n->forward : &n->back, *to = forward ? &n->back : &n->forward;
    /* A gesture that a limit stopped has left a step that leads nowhere. */
    for (bool moved = false; !moved;) {
        struct location location = {0};
        if (!trail_pop(from, &location)) {
            notices_say(n->notices, "History: there is nothing %s",
                        forward ? "ahead" : "further back");
            return;
        }
        fit(&location, n, true);
        if ((moved = !scene_equal(&location.scene, &n->location.scene))) {
            trail_push(to, &n->location);
            undo_note(&n->undo, &n->location);
            adopt(n, &location, MOTION_JUMP);
        }
        location_free(&location);
    }
}

static void begin_change(const struct navigator *n, struct location *next)
{
    location_init(next);
    location_copy(next, &n->location);
}

void navigate_undo(struct navigator *n, bool redo)
{
    struct location location;
    struct error error;
    begin_change(n, &location);
    bool done = undo_step(&n->undo, redo, &location, &error);
    if (done)
        adopt(n, &location, MOTION_GLIDE);
    notices_say(n->notices, "Undo: %s",
                !done  ? error.text
                : redo ? "redone"
                       : "done; Ctrl+Shift+z redoes it");
    location_free(&location);
}

void navigate_to_scene(struct navigator *n, const struct scene *scene)
{
    struct location next;
    begin_change(n, &next);
    scene_copy(&next.scene, scene);
    next.given |= GIVEN_CENTER | GIVEN_RADIUS;
    navigate_to(n, &next, MOTION_GLIDE);
    location_free(&next);
}

/* Ends a change of view, and frees it. */
static bool move_to(struct navigator *n, struct location *next, enum motion motion)
{
    const struct scene *scene = &next->scene;
    uint64_t version = n->version;
    next->given |= GIVEN_CENTER | GIVEN_RADIUS;
    /* Room is left to antialias, and to make the window larger. */
    if (floatexp_less(scene->radius, n->location.scene.radius) && scene_has_floor(scene) &&
        !view_fits_in(scene, 4, DBL_MANT_DIG))
        notices_say(n->notices, "Zoom: %s runs out of precision here",
                    formulas[scene->formula].title);
    else if (!view_is_within_limits(scene))
        notices_say(n->notices, "Zoom: this is as far as the view goes");
    else
        adopt(n, next, motion);
    location_free(next);
    return n->version != version;
}

bool navigate_pan(struct navigator *n, struct point by, enum motion motion)
{
    struct location next;
    begin_change(n, &next);
    view_pan(&next.scene, by);
    return move_to(n, &next, motion);
}

bool navigate_zoom(struct navigator *n, struct point about, double factor, enum motion motion)
{
    struct location next;
    begin_change(n, &next);
    view_zoom(&next.scene, about, factor);
    return move_to(n, &next, motion);
}

void navigate_box(struct navigator *n, struct point from, struct point to)
{
    struct location next;
    begin_change(n, &next);
    struct scene *scene = &next.scene;
    double factor = fmin(scene->width / fmax(fabs(to.x - from.x), 1),
                         scene->height / fmax(fabs(to.y - from.y), 1));
    view_pan(scene, (struct point){(from.x + to.x) / 2, (from.y + to.y) / 2});
    view_zoom(scene, (struct point){0, 0}, factor);
    navigate_mark(n);
    move_to(n, &next, MOTION_GLIDE);
}

/* Ends a change of anything, and frees it. */
static void resolve_to(struct navigator *n, struct location *next, enum motion motion)
{
    struct error error;
    if (location_resolve(next, &error))
        navigate_to(n, next, motion);
    else
        notices_complain(n->notices, &error);
    location_free(next);
}

static void send_home(struct location *location)
{
    scene_go_home(&location->scene);
    location->scene.iterations = ITERATIONS_AUTO;
    location->given &= ~(unsigned)(GIVEN_CENTER | GIVEN_RADIUS);
}

/* One fractal's view and tone mean nothing in another. */
static void start_afresh(struct location *location)
{
    send_home(location);
    location->look.lock = (struct tone_lock){0};
}

void navigate_home(struct navigator *n)
{
    struct location next;
    begin_change(n, &next);
    send_home(&next);
    resolve_to(n, &next, MOTION_GLIDE);
}

void navigate_retreat(struct navigator *n)
{
    if (!n->back.count) {
        struct location home;
        begin_change(n, &home);
        send_home(&home);
        trail_push(&n->back, &home);
        location_free(&home);
    }
    navigate_history(n, false);
}

void navigate_formula(struct navigator *n, enum formula formula)
{
    if (formula == n->location.scene.formula)
        return;
    if (n->remembered[formula].rest) {
        navigate_revisit(n, &n->remembered[formula]);
    } else {
        struct location next;
        location_init(&next);
        next.scene.formula = formula;
        /* A look was chosen for its own sake; a colormap is each fractal's own. */
        if (location_look(&n->location) >= 0 && !n->location.look.palette.is_built_in) {
            next.look = n->location.look;
            next.look.lock = (struct tone_lock){0};
            next.given = GIVEN_COLORMAP;
        }
        resolve_to(n, &next, MOTION_JUMP);
    }
    notices_say(n->notices, "Fractal: %s. %s.", formulas[formula].title,
                formulas[formula].description);
}

void navigate_julia(struct navigator *n, struct point point)
{
    const struct scene *scene = &n->location.scene;
    if (!formula_escapes(scene->formula)) {
        notices_say(n->notices, "Julia: %s has no Julia sets", formulas[scene->formula].title);
        return;
    }
    struct location next;
    begin_change(n, &next);
    next.scene.julia = !scene->julia;
    start_afresh(&next);
    if (!scene->julia) {
        view_place(scene, point, next.scene.constant);
        visit_keep(&n->julia_parent, &n->location);
    } else if (n->julia_parent.rest) {
        struct location parent = {0};
        visit_restore(&n->julia_parent, &parent);
        fit(&parent, n, true);
        if (scene_same_fractal(&parent.scene, &next.scene))
            location_copy(&next, &parent);
        location_free(&parent);
    }
    resolve_to(n, &next, MOTION_JUMP);
}

void navigate_set(struct navigator *n, const struct setting *setting, const char *value)
{
    struct location next;
    begin_change(n, &next);
    next.given &= ~(unsigned)GIVEN_FORMULA;
    location_forget_defaults(&next);
    struct target target = {&next, .open_palette = colormap_open};
    struct error error;
    const struct scene *before = &n->location.scene, *after = &next.scene;
    if (!setting_apply(setting, &target, value, &error)) {
        notices_complain(n->notices, &error);
    } else if (setting->given == GIVEN_FORMULA) {
        navigate_formula(n, after->formula);
    } else {
        /* The old view means nothing in another fractal. */
        if (after->formula != before->formula) {
            next.scene.julia = false;
            next.given &= ~(unsigned)(GIVEN_COLORMAP | GIVEN_AXIS);
        }
        if (after->formula != before->formula || after->julia != before->julia ||
            after->power != before->power || strcmp(after->function, before->function) != 0 ||
            strcmp(after->step, before->step) != 0)
            start_afresh(&next);
        if (*target.warning.text)
            notices_say(n->notices, "%s", target.warning.text);
        resolve_to(n, &next, MOTION_GLIDE);
        return;
    }
    location_free(&next);
}

void navigate_edit(struct navigator *n, const char *lines)
{
    struct location next;
    struct error error;
    char *text = text_format("%s", lines);
    begin_change(n, &next);
    next.given = (next.given | GIVEN_CENTER | GIVEN_RADIUS | GIVEN_AXIS | GIVEN_COLORMAP) &
                 ~(unsigned)GIVEN_FORMULA;
    if (location_read(&next, text, &error)) {
        resolve_to(n, &next, MOTION_GLIDE);
    } else {
        notices_complain(n->notices, &error);
        location_free(&next);
    }
    free(text);
}
