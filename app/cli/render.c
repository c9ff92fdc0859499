#include "app/cli/cli.h"
#include "app/cli/progress.h"
#include "app/engines.h"
#include "app/export/picture.h"
#include "app/files/text.h"

static bool check_outputs(const char *const paths[PRODUCT_COUNT], struct error *error)
{
    static const char *const names[PRODUCT_COUNT] = {"output", "counts", "smooth", "final"};
    bool any = false;
    for (int i = 0; i < PRODUCT_COUNT; i++) {
        if (!paths[i])
            continue;
        any = true;
        if (!output_probe(paths[i], error))
            return FAIL_IN(error, "%s", names[i]);
        for (int j = 0; j < i && !output_is_stream(paths[i]); j++)
            if (paths[j] && !strcmp(paths[i], paths[j]))
                return FAIL(error, "%s and %s both name %s", names[j], names[i], paths[i]);
    }
    const char *png = paths[PRODUCT_PNG];
    if (png && !text_ends_with(png, ".png") && !output_is_stream(png))
        return FAIL(error, "output: got \"%.200s\"; it accepts a name that ends in .png", png);
    return any ||
           FAIL(error,
                "render needs an output: -o FILE.png, --counts, --smooth or --final FILE.npy");
}

void cli_say_shard_is_done(const struct options *options)
{
    fprintf(stderr, "fringe: this shard of %d is done; the last to finish joins the parts\n",
            options->shards);
}

int run_render(struct arguments *arguments)
{
    const struct options *options = &arguments->options;
    struct picture_job job = {
        .location = &arguments->location,
        .paths = {options->output, options->counts, options->smooth, options->final},
        .shard = {options->shard, options->shards}};
    struct error error;
    if (!check_outputs(job.paths, &error))
        return cli_fail(EXIT_BAD_INPUT, &error);

    struct engine_options engine_options = engine_options_for(options);
    struct engine *engine = engine_create(&engine_options, &error);
    bool done = engine && picture_export(&job, engine, progress_begin(), &error);
    progress_end();
    engine_destroy(engine);
    if (done && !job.complete)
        cli_say_shard_is_done(options);
    return done ? EXIT_DONE : cli_fail(EXIT_FAILED, &error);
}
