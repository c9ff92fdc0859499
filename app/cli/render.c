#include "app/cli/cli.h"
#include "app/export/picture.h"

static bool check_outputs(const char *const paths[PRODUCT_COUNT], struct error *error)
{
    static const char *const names[PRODUCT_COUNT] = {"output", "counts", "smooth", "final",
                                                     "periods"};
    bool any = false;
    for (int i = 0; i < PRODUCT_COUNT; i++) {
        if (!paths[i])
            continue;
        any = true;
        if (!output_probe(paths[i], error))
            return FAIL_IN(error, "%s", names[i]);
        for (int j = 0; j < i; j++)
            if (paths[j] && outputs_collide(paths[i], paths[j]))
                return FAIL(error, "%s and %s both name %s", names[j], names[i], paths[i]);
    }
    return any || FAIL(error, "render needs an output: -o FILE.png, or --counts, --smooth, --final "
                              "or --periods FILE.npy");
}

static bool choose_format(struct picture_job *job, const struct options *options,
                          struct error *error)
{
    if (!options->output)
        return options->dpi == 0 ||
               FAIL(error, "--dpi is for a picture: -o FILE.png, .jpg or .exr");
    if (!picture_format_choose(&job->format, options->output, options->bits, options->quality,
                               &job->location->scene, error))
        return FAIL_IN(error, "output");
    job->format.dpi = options->dpi;
    return true;
}

static bool work(void *job, struct engine *engine, struct progress *progress, struct error *error)
{
    return picture_export(job, engine, progress, error);
}

int run_render(struct arguments *arguments)
{
    const struct options *options = &arguments->options;
    struct picture_job job = {.location = &arguments->location,
                              .paths = {options->output, options->counts, options->smooth,
                                        options->final, options->periods},
                              .shard = {options->shard, options->shards}};
    struct error error;
    if (!check_outputs(job.paths, &error) || !choose_format(&job, options, &error))
        return cli_fail(EXIT_BAD_INPUT, &error);
    if (cli_lock_colours(arguments) != EXIT_DONE)
        return EXIT_FAILED;
    int status = cli_export(options, work, &job, &job.complete);
    if (status == EXIT_DONE)
        cli_note_limit(&job.found);
    return status;
}
