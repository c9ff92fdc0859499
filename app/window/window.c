#include "app/window/window.h"

#include "app/panels/toolkit.h"
#include "app/window/inset.h"
#include "app/workspace/dispatch.h"

#define SHORTEST_FRAME 0.004 /* where there is no vertical sync to wait for */
#define PROGRESS_FRAME 0.033 /* when only tiles arrive */
#define PROGRESS_TICK 0.1    /* for the status line, when not even they do */
#define LONGEST_STEP 0.25    /* of an animation, on a slow frame */

static void wake(void *context)
{
    struct window *window = context;
    if (!atomic_exchange(&window->woken, true))
        SDL_PushEvent(&(SDL_Event){.type = window->wake_event});
}

static void attach(void *context, struct engine *engine)
{
    pane_attach(&((struct window *)context)->pane, explorer_create(engine, wake, context));
}

static void resize(void *context, int width, int height)
{
    struct window *window = context;
    SDL_Point size = sizing_around(&window->sizing, width, height);
    if (MAX(width, height) > LARGEST_WINDOW)
        notices_say(&window->workspace->notices,
                    "size: the window accepts up to %d a side; export takes any size",
                    LARGEST_WINDOW);
    else
        SDL_SetWindowSize(window->screen.window, size.x, size.y);
}

static void full_screen(void *context, bool toggle)
{
    SDL_Window *window = ((struct window *)context)->screen.window;
    bool enters = toggle && !(SDL_GetWindowFlags(window) & SDL_WINDOW_FULLSCREEN);
    SDL_SetWindowFullscreen(window, enters ? SDL_WINDOW_FULLSCREEN_DESKTOP : 0);
}

static bool copy(const char *text)
{
    return !SDL_SetClipboardText(text);
}

static char *paste(void)
{
    char *pasted = SDL_GetClipboardText(), *text = text_format("%s", pasted);
    SDL_free(pasted);
    return text;
}

static struct layout layout_of(const struct window *window)
{
    return layout_of_window(window->workspace, window->sizing.scale, window->sizing.width,
                            window->sizing.height);
}

/* Shows any change of the location, and tells the workspace how the picture stands. */
static void synchronise(struct window *window)
{
    struct workspace *w = window->workspace;
    struct navigator *navigator = &w->navigator;
    const struct scene *scene = &navigator->location.scene, *before = window->pane.view;
    struct layout layout = layout_of(window);
    if (scene->width != (int)layout.picture.w || scene->height != (int)layout.picture.h)
        navigator_resize(navigator, (int)layout.picture.w, (int)layout.picture.h);
    if (window->panels) {
        panels_surround(window->panels)->layout = layout;
        panels_surround(window->panels)->scale = window->sizing.scale;
    }
    if (!before || !scene_same_fractal(before, scene)) {
        char title[64];
        snprintf(title, sizeof title, "Fringe - %s%s", formulas[scene->formula].title,
                 scene->julia ? " Julia set" : "");
        SDL_SetWindowTitle(window->screen.window, title);
    }
    if (!before || w->shown.version != navigator->version) {
        pane_show(&window->pane, &navigator->location, navigator->motion,
                  flight_is_moving(&w->flight) ? w->flight.about : w->pointer.point);
        navigator->motion = MOTION_FLY;
        window->pace.dirty = true;
    }
    w->shown = pane_report(&window->pane);
    w->shown.version = navigator->version;
}

static void measure(struct window *window)
{
    sizing_measure(&window->sizing);
    window->input.pixel_ratio = window->sizing.pixel_ratio;
}

bool window_connect(struct window *window, struct error *error)
{
    if (!workspace_set_options(window->workspace, &window->workspace->options, error))
        return false;
    measure(window);
    synchronise(window); /* the first picture is computed while the shaders compile */
    if (!(window->painter = painter_create(error)) ||
        !(window->panels = panels_create(window->workspace, error)))
        return false;
    window->input.panels = window->panels;
    synchronise(window);
    window_arrange(window);
    return true;
}

void window_disconnect(struct window *window)
{
    pane_free(&window->inset);
    pane_free(&window->pane);
    panels_destroy(window->panels);
    window->panels = NULL;
    painter_destroy(window->painter);
}

struct window *window_open(const struct location *location, const struct options *options,
                           struct error *error)
{
    struct window *window = allocate(1, sizeof *window);
    struct workspace *w = window->workspace = window->input.w = workspace_create(
        (struct host){window, wake, attach, resize, full_screen, copy, paste}, location);
    struct arrangement *arrangement = &w->memory.arrangement;
    window->sizing = (struct sizing){&window->screen, w};
    w->options = *options;
    if (options->screenshot_dir)
        saver_set_folder(&w->saver, options->screenshot_dir);
    w->wants_lock = options->lock_colours;
    bool opened = screen_open(&window->screen, error);
    window->wake_event = SDL_RegisterEvents(1);
    if (opened)
        sizing_show(&window->sizing, location);
    if (!opened || !window_connect(window, error)) {
        window_close(window);
        return NULL;
    }
    window->pace.last_update = clock_seconds();
    SDL_StartTextInput();
    notices_say(&w->notices, "Drag to move, scroll to zoom, or press g to be flown. %s%s.",
                arrangement->is_bare ? "Tab shows the panels" : "F1 shows help",
                w->memory.last_view.rest ? ", and r resumes your last view" : "");
    w->notices.each->until += 3;
    if (lock_is_chosen(&location->look.lock) && !w->wants_lock)
        notices_say(&w->notices, LOCKED_NOTICE);
    return window;
}

void window_close(struct window *window)
{
    if (window->screen.window)
        SDL_HideWindow(window->screen.window);
    window_disconnect(window);
    workspace_destroy(window->workspace);
    screen_close(&window->screen);
    free(window);
}

static void on_window(struct window *window, const SDL_WindowEvent *event)
{
    struct arrangement *arrangement = &window->workspace->memory.arrangement;
    Uint32 flags = SDL_GetWindowFlags(window->screen.window);
    bool is_first =
        event->data1 == window->sizing.first_size.x && event->data2 == window->sizing.first_size.y;
    if (event->event == SDL_WINDOWEVENT_SIZE_CHANGED && !(flags & SDL_WINDOW_FULLSCREEN) &&
        !is_first) {
        window->sizing.first_size = (SDL_Point){0};
        arrangement->width = event->data1;
        arrangement->height = event->data2;
    }
    if (event->event == SDL_WINDOWEVENT_SIZE_CHANGED ||
        event->event == SDL_WINDOWEVENT_DISPLAY_CHANGED)
        measure(window);
    window->pace.hidden = flags & (SDL_WINDOW_MINIMIZED | SDL_WINDOW_HIDDEN);
}

void window_handle(struct window *window, const SDL_Event *event)
{
    if (event->type == SDL_WINDOWEVENT)
        on_window(window, &event->window);
    window->pace.dirty |= input_handle(&window->input, event);
    synchronise(window);
}

static struct box inset_of(const struct window *window)
{
    return inset_box(window->workspace, layout_of(window).picture, window->sizing.scale);
}

void window_update(struct window *window)
{
    struct workspace *w = window->workspace;
    struct pace *pace = &window->pace;
    /* An animation that begins after a sleep begins from its start. */
    double now = clock_seconds(),
           seconds = fmin(now - pace->last_update, pace->animating ? LONGEST_STEP : 0.016);
    pace->last_update = now;
    window->woken = false;

    pace->dirty |= panels_notice_pointer(window->panels) || pane_is_moving(&window->pane);
    input_report(&window->input);
    synchronise(window);
    window->pane.cycling = window->inset.cycling = w->is_cycling;
    window->pane.held = window->input.drag == DRAG_PAN && window->input.dragged;
    pace->stale |= pane_update(&window->pane, &w->navigator.location.look, seconds);
    synchronise(window);
    pace->dirty |= workspace_update(w, seconds);
    command_take_answer(w);
    synchronise(window);
    pace->stale |= inset_update(&window->inset, w, inset_of(window), seconds);
    pace->animating = pane_is_moving(&window->pane) || workspace_is_animated(w);
}

void window_upload(struct window *window)
{
    pane_upload(&window->pane);
    pane_upload(&window->inset);
}

void window_arrange(struct window *window)
{
    struct surround *surround = panels_surround(window->panels);
    uint64_t version = window->workspace->navigator.version;
    surround->inset = inset_of(window);
    surround->drag = input_box(&window->input);
    pane_arrange(&window->pane);
    if (surround->inset.w > 0 && window->inset.view)
        pane_arrange(&window->inset);
    panels_compose(window->panels);
    /* A control may have changed the location, or shown or hidden a panel. */
    struct box picture = layout_of(window).picture;
    if (version != window->workspace->navigator.version ||
        picture.w != surround->layout.picture.w || picture.h != surround->layout.picture.h)
        wake(window);
}

void window_draw_picture(struct window *window)
{
    struct box picture = panels_surround(window->panels)->layout.picture;
    glViewport((int)picture.x, window->sizing.height - (int)(picture.y + picture.h), (int)picture.w,
               (int)picture.h);
    pane_draw(&window->pane, window->painter);
}

void window_present(struct window *window)
{
    struct box box = panels_surround(window->panels)->inset;
    bool inset = box.w > 0 && window->inset.view;
    pane_colour(&window->pane, window->painter);
    if (inset)
        pane_colour(&window->inset, window->painter);
    window_draw_picture(window);
    if (inset)
        inset_draw(&window->inset, window->painter, box, window->sizing.height);
    glViewport(0, 0, window->sizing.width, window->sizing.height);
    toolkit_draw();
    SDL_GL_SwapWindow(window->screen.window);
    window->pace.dirty = window->pace.stale = false;
    struct error error;
    if (!painter_check(window->painter, &error))
        notices_complain(&window->workspace->notices, &error);
}

/* When the next frame is due; infinite if nothing will change by itself. */
static double next_frame(const struct window *window)
{
    const struct pace *pace = &window->pace;
    if (pace->hidden)
        return INFINITY;
    if (pace->dirty || pace->animating || pane_is_moving(&window->pane))
        return pace->last_frame + SHORTEST_FRAME;
    /* Where drawing is done in software, it takes its time from the render. */
    double pause = pace->frame_cost * 4;
    if (pace->stale || pane_is_moving(&window->inset))
        return pace->last_frame +
               (pane_phase(&window->pane) == PHASE_FINISHED ? 0 : fmax(PROGRESS_FRAME, pause));
    bool busy =
        pane_phase(&window->pane) < PHASE_FINISHED || tasks_are_shown(&window->workspace->tasks);
    return busy ? pace->last_frame + fmax(PROGRESS_TICK, 2 * pause) : INFINITY;
}

static bool wait_for_event(const struct window *window, SDL_Event *event)
{
    double due = fmin(next_frame(window), workspace_next_update(window->workspace));
    return isinf(due)
               ? SDL_WaitEvent(event)
               : SDL_WaitEventTimeout(event, (int)ceil(fmax(due - clock_seconds(), 0) * 1000));
}

void window_run(struct window *window)
{
    const struct quitting *quitting = &window->workspace->quitting;
    while (!quitting->is_done) {
        SDL_Event event;
        for (bool more = wait_for_event(window, &event); more && !quitting->is_done;
             more = SDL_PollEvent(&event))
            window_handle(window, &event);
        window_update(window);
        double began = clock_seconds();
        if (next_frame(window) > began)
            continue;
        window_upload(window);
        window_arrange(window);
        window_present(window);
        window->pace.last_frame = began;
        window->pace.frame_cost = fmin(clock_seconds() - began, 0.1);
    }
}
