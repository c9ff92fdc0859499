#include "app/window/pane.h"

/* Each is the time in which the rest of the way shrinks by a factor of e. */
#define GLIDE_SECONDS 0.07
#define EASE_SECONDS 0.15
/* Far longer than any first picture takes, unless it needs a slow reference orbit. */
#define STALL_SECONDS 0.5
/* Doublings of a flight from one view to the next. */
#define FLIGHT_LEAST 0.12
#define FLIGHT_MOST 0.5

static void request(struct pane *pane, struct point focus)
{
    pane->request = explorer_request(pane->explorer, pane->view, &pane->needs, focus);
    pane->order = 0;
    pane->requested = clock_seconds();
}

static void drop_polish(struct pane *pane)
{
    if (pane->order)
        explorer_polish(pane->explorer, NULL);
    pane->order = 0;
}

void pane_attach(struct pane *pane, struct explorer *explorer)
{
    explorer_destroy(pane->explorer);
    pane->explorer = explorer;
    if (pane->view)
        request(pane, (struct point){0, 0});
}

void pane_free(struct pane *pane)
{
    explorer_destroy(pane->explorer);
    scene_destroy(pane->view);
    snapshot_free(&pane->snapshot);
    stack_free(&pane->stack);
    if (pane->polished.textures[PATCH_COLOURS])
        glDeleteTextures(PATCH_TEXTURES, pane->polished.textures);
    *pane = (struct pane){0};
}

/* A view that was asked for at every frame would never get sharp. So the camera flies on over the
 * last one, until that is sharp or too far from the scene. Returns whether it did. */
static bool fly_camera(struct pane *pane, const struct scene *scene)
{
    struct affine camera;
    if (pane->jump || !scene_same_fractal(pane->view, scene) ||
        !view_map(pane->view, scene, &camera) || !affine_is_zoom(&camera))
        return false;
    enum phase phase = pane_phase(pane);
    double doublings = log2(camera.m[0]);
    double most = phase == PHASE_STARTING                   ? INFINITY
                  : phase > PHASE_REFINING || doublings < 0 ? FLIGHT_LEAST
                                                            : FLIGHT_MOST;
    if (fabs(doublings) > most)
        return false;
    pane->camera = camera;
    return pane->is_flown = true;
}

void pane_show(struct pane *pane, const struct location *location, enum motion motion,
               struct point focus)
{
    const struct scene *scene = &location->scene;
    struct plan_request needs = look_needs(&location->look, scene);
    if (!sampling_equal(pane->sampling, location->sampling))
        drop_polish(pane);
    pane->sampling = location->sampling;
    /* Samples without the look's channels would be painted as nonsense. */
    bool suits = channels_include(&pane->needs.channels, &needs.channels);
    bool is_same =
        pane->view && needs_are_met(&pane->needs, &needs) && needs_are_met(&needs, &pane->needs);
    if (motion == MOTION_FLY && is_same && fly_camera(pane, scene))
        return;
    if (pane->is_flown)
        pane->camera = AFFINE_IDENTITY;
    pane->is_flown = false;
    if (is_same && scene_equal(pane->view, scene))
        return;
    struct affine back;
    bool near = suits && pane->view && scene_same_fractal(pane->view, scene) &&
                view_map(scene, pane->view, &back) &&
                fabs(log2(fabs(back.m[0]) + fabs(back.m[1]))) < 8 &&
                hypot(back.x, back.y) < 4 * view_corner(scene) * fmax(back.m[0], 1);
    scene_destroy(pane->view);
    pane->view = scene_clone(scene);
    pane->needs = needs;
    request(pane, focus);

    if (motion == MOTION_JUMP || !near) {
        pane->jump = pane->request;
    } else if (!pane->jump) {
        stack_move(&pane->stack, scene);
        struct affine camera = affine_compose(pane->camera, back);
        /* It never trails by so much that the new picture would be a speck, or a blur. */
        if (motion == MOTION_GLIDE && affine_is_zoom(&back) && fabs(log2(camera.m[0])) < 6)
            pane->camera = camera;
    }
}

static bool is_gliding(const struct pane *pane)
{
    return pane->camera.m[0] != 1 || pane->camera.x != 0 || pane->camera.y != 0;
}

static bool is_easing(const struct pane *pane)
{
    return pane->ease > 0 && !pane->held;
}

static void glide(struct pane *pane, double seconds)
{
    /* The scale returns to 1 about the point that the camera leaves in place. */
    struct affine *camera = &pane->camera;
    double left = exp(-seconds / GLIDE_SECONDS), before = camera->m[0], after = pow(before, left);
    double share = fabs(before - 1) > 1e-9 ? (after - 1) / (before - 1) : left;
    *camera = (struct affine){{after, 0, 0, after}, camera->x * share, camera->y * share};
    if (fabs(after - 1) * view_corner(pane->view) + hypot(camera->x, camera->y) < 0.5)
        *camera = AFFINE_IDENTITY;
}

static void take_snapshot(struct pane *pane)
{
    const struct snapshot *snapshot = &pane->snapshot;
    if (snapshot->request < pane->jump || snapshot->phase == PHASE_FAILED)
        return;
    bool fresh = pane->jump || !pane->stack.count;
    if (fresh) {
        stack_clear(&pane->stack);
        pane->jump = 0;
        pane->camera = AFFINE_IDENTITY;
        pane->tone = pane->goal = snapshot->survey.tone;
        pane->ease = 0;
    }
    stack_add(&pane->stack, snapshot, pane->view);
    if (snapshot->phase >= PHASE_REFINING && !tone_equal(&pane->goal, &snapshot->survey.tone)) {
        pane->goal = snapshot->survey.tone;
        pane->ease = 1;
    }
}

static void order_polish(struct pane *pane)
{
    static uint64_t orders;
    if (pane->order || !sampling_needs_polish(pane->sampling) || pane->repainting ||
        pane_phase(pane) != PHASE_FINISHED)
        return;
    pane->polished.serial = 0;
    explorer_polish(pane->explorer,
                    &(struct polish_order){pane->order = ++orders, pane->look, pane->sampling});
}

/* The rows of the polish that was ordered which are done. */
static int polished_rows(const struct pane *pane)
{
    const struct polished *polished = pane->snapshot.polished;
    return polished && polished->order == pane->order ? pane->snapshot.polished_rows : 0;
}

bool pane_update(struct pane *pane, const struct look *look, double seconds)
{
    static uint64_t paints; /* unique across panes, as they share a painter */
    bool moving = pane_is_moving(pane),
         repaint = is_easing(pane) || pane->jump || !pane->stack.count;
    if (pane->stack.count && is_gliding(pane) && !pane->is_flown)
        glide(pane, seconds);
    if (is_easing(pane)) {
        double left = exp(-seconds / EASE_SECONDS);
        pane->ease = pane->ease * left > 0.01 ? pane->ease * left : 0;
        pane->tone = pane->ease > 0 ? tone_mix(&pane->tone, &pane->goal, 1 - left) : pane->goal;
    }
    bool changed = explorer_poll(pane->explorer, &pane->snapshot);
    if (changed) {
        /* Under a lock, the paint depends on the scale of the newest picture. */
        const struct scene *old = pane->stack.count ? pane->stack.layers->snapshot.scene : NULL,
                           *new = pane->snapshot.scene;
        repaint |= look->lock.limit && old && !floatexp_equal(view_pixel(old), view_pixel(new));
        take_snapshot(pane);
    }
    repaint = !pane->jump && (repaint || !look_equal(&pane->look, look));
    if (repaint) {
        pane->look = *look;
        pane->paint = ++paints;
        drop_polish(pane);
    }
    changed |= pane->repainting;
    pane->repainting = pane->cycling || is_easing(pane);
    order_polish(pane);
    return changed || moving;
}

bool pane_is_moving(const struct pane *pane)
{
    return pane->stack.count && (is_gliding(pane) || is_easing(pane) || pane->uploading);
}

enum phase pane_phase(const struct pane *pane)
{
    return pane->snapshot.request == pane->request ? pane->snapshot.phase : PHASE_STARTING;
}

struct shown pane_report(const struct pane *pane)
{
    enum phase phase = pane_phase(pane);
    return (struct shown){.phase = phase,
                          .snapshot = &pane->snapshot,
                          .progress = explorer_progress(pane->explorer),
                          .requested = pane->requested,
                          .is_stalled = phase == PHASE_STARTING &&
                                        clock_seconds() > pane->requested + STALL_SECONDS,
                          .is_polishing = pane->order && polished_rows(pane) < pane->view->height};
}

void pane_upload(struct pane *pane)
{
    pane->uploading = stack_upload(&pane->stack);
    int rows = polished_rows(pane);
    if (rows && (uint64_t)rows != pane->polished.serial)
        painter_upload_colours(&pane->polished, pane->snapshot.polished->rgb, pane->view->width,
                               rows);
}

void pane_arrange(struct pane *pane)
{
    stack_arrange(&pane->stack, pane->camera, pane->view->width, pane->view->height);
}

void pane_colour(struct pane *pane, struct painter *painter)
{
    if (!pane->stack.count)
        return;
    struct paint paint = paint_make(&pane->look, pane->stack.layers[0].snapshot.scene,
                                    &(struct survey){0, pane->tone});
    for (struct draw *draw = pane->stack.draws; draw < pane->stack.draws + pane->stack.draw_count;
         draw++) {
        draw->colouring.paint = pane->paint;
        draw->colouring.draft = pane->repainting;
        painter_colour(painter, draw->patch, &paint, draw->colouring);
    }
}

void pane_draw(struct pane *pane, struct painter *painter)
{
    /* Where nothing has arrived, the colour of the lowest counts is the best guess. */
    double ground[3] = {16, 18, 28}, place = pane->look.offset - 2 * floor(pane->look.offset / 2);
    if (pane->stack.count)
        look_gradient_at(&pane->look,
                         pane->look.palette.cyclic ? fmod(place, 1) : 1 - fabs(place - 1), ground);
    glClearColor((float)ground[0] / 255, (float)ground[1] / 255, (float)ground[2] / 255, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    for (size_t i = 0; i < pane->stack.draw_count; i++)
        painter_stamp(painter, pane->stack.draws[i].patch, &pane->stack.draws[i].place);
    if (polished_rows(pane) && pane->polished.serial && !is_gliding(pane)) {
        double share = (double)pane->polished.serial / pane->view->height;
        painter_stamp(painter, &pane->polished, &(struct affine){{2, 0, 0, -2 * share}, -1, 1});
    }
}
