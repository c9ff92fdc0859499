#include "gpu/driver.h"

#include <dlfcn.h>
#include <string.h>

bool driver_check(const struct driver *driver, const char *symbol, CUresult result,
                  struct error *error)
{
    if (result == CUDA_SUCCESS)
        return true;
    const char *name = NULL, *meaning = "";
    if (driver->error_name(result, &name) != CUDA_SUCCESS || !name)
        name = "an unknown error";
    if (result == CUDA_ERROR_OUT_OF_MEMORY)
        meaning = "the GPU is out of memory: ";
    else if (result == CUDA_ERROR_NO_DEVICE)
        meaning = "there is no CUDA device: ";
    else if (result == CUDA_ERROR_NO_BINARY_FOR_GPU)
        meaning = "this build has no code for the GPU's architecture: ";
    else if (result == CUDA_ERROR_UNSUPPORTED_PTX_VERSION ||
             result == CUDA_ERROR_CALL_REQUIRES_NEWER_DRIVER)
        meaning = "the NVIDIA driver is too old: ";
    return FAIL(error, "%s%s returned %s (%d)", meaning, symbol, name, result);
}

static bool find_symbol(void *library, const char *symbol, void *member, struct error *error)
{
    void *address = dlsym(library, symbol);
    memcpy(member, &address, sizeof address);
    return address || FAIL(error, "the NVIDIA driver is too old: it has no %s", symbol);
}

bool driver_load(struct driver *driver, struct error *error)
{
    void *library = dlopen("libcuda.so.1", RTLD_NOW | RTLD_LOCAL);
    if (!library)
        return FAIL(error, "there is no NVIDIA driver for CUDA (libcuda.so.1 did not load)");
#define LOAD(member, symbol)                                                                       \
    &&find_symbol(library, driver->member##_symbol = #symbol, &driver->member, error)
    if (!(true DRIVER_CALLS(LOAD)) || !DRIVER_TRY(driver, error, version, &driver->cuda_version))
        return false;
    /* Code from a toolkit runs on any driver of the same major version, or a later one. */
    if (driver->cuda_version / 1000 < CUDA_VERSION / 1000)
        return FAIL(
            error, "the NVIDIA driver is too old: it runs CUDA %d.%d, and this build needs %d",
            driver->cuda_version / 1000, driver->cuda_version % 1000 / 10, CUDA_VERSION / 1000);
    return DRIVER_TRY(driver, error, init, 0) &&
           DRIVER_TRY(driver, error, device_count, &driver->devices) &&
           (driver->devices > 0 || FAIL(error, "there is no CUDA device"));
}
