/* Surveys that a subcommand takes ahead of its own work. */
#include "app/cli/cli.h"
#include "app/cli/progress_bar.h"

bool cli_survey(struct survey *survey, const struct location *location,
                const struct options *options, struct error *error)
{
    struct engine *engine = engine_create(
        &(struct engine_options){.simd = options->simd, .threads = options->threads}, error);
    struct plan_request request = look_needs(&location->look, &location->scene);
    request.oversample = location->sampling.supersample;
    bool done = survey_run(survey, engine, &location->scene, request, progress_bar_begin(), error);
    progress_bar_end();
    engine_destroy(engine);
    return done;
}

int cli_lock_colours(struct arguments *arguments)
{
    struct location *location = &arguments->location;
    struct survey survey;
    struct error error;
    if (!arguments->options.lock_colours)
        return EXIT_DONE;
    location->look.lock = (struct tone_lock){0};
    if (!cli_survey(&survey, location, &arguments->options, &error))
        return cli_fail(EXIT_FAILED, &error);
    look_lock(&location->look, &location->scene, &survey);
    for (int i = 0; i < arguments->stop_count; i++)
        arguments->stops[i].look.lock = location->look.lock;
    return EXIT_DONE;
}
