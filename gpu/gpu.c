#include "gpu/gpu.h"

#include "gpu/probe.h"

const bool gpu_is_built = true;

struct backend *gpu_open(const struct engine_options *options, struct error *error)
{
    struct driver driver;
    if (!driver_load(&driver, error))
        return NULL;
    /* The driver lists the fastest device first. */
    for (int ordinal = 0; ordinal < driver.devices; ordinal++) {
        struct device *device = device_open(&driver, ordinal, error);
        if (!device)
            continue;
        if (probe_agrees(device, options, error) &&
            (options->gpu_required || probe_race(device, options, error)))
            return &device->backend;
        device->backend.close(&device->backend);
    }
    return NULL;
}

bool gpu_report(FILE *out, const struct engine_options *options, bool check)
{
    struct driver driver;
    struct error error;
    if (!driver_load(&driver, &error)) {
        fprintf(out, "cuda: unusable: %s\n", error.text);
        return false;
    }
    bool usable = false, agreed = true;
    for (int ordinal = 0; ordinal < driver.devices; ordinal++) {
        struct device *device = device_open(&driver, ordinal, &error);
        fprintf(out, "cuda %d: ", ordinal);
        if (device)
            fprintf(out, "%s, compute %d.%d, doubles at 1/%d, driver %d.%d; ", device->backend.name,
                    device->architecture / 10, device->architecture % 10, device->double_ratio,
                    driver.cuda_version / 1000, driver.cuda_version % 1000 / 10);
        if (!device || !probe_agrees(device, options, &error)) {
            fprintf(out, "unusable: %s\n", error.text);
        } else {
            usable = true;
            if (probe_race(device, options, &error))
                fputs("usable\n", out);
            else
                fprintf(out, "usable with --backend cuda; auto passes it over: %s\n", error.text);
        }
        if (device && check)
            agreed &= probe_report(device, options, out);
        if (device)
            device->backend.close(&device->backend);
    }
    return usable && agreed;
}
