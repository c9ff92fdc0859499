/* Stands for gpu/ in a build without nvcc. */
#include "gpu/gpu.h"

#define CAUSE "this build has no CUDA; install the toolkit and build again"

const bool gpu_is_built = false;

struct backend *gpu_open(const struct engine_options *options, struct error *error)
{
    (void)options;
    error_set(error, CAUSE);
    return NULL;
}

bool gpu_report(FILE *out, const struct engine_options *options, bool check)
{
    (void)options;
    (void)check;
    fputs("cuda: unusable: " CAUSE "\n", out);
    return false;
}
