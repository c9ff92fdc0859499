/* What the subcommands that render share. */
#include "app/cli/cli.h"
#include "app/cli/progress_bar.h"
#include "app/engines.h"
#include "app/location/shard.h"

#include <inttypes.h>

void cli_note_limit(const struct survey *survey)
{
    if (survey->too_costly)
        fprintf(stderr,
                "fringe: iterations auto stopped at %lld for cost, so some black pixels may yet "
                "escape; --iterations N goes further\n",
                (long long)survey->limit);
}

static void print_stats(struct engine_stats stats)
{
    printf("samples = %" PRIu64 "\nsamples-on-gpu = %" PRIu64 "\nsamples-on-gpu-wide = %" PRIu64
           "\nbus-bytes = %" PRIu64 "\nseconds-reference = %.4f\nseconds-pixels = %.4f\n",
           stats.samples, stats.samples_on_gpu, stats.samples_wide, stats.bus_bytes,
           stats.seconds_reference, stats.seconds_pixels);
}

int cli_export(const struct options *options, cli_work *work, void *job, const bool *complete)
{
    if (options->shards == 1 && shard_lacks_srun())
        cli_warn(&(struct error){"shard: Slurm has started only this task, so it does the whole "
                                 "job; put srun before the command to use them all"});
    struct error error;
    struct engine_options engine_options = engine_options_for(options);
    struct engine *engine = engine_create(&engine_options, &error);
    engine_keep_orbits(engine, options, false);
    bool done = engine && work(job, engine, progress_bar_begin(), &error);
    progress_bar_end();
    if (done && options->stats)
        print_stats(engine_stats(engine));
    engine_destroy(engine);
    if (done && !*complete)
        fprintf(stderr, "fringe: this shard of %d is done; the last to finish joins the parts\n",
                options->shards);
    return done ? EXIT_DONE : cli_fail(EXIT_FAILED, &error);
}
