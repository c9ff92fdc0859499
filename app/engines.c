#include "app/engines.h"

#include "gpu/gpu.h"

static void print_notice(void *context, const char *text)
{
    (void)context;
    fprintf(stderr, "fringe: %s\n", text);
}

struct engine_options engine_options_for(const struct options *options)
{
    /* A build without CUDA has nothing to fall back from. */
    bool wanted =
        options->backend == BACKEND_CUDA || (options->backend == BACKEND_AUTO && gpu_is_built);
    return (struct engine_options){.simd = options->simd,
                                   .threads = options->threads,
                                   .open_gpu = wanted ? gpu_open : NULL,
                                   .gpu_required = options->backend == BACKEND_CUDA,
                                   .notice = print_notice};
}
