#include "app/cli/cli.h"

#include "app/export/route.h"
#include "app/files/palettes.h"
#include "app/signals.h"
#include "gpu/timeout.h"
#include "render/engine/engine.h"
#include "render/scene/check.h"

#include <signal.h>
#include <stdlib.h>

struct flag {
    const struct setting *setting;
    const char *value;
};

int cli_fail(int status, const struct error *error)
{
    fprintf(stderr, "fringe: %s\n", error->text);
    return status;
}

void cli_warn(const struct error *warning)
{
    if (*warning->text)
        fprintf(stderr, "fringe: warning: %s\n", warning->text);
}

/* Reads the flag at words[*at], and moves past it and its value. */
static bool read_flag(struct flag *flag, const struct subcommand *subcommand, int count,
                      char **words, int *at, struct error *error)
{
    const char *word = words[(*at)++], *equals = strchr(word, '=');
    char name[64] = "output";
    if (strcmp(word, "-o") != 0)
        snprintf(name, sizeof name, "%.*s", (int)strcspn(word + 2, "="),
                 word[1] == '-' ? word + 2 : "");
    if (!(flag->setting = setting_find(name, subcommand->scope)))
        return FAIL(error,
                    setting_find(name, ~0) ? "%.60s is not for this command; see --help"
                                           : "unknown setting %.60s; see --help",
                    word);
    if (!flag->setting->value)
        flag->value = "";
    else if (equals || *at < count)
        flag->value = equals ? equals + 1 : words[(*at)++];
    else
        return FAIL(error, "%s: it needs a value, %s", name, flag->setting->value);
    return true;
}

static bool open_location(struct arguments *arguments, const struct subcommand *subcommand,
                          const char *name, struct error *error)
{
    struct import import;
    import_init(&import, arguments->options.entry);
    bool opened = import_location(&import, name, error);
    if (opened && import.palette_only) {
        arguments->location.look.palette = import.location.look.palette;
        arguments->location.given = GIVEN_COLORMAP;
    } else if (opened) {
        location_copy(&arguments->location, &import.location);
        /* So that flags can change the formula. */
        arguments->location.given &= ~(unsigned)GIVEN_FORMULA;
        location_forget_defaults(&arguments->location);
    } else if (import.entry_count && subcommand->scope & FOR_WINDOW && !import.entry) {
        arguments->choose_from = name;
        opened = true;
    } else {
        for (int i = 0; i < import.entry_count; i++)
            fprintf(stderr, "%4d  %s\n", i + 1, import.entries[i]);
    }
    arguments->warning = import.warning;
    import_free(&import);
    return opened;
}

/* The run's settings can choose within the file, a look overrides that, and the location's other
 * settings override both. */
enum turn { TURN_RUN, TURN_LOOK, TURN_LOCATION };

static enum turn turn_of(const struct setting *setting)
{
    if (!(setting->scope & FOR_LOCATION))
        return TURN_RUN;
    return strcmp(setting->name, "look") ? TURN_LOCATION : TURN_LOOK;
}

static bool apply_flags(struct arguments *arguments, const struct flag *flags, enum turn turn,
                        struct error *error)
{
    struct target target = {&arguments->location, &arguments->options, colormap_open};
    for (; flags->setting; flags++)
        if (turn_of(flags->setting) == turn &&
            !setting_apply(flags->setting, &target, flags->value, error))
            return false;
    if (*target.warning.text)
        arguments->warning = target.warning;
    return true;
}

/* The flags apply to every location. */
static bool make_location(struct arguments *arguments, const struct subcommand *subcommand,
                          const struct flag *flags, const char *name, struct error *error)
{
    location_free(&arguments->location);
    location_init(&arguments->location);
    arguments->warning = (struct error){0};
    bool valid = (!name || open_location(arguments, subcommand, name, error)) &&
                 apply_flags(arguments, flags, TURN_LOOK, error) &&
                 apply_flags(arguments, flags, TURN_LOCATION, error) &&
                 location_resolve(&arguments->location, error);
    if (valid && !*arguments->warning.text)
        scene_is_exact(&arguments->location.scene, &arguments->warning);
    if (valid)
        cli_warn(&arguments->warning);
    return valid;
}

/* Those that say where a location is. In a video they are of the last one only. */
static bool places_the_view(const struct setting *setting)
{
    return setting->given & (GIVEN_CENTER | GIVEN_RADIUS);
}

/* Reads a video's locations. Each takes the last one's size, and its way up. */
static bool make_stops(struct arguments *arguments, const struct subcommand *subcommand,
                       const struct flag *flags, const char *const *names, int count,
                       struct error *error)
{
    if (count > ROUTE_MAX_STOPS)
        return FAIL(error, "a video accepts up to %d locations", ROUTE_MAX_STOPS);
    size_t flag_count = 0, kept = 0;
    while (flags[flag_count].setting)
        flag_count++;
    struct flag *shared = allocate(flag_count + 1, sizeof *shared);
    for (const struct flag *flag = flags; flag->setting; flag++)
        if (!places_the_view(flag->setting))
            shared[kept++] = *flag;
    bool valid = true;
    arguments->stops = allocate((size_t)count, sizeof *arguments->stops);
    for (int i = 0; valid && i < count; i++) {
        valid =
            make_location(arguments, subcommand, i < count - 1 ? shared : flags, names[i], error);
        location_copy(&arguments->stops[arguments->stop_count++], &arguments->location);
    }
    for (int i = 0; valid && i < count - 1; i++) {
        struct scene *scene = &arguments->stops[i].scene;
        scene->width = arguments->location.scene.width;
        scene->height = arguments->location.scene.height;
        scene->axis_down = arguments->location.scene.axis_down;
        valid = scene_check(scene, error);
    }
    free(shared);
    return valid;
}

static bool parse(struct arguments *arguments, const struct subcommand *subcommand, int count,
                  char **words, struct error *error)
{
    struct flag *flags = allocate((size_t)count + 1, sizeof *flags), *flag = flags;
    const char **names = allocate((size_t)count + 2, sizeof *names); /* the first is --from's */
    int named = 0,
        most = subcommand->scope & FOR_VIDEO ? count : (subcommand->scope & FOR_LOCATION) != 0;
    bool valid = true, only_names = false;
    for (int at = 0; valid && at < count;) {
        if (!only_names && !strcmp(words[at], "--")) {
            only_names = true;
            at++;
        } else if (!only_names && words[at][0] == '-' && words[at][1])
            valid = read_flag(flag++, subcommand, count, words, &at, error);
        else if (named == most)
            valid = FAIL(error, "unexpected \"%.60s\"; see --help", words[at]);
        else
            names[++named] = words[at++];
    }
    valid = valid && apply_flags(arguments, flags, TURN_RUN, error);
    bool has_from = (names[0] = arguments->options.from);
    if (valid && subcommand->scope & FOR_VIDEO)
        valid = make_stops(arguments, subcommand, flags, names + !has_from,
                           MAX(named, 1) + has_from, error);
    else if (valid)
        valid = make_location(arguments, subcommand, flags, names[1], error);
    free(names);
    free(flags);
    return valid;
}

int cli_run(const struct subcommand *subcommand, int count, char **words)
{
    /* Both then fail the write instead, which is reported and cleaned up after. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    signals_handle(NULL, NULL);
    struct arguments arguments = {.options.ease = -1};
    struct error error;
    location_init(&arguments.location);
    int status = parse(&arguments, subcommand, count, words, &error)
                     ? subcommand->run(&arguments)
                     : cli_fail(EXIT_BAD_INPUT, &error);
    for (int i = 0; i < arguments.stop_count; i++)
        location_free(&arguments.stops[i]);
    free(arguments.stops);
    location_free(&arguments.location);
    /* A GPU may still be opening or closing, and that is not worth a wait. */
    if (!engines_await(FRINGE_SANITIZED ? 1 : 0) || timeouts_left_threads())
        _Exit(fflush(NULL) ? EXIT_FAILED : status);
    return status;
}
