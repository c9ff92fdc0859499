#include "app/workspace/dispatch.h"

#include "app/location/settings.h"
#include "app/location/text.h"

#include <stdlib.h>

static void run_command(struct workspace *w, const struct command *command, const char *argument)
{
    if (command->argument && !*argument) /* then ask for it */
    {
        argument = command->name;
        command = command_find("command");
    }
    command->run(w, command->parameter, argument);
}

static void set_option(struct workspace *w, const struct setting *setting, const char *value)
{
    struct options options = w->options;
    struct error error;
    options.screenshot_dir = NULL;
    if (!setting_apply(setting, &(struct target){.options = &options}, value, &error)) {
        notices_complain(&w->notices, &error);
    } else if (options.screenshot_dir) {
        saver_set_folder(&w->saver, options.screenshot_dir);
        notices_say(&w->notices, "%s: %s", setting->name, value);
    } else {
        workspace_change_options(w, &options, text_format("%s: %s", setting->name, value));
    }
}

static void set_size(struct workspace *w, const char *value)
{
    int width, height;
    struct error error;
    if (size_read(value, &width, &height, &error))
        w->host.resize(w->host.context, width, height);
    else
        notices_complain(&w->notices, &error);
}

static void describe(struct workspace *w, const struct setting *setting)
{
    char *value = setting->write ? setting->write(setting, &w->navigator.location) : NULL;
    notices_say(&w->notices, "%s: %s. %s%s", setting->name, setting->help, value ? "Now " : "",
                value ? value : "");
    free(value);
}

void command_run(struct workspace *w, const char *line)
{
    /* A flag, or a line of a file, works too. */
    line += strspn(line, " -");
    size_t length = strcspn(line, " =");
    char *name = text_format("%.*s", (int)length, line),
         *rest = text_format("%s", line + length + strspn(line + length, " ="));
    const char *argument = text_trim(rest);
    const struct command *command = command_find(name);
    const struct setting *setting = setting_find(name, FOR_LOCATION | FOR_WINDOW);
    struct error error;
    if (command) {
        run_command(w, command, argument);
    } else if (setting && !*argument) {
        describe(w, setting);
    } else if (setting && setting->given == GIVEN_SIZE) {
        set_size(w, argument);
    } else if (setting && setting->scope & FOR_LOCATION) {
        navigate_set(&w->navigator, setting, argument);
    } else if (setting) {
        set_option(w, setting, argument);
    } else if (*name) {
        error_set(&error, "\"%.40s\" is not a command or a setting; Enter and then Tab lists them",
                  name);
        notices_complain(&w->notices, &error);
    }
    free(name);
    free(rest);
}

void command_run_key(struct workspace *w, const char *key)
{
    size_t length = strlen(key);
    for (const struct command *command = commands; command->name; command++)
        for (const char *at = command->keys; *at; at += strspn(at, " ")) {
            size_t span = strcspn(at, " ");
            if (span == length && !strncmp(at, key, length))
                run_command(w, command, "");
            at += span;
        }
}

void command_pick(struct workspace *w, int item)
{
    if (item < 0 || item >= w->menu.count)
        return;
    /* Colormaps and looks are for comparing, so those menus stay. */
    char *line = text_format("%s", w->menu.items[item].command);
    if (w->menu.kind != MENU_COLORMAPS && w->menu.kind != MENU_LOOKS)
        menu_close(&w->menu);
    command_run(w, line);
    free(line);
}

void command_take_answer(struct workspace *w)
{
    if (!w->chooser.answer)
        return;
    const struct command *command = command_find(w->chooser.command);
    char *path = text_format("%s", w->chooser.answer);
    bool may_replace = w->chooser.may_replace;
    chooser_close(&w->chooser);
    command->run(w, may_replace, path);
    free(path);
}
