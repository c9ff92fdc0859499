#include "app/cli/cli.h"
#include "app/files/output.h"
#include "app/files/save.h"

#include <errno.h>
#include <stdlib.h>

int cli_put_location(struct arguments *arguments)
{
    const char *path = arguments->options.output, *name = path ? path : "";
    struct survey survey = {arguments->location.scene.iterations};
    struct error error;
    if (path && !output_probe(path, &error))
        return cli_fail(EXIT_BAD_INPUT, &error);
    if (cli_lock_colours(arguments) != EXIT_DONE)
        return EXIT_FAILED;
    if (survey.limit == ITERATIONS_AUTO && name_needs_limit(name) &&
        !cli_survey(&survey, &arguments->location, &arguments->options, &error))
        return cli_fail(EXIT_FAILED, &error);
    cli_note_limit(&survey);
    char *text = location_write_as(&arguments->location, name, survey.limit, &error);
    if (!text) {
        error_prefix(&error, "output");
        return cli_fail(EXIT_BAD_INPUT, &error);
    }
    bool done = path ? output_save_text(path, text, NULL, &error)
                     : (fputs(text, stdout) >= 0 && !fflush(stdout)) ||
                           FAIL(&error, "cannot write: %s", strerror(errno));
    free(text);
    return done ? EXIT_DONE : cli_fail(EXIT_FAILED, &error);
}

int run_info(struct arguments *arguments)
{
    return cli_put_location(arguments);
}
