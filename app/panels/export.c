/* The Export tab. It fills in the workspace's order, which the command export-as carries out. */
#include "app/export/dive.h"
#include "app/export/video.h"
#include "app/location/settings.h"
#include "app/panels/tabs.h"

#include <stdlib.h>

static const struct preset {
    const char *name;
    int width, height, dpi;
} presets[] = {{"HD", 1280, 720},
               {"Full HD", 1920, 1080},
               {"4K", 3840, 2160},
               {"8K", 7680, 4320},
               {"Square", 4096, 4096},
               {"Phone", 1440, 3120},
               {"A4 at 300 dpi", 3508, 2480, 300},
               {"A2 at 300 dpi", 7016, 4961, 300},
               {"A0 at 300 dpi", 14043, 9933, 300}};

static void size_compose(struct tools *t, struct export_order *order)
{
    const struct scene *scene = &t->w->navigator.location.scene;
    struct preset choices[1 + COUNT_OF(presets)] = {{"This window", scene->width, scene->height}};
    const char *name = "Your own";
    memcpy(choices + 1, presets, sizeof presets);
    for (const struct preset *p = choices; p < choices + COUNT_OF(choices); p++)
        name = p->width == order->width && p->height == order->height && p->dpi == order->dpi
                   ? p->name
                   : name;
    ui_label("Size", "The picture keeps the view's height");
    if (ui_drop_down_begin("preset", name)) {
        for (const struct preset *p = choices; p < choices + COUNT_OF(choices); p++)
            if (ui_option(p->name, p->name == name, 0)) {
                order->width = p->width;
                order->height = p->height;
                order->dpi = p->dpi;
            }
        ui_drop_down_end();
    }
    char size[32];
    snprintf(size, sizeof size, "%dx%d", order->width, order->height);
    ui_label("Pixels", NULL);
    struct typing typing = ui_field((struct field){"pixels", size});
    struct error error;
    if (typing.is_done && !size_read(typing.text, &order->width, &order->height, &error))
        notices_complain(&t->w->notices, &error);
    else if (typing.is_done && strcmp(typing.text, size) != 0)
        order->dpi = 0;
}

static void number_row(const char *label, const char *tooltip, int *number, int low, int high)
{
    double value = *number;
    ui_label(label, tooltip);
    if (ui_slider(label, &value, low, high, true))
        *number = (int)CLAMP(round(value), low, high);
}

static void picture_compose(struct export_order *order)
{
    ui_label("Format", "Each holds its location, and opens again as this place");
    if (ui_drop_down_begin("format", export_formats[order->format].title)) {
        for (int i = 0; i < EXPORT_FORMAT_COUNT; i++)
            order->format =
                ui_option(export_formats[i].title, i == order->format, 0) ? i : order->format;
        ui_drop_down_end();
    }
    number_row("Antialiasing", "Samples each way, in a pixel that needs them", &order->supersample,
               1, MAX_OVERSAMPLE);
    if (order->format == EXPORT_JPEG)
        number_row("Quality", "Higher is sharper, and larger", &order->quality, 30, 100);
}

static void start_compose(struct tools *t, const struct export_order *order)
{
    struct error error = {""};
    struct scene scene = t->w->navigator.location.scene; /* only borrowed */
    scene.width = order->width;
    scene.height = order->height;
    bool is_possible = !order->is_video || video_can_dive(&scene, &error);
    double seconds = estimator_seconds(&t->w->estimator, order);
    char *estimate = seconds > 0
                         ? text_format("It will take roughly %s.", describe_seconds(seconds).text)
                         : text_format("Timing it…");
    t->w->estimator.is_wanted = is_possible;
    ui_paragraph(is_possible ? estimate
                 : dive_doublings(NULL, &scene) > 0
                     ? error.text
                     : "A video zooms from the home view to this one, so zoom in first.",
                 is_possible ? COLOUR_FAINT : COLOUR_BAD);
    free(estimate);
    if (order->is_video && workspace_is_locked(t->w))
        ui_paragraph("The colours are locked, so they will not follow the zoom.", COLOUR_ACCENT);
    ui_dim_begin(!is_possible);
    if (ui_button("Export…", ui_room().x, BUTTON_MAIN))
        send_line(t, "export-as");
    ui_dim_end();
}

void export_compose(struct tools *t)
{
    struct export_order *order = &t->w->order;
    const struct task *task = saver_exporting(&t->w->saver);
    float width = share_of_row(2);
    for (int is_video = 0; is_video < 2; is_video++) {
        if (is_video)
            ui_same_line();
        if (ui_button(is_video ? "Video" : "Picture", width,
                      is_video == order->is_video ? BUTTON_CHOSEN_TAB : BUTTON_TAB))
            order->is_video = is_video;
    }
    size_compose(t, order);
    if (order->is_video) {
        number_row("Seconds", "From the home view to this one", &order->seconds, 1, 600);
        number_row("Frame rate", "Frames a second", &order->fps, 24, 120);
    } else {
        picture_compose(order);
    }
    ui_rule();
    if (task) {
        ui_progress(task->progress.done, progress_describe(&task->progress, task->began).text);
        if (ui_button("Cancel the export", ui_room().x, BUTTON_PLAIN))
            send_line(t, "stop " EXPORTING_TITLE);
        ui_tooltip("Its finished parts stay, and the same export resumes from them");
    } else {
        start_compose(t, order);
    }
    ui_rule();
    control_button(t, "Save the window's picture", "screenshot", ui_room().x);
    control_button(t, "Save the location…", "save", ui_room().x);
}
