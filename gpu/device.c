#include "gpu/device.h"

#include "gpu/probe.h"
#include "gpu/slices.h"
#include "render/engine/planner.h"

#include <stdlib.h>

struct gpu {
    struct device device;
    struct card card;
    struct driver *fallback; /* the same card's OpenCL, until its CUDA has worked; or NULL */
    struct packing packing;
    enum simd simd;
    unsigned checked; /* a bit for each kernel that has agreed with the CPU */
    struct route route;

    /* For a plan of its own: in a form that floats can take, or with whole tables. */
    bool wants_own;
    struct scene scene;
    struct plan_request request;
    struct planner planner;
    struct plan own;
};

static void accept_plan(struct device *device, const struct plan *plan)
{
    struct gpu *gpu = (struct gpu *)device;
    gpu->route = route_of(gpu->card.driver, plan, 32);
    bool narrow = route_wants_narrow(gpu->card.driver, plan);
    if ((gpu->wants_own = narrow || route_lacks_tables(plan))) {
        scene_copy(&gpu->scene, plan->scene);
        gpu->request = plan->request;
        gpu->request.narrow = narrow;
        gpu->request.for_gpu = true;
    }
}

static bool open_checked(struct gpu *gpu, unsigned entry_bits, struct error *error)
{
    return probe_agrees(&gpu->card, entry_bits & ~gpu->checked, &gpu->checked, gpu->simd, error) &&
           card_open(&gpu->card, entry_bits, error);
}

static void use_driver(struct gpu *gpu, struct driver *driver)
{
    snprintf(gpu->device.name, sizeof gpu->device.name, "%s %s",
             strcmp(driver->api, "cuda") ? "OpenCL" : "CUDA", driver->name);
    gpu->card = (struct card){driver, &gpu->device.bus_bytes};
    gpu->checked = 0;
}

/* A driver that is older than the toolkit lists its card, and then refuses the kernels. */
static bool open_either(struct gpu *gpu, unsigned entry_bits, struct error *error)
{
    struct driver *fallback = gpu->fallback;
    gpu->fallback = NULL;
    bool opened = open_checked(gpu, entry_bits, error);
    if (opened || !fallback) {
        free(fallback);
        return opened;
    }
    const struct error cause = *error;
    card_close(&gpu->card);
    free(gpu->card.driver);
    use_driver(gpu, fallback);
    if (!open_checked(gpu, entry_bits, error))
        return FAIL_IN(error, "%s; and with OpenCL", cause.text);
    gpu->device.fell_back_for = cause;
    return true;
}

static bool prepare(struct device *device, bool *able, struct progress *progress,
                    struct error *error)
{
    struct gpu *gpu = (struct gpu *)device;
    /* If that plan is too large, the first one stands. */
    if (gpu->wants_own &&
        plan_make(&gpu->own, &gpu->planner, &gpu->scene, &gpu->request, progress, error)) {
        struct route own = route_of(gpu->card.driver, &gpu->own, 32);
        route_improve(&gpu->route, &own);
    }
    *able = gpu->route.count > 0;
    return progress_check(progress, error) &&
           (!*able || open_either(gpu, route_entries(&gpu->route), error));
}

static bool load(struct device *device, const struct plan *plan, struct progress *progress,
                 struct error *error)
{
    struct gpu *gpu = (struct gpu *)device;
    return card_load_tables(&gpu->card, &gpu->route, gpu->route.uses_own_plan ? &gpu->own : plan,
                            progress, error);
}

static bool pack(struct device *device, struct parcel *parcel)
{
    struct gpu *gpu = (struct gpu *)device;
    return packing_add(&gpu->packing, parcel, &gpu->route);
}

static bool run(struct device *device, struct parcel *parcel, struct progress *progress,
                struct error *error)
{
    struct gpu *gpu = (struct gpu *)device;
    return slices_run(&gpu->card, &gpu->route, &gpu->packing, parcel, progress, error);
}

static void release(struct device *device)
{
    struct gpu *gpu = (struct gpu *)device;
    card_close(&gpu->card);
    packing_free(&gpu->packing);
    planner_free(&gpu->planner);
}

static void destroy(struct device *device)
{
    struct gpu *gpu = (struct gpu *)device;
    release(device);
    scene_free(&gpu->scene);
    free(gpu->card.driver);
    free(gpu->fallback);
    free(gpu);
}

struct device *device_create(struct driver *driver, enum simd simd)
{
    struct gpu *gpu = allocate(1, sizeof *gpu);
    gpu->device = (struct device){.accept = accept_plan,
                                  .prepare = prepare,
                                  .load = load,
                                  .pack = pack,
                                  .run = run,
                                  .release = release,
                                  .destroy = destroy};
    use_driver(gpu, driver);
    gpu->simd = simd;
    return &gpu->device;
}

bool device_take_fallback(struct device *device, struct driver *driver)
{
    struct gpu *gpu = (struct gpu *)device;
    if (gpu->fallback)
        return false;
    /* Routes are chosen before it is known which will run them, so both must allow the same. */
    driver->has_fast_doubles = gpu->card.driver->has_fast_doubles;
    if (*driver->unusable.text || !driver->has_doubles)
        free(driver);
    else
        gpu->fallback = driver;
    return true;
}

bool device_check(struct device *device, struct error *error)
{
    return open_checked((struct gpu *)device, 1U << ENTRY_DIRECT_32, error);
}

void device_trust(struct device *device)
{
    ((struct gpu *)device)->checked = ~0U;
}

bool device_report(struct device *device, FILE *out)
{
    struct gpu *gpu = (struct gpu *)device;
    return probe_report(&gpu->card, gpu->simd, out);
}
