#include "app/window/inset.h"

struct box inset_box(const struct workspace *w, struct box room, float scale)
{
    const struct scene *scene = &w->navigator.location.scene;
    float height = floorf(fminf(room.h / 3, room.w / 4)), width = floorf(height * 4 / 3),
          margin = floorf(10 * scale);
    if (!w->has_inset || !formula_escapes(scene->formula) || scene->julia || height < 8)
        return (struct box){0};
    return (struct box){room.x + room.w - margin - width, room.y + margin, width, height};
}

static void ask_for_set(struct pane *pane, const struct workspace *w, const struct look *look,
                        struct box box)
{
    if (box.w == 0 || (!w->pointer.is_inside && pane->view))
        return;
    if (!pane->explorer) {
        struct engine_options options = {
            .simd = w->options.simd, .threads = w->options.threads, .interactive = true};
        pane_attach(pane, explorer_create(engine_create(&options, &(struct error){0}), w->host.wake,
                                          w->host.context));
    }
    struct location julia;
    location_init(&julia);
    location_copy(&julia, &w->navigator.location);
    view_place(&w->navigator.location.scene, w->pointer.point, julia.scene.constant);
    julia.scene.julia = true;
    julia.scene.width = (int)box.w;
    julia.scene.height = (int)box.h;
    julia.scene.iterations = 1024; /* a glimpse must be quick, wherever the pointer is */
    julia.look = *look;
    julia.sampling = (struct sampling){1};
    scene_go_home(&julia.scene);
    pane_show(pane, &julia, MOTION_JUMP, (struct point){0, 0});
    location_free(&julia);
}

bool inset_update(struct pane *pane, const struct workspace *w, struct box box, double seconds)
{
    struct look look = w->navigator.location.look;
    look.lock = (struct tone_lock){0}; /* which is another fractal's */
    ask_for_set(pane, w, &look, box);
    return pane->explorer && pane_update(pane, &look, seconds);
}

void inset_draw(struct pane *pane, struct painter *painter, struct box box, int height)
{
    SDL_Rect at = {(int)box.x, height - (int)(box.y + box.h), (int)box.w, (int)box.h};
    glEnable(GL_SCISSOR_TEST);
    glScissor(at.x, at.y, at.w, at.h);
    glViewport(at.x, at.y, at.w, at.h);
    pane_draw(pane, painter);
    glDisable(GL_SCISSOR_TEST);
}
