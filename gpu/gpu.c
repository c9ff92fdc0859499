#include "gpu/gpu.h"

#include "gpu/device.h"
#include "gpu/pci.h"
#include "gpu/timeout.h"

#include <stdlib.h>

/* For a driver to list its devices, or close one; and in a report, to compile and run its first
 * kernel. */
#define LIST_SECONDS 15
#define CHECK_SECONDS 30

/* Devices are numbered through these, in this order. */
static const struct api {
    const char *name;
    void (*list)(struct driver_list *list);
} apis[] = {{"cuda", cuda_list}, {"opencl", opencl_list}};

static bool is_named(const struct engine_options *options, const char *api)
{
    return !options->api || !strcmp(options->api, api);
}

struct listing {
    const struct api *api;
    struct driver_list list;
};

static void run_listing(void *context)
{
    struct listing *listing = context;
    listing->api->list(&listing->list);
}

static struct driver_list list_drivers(const struct api *api)
{
    struct listing *listing = allocate(1, sizeof *listing);
    struct driver_list list = {0};
    listing->api = api;
    if (run_with_timeout(run_listing, listing, LIST_SECONDS)) {
        list = listing->list;
        free(listing);
    } else {
        error_set(&list.error, "the %s driver had not listed its devices after %d s", api->name,
                  LIST_SECONDS);
    }
    return list;
}

static bool has_usable_gpu(const struct driver_list *list)
{
    bool any = false;
    for (int i = 0; i < list->count; i++)
        any |= !list->drivers[i]->is_cpu && !*list->drivers[i]->unusable.text;
    return any;
}

/* Takes over the driver. NULL if it is unusable. */
static struct device *try_driver(struct driver *driver, const struct engine_options *options,
                                 bool check, struct error *error)
{
    bool usable = !*driver->unusable.text || FAIL(error, "%s", driver->unusable.text);
    struct device *device = device_create(driver, options->simd);
    if (usable && (!check || device_check(device, error)))
        return device;
    device->destroy(device);
    return NULL;
}

static bool is_wanted(const struct driver *driver, int number, const struct engine_options *options,
                      const struct driver_list *list)
{
    if (options->device_number)
        return number == options->device_number && is_named(options, driver->api);
    return !driver->is_cpu || (options->api && !has_usable_gpu(list));
}

/* An NVIDIA card shows through both APIs. Gives its OpenCL to the device that has its CUDA, if
 * there is one, and returns whether it did. */
static bool pair_with_cuda(struct driver *driver, struct device *const *devices, int cuda_count)
{
    for (int i = 0; driver->is_nvidia && i < cuda_count; i++)
        if (device_take_fallback(devices[i], driver))
            return true;
    return false;
}

/* For a machine where no driver offered a card. It leaves the error empty if there is no card. */
static void explain_absence(const struct driver_list *cuda, struct error *error)
{
    unsigned vendor = pci_best_vendor(PCI_FOLDER);
    if (vendor == VENDOR_NVIDIA)
        *error = cuda->error;
    else if (vendor)
        error_set(error,
                  "no OpenCL driver offers the %s graphics, which needs its maker's or Mesa's",
                  vendor == VENDOR_AMD ? "AMD" : "Intel");
}

int gpu_find(const struct engine_options *options, struct device *devices[MAX_DEVICES],
             struct error *error)
{
    struct driver_list lists[COUNT_OF(apis)] = {0};
    bool checks = options->gpu_required && !options->interactive;
    int count = 0, number = 0;
    *error = (struct error){""};
    for (const struct api *api = apis; api < apis + COUNT_OF(apis); api++) {
        struct driver_list *list = &lists[api - apis];
        const int cuda_count = count;
        if (options->device_number ? number >= options->device_number
                                   : !is_named(options, api->name))
            continue;
        *list = list_drivers(api);
        if (!list->count && is_named(options, api->name) && (options->api || !list->is_absent))
            *error = list->error;
        bool wanted[MAX_DRIVERS] = {false};
        for (int i = 0; i < list->count; i++)
            wanted[i] = is_wanted(list->drivers[i], ++number, options, list);
        for (int i = 0; i < list->count; i++) {
            struct driver *driver = list->drivers[i];
            if (wanted[i] && pair_with_cuda(driver, devices, cuda_count))
                continue;
            if (!wanted[i] || count == MAX_DEVICES)
                free(driver);
            else if ((devices[count] = try_driver(driver, options, checks, error)))
                count++;
        }
    }
    if (!count && options->device_number && !*error->text)
        error_set(error, "device: there is no %s%sdevice %d; `fringe devices` lists them",
                  options->api ? options->api : "", options->api ? " " : "",
                  options->device_number - 1);
    if (!count && options->interactive && !*error->text)
        explain_absence(&lists[0], error);
    const struct error cause = *error, *hint = &lists[COUNT_OF(apis) - 1].hint;
    if (!count && *cause.text && *hint->text)
        error_set(error, "%s; %s", cause.text, hint->text);
    return count;
}

struct trial {
    struct driver *driver;
    struct engine_options options;
    struct device *device;
    struct error error;
};

static void run_trial(void *context)
{
    struct trial *trial = context;
    trial->device = try_driver(trial->driver, &trial->options, true, &trial->error);
}

/* try_driver with its check, within a time. */
static struct device *try_driver_briefly(struct driver *driver,
                                         const struct engine_options *options, struct error *error)
{
    struct trial *trial = allocate(1, sizeof *trial);
    *trial = (struct trial){driver, *options};
    if (!run_with_timeout(run_trial, trial, CHECK_SECONDS)) {
        error_set(error, "its driver had not run a small kernel after %d s", CHECK_SECONDS);
        return NULL;
    }
    struct device *device = trial->device;
    *error = trial->error;
    free(trial);
    return device;
}

static void destroy_device(void *device)
{
    ((struct device *)device)->destroy(device);
}

/* Takes over the driver. Returns whether it is usable. */
static bool report_device(FILE *out, struct driver *driver, int number,
                          const struct engine_options *options, bool check, bool *agreed)
{
    struct error error;
    /* Drivers write these, so they are made safe for a terminal as messages are. */
    error_set(&error, "%s %d: %s, %s", driver->api, number, driver->name, driver->details);
    fprintf(out, "%s; ", error.text);
    fflush(out);
    bool is_cpu = driver->is_cpu, is_known_bad = *driver->unusable.text;
    struct device *device = try_driver_briefly(driver, options, &error);
    if (!device) {
        fprintf(out, "unusable: %s\n", error.text);
        *agreed &= is_known_bad;
        return false;
    }
    fputs(is_cpu ? "usable with --backend opencl\n" : "usable\n", out);
    *agreed &= !check || device_report(device, out);
    fflush(out);
    run_with_timeout(destroy_device, device, LIST_SECONDS);
    return true;
}

bool gpu_report(FILE *out, const struct engine_options *options, bool check)
{
    bool usable = false, agreed = true;
    int number = 0;
    for (const struct api *api = apis; api < apis + COUNT_OF(apis); api++) {
        struct driver_list list = list_drivers(api);
        if (!list.count && is_named(options, api->name))
            fprintf(out, "%s: unusable: %s\n", api->name, list.error.text);
        for (int i = 0; i < list.count; i++, number++)
            if (is_named(options, api->name) &&
                (!options->device_number || options->device_number == number + 1))
                usable |= report_device(out, list.drivers[i], number, options, check, &agreed);
            else
                free(list.drivers[i]);
        if (*list.hint.text && is_named(options, api->name))
            fprintf(out, "%s: note: %s\n", api->name, list.hint.text);
    }
    return usable && (agreed || !check);
}
