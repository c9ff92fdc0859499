/* Stands for this folder in a build without it. */
#include "gpu/driver.h"

#include <dlfcn.h>

void cuda_list(struct driver_list *list)
{
    error_set(&list->error, "this build has no CUDA, as it found no nvcc that works; `scripts/run` "
                            "gets one, or says why it cannot");
    list->is_absent = !dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL);
}
