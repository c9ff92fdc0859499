/* The driver's entry points. cuda.h declares them, so their types are checked against it. */
#include "tests/gpu/stand_in/queue.h"

#include <cuda.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_OBJECTS = 256 };
enum kind { MODULE, STREAM, EVENT };
enum need { NEEDS_NOTHING, NEEDS_INIT, NEEDS_CONTEXT };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local bool context_is_current;
static bool initialised, context_is_lost;
static int context_references;
static long abandoned, countdown;
static bool runs_source;
static double speed;
static char doomed[48];

static struct object {
    enum kind kind;
    void *memory;
} objects[MAX_OBJECTS];
static int object_count;

static long setting(const char *name, long otherwise)
{
    const char *text = getenv(name);
    return text ? strtol(text, NULL, 10) : otherwise;
}

/* Takes the lock. Returns the failure that was asked for, if this is the call. */
static CUresult enter(const char *name, enum need need)
{
    pthread_mutex_lock(&lock);
    if (need >= NEEDS_INIT && !initialised)
        misuse("a call before cuInit");
    if (need == NEEDS_CONTEXT && (!context_is_current || !context_references))
        misuse("a call with no current context on this thread");
    counts.calls++;
    if ((strcmp(doomed, "*") != 0 && strcmp(doomed, name) != 0) || --countdown)
        return CUDA_SUCCESS;
    snprintf(counts.failed, sizeof counts.failed, "%s", name);
    return strstr(name, "Alloc") ? CUDA_ERROR_OUT_OF_MEMORY : CUDA_ERROR_UNKNOWN;
}

static CUresult leave(CUresult result)
{
    pthread_mutex_unlock(&lock);
    return result;
}

/* The body runs unless the call is made to fail. One that releases something runs anyway. */
#define CALL(need, ...)                                                                            \
    CUresult result = enter(__func__, need);                                                       \
    if (result == CUDA_SUCCESS) {                                                                  \
        __VA_ARGS__;                                                                               \
    }                                                                                              \
    return leave(result)
#define RELEASE(need, ...)                                                                         \
    CUresult result = enter(__func__, need);                                                       \
    __VA_ARGS__;                                                                                   \
    return leave(result)

static void *object_create(enum kind kind, size_t size)
{
    if (object_count == MAX_OBJECTS)
        misuse("too many objects");
    objects[object_count] = (struct object){kind, calloc(1, size)};
    return objects[object_count++].memory;
}

static struct object *object_find(enum kind kind, const void *handle)
{
    for (int i = 0; i < object_count; i++)
        if (objects[i].memory == handle && objects[i].kind == kind)
            return &objects[i];
    misuse("a handle that is stale, or of another kind");
}

static void object_destroy(enum kind kind, void *handle)
{
    struct object *object = object_find(kind, handle);
    free(handle);
    *object = objects[--object_count];
}

static struct queue *queue_of(CUstream stream)
{
    return object_find(STREAM, stream)->memory;
}

static struct event *event_of(CUevent event)
{
    return object_find(EVENT, event)->memory;
}

static void run_everything(void)
{
    for (int i = 0; i < object_count; i++)
        if (objects[i].kind == STREAM)
            queue_run(objects[i].memory, NULL);
}

void stand_in_count(struct stand_in_counts *result)
{
    pthread_mutex_lock(&lock);
    *result = counts;
    result->contexts = context_references;
    result->leaks = abandoned + object_count + memory_count() + context_references;
    pthread_mutex_unlock(&lock);
}

static void read_environment(void)
{
    const char *text = getenv("STAND_IN_FAIL"), *colon = text ? strchr(text, ':') : NULL;
    pthread_mutex_lock(&lock);
    snprintf(doomed, sizeof doomed, "%.*s", colon ? (int)(colon - text) : 0, colon ? text : "");
    countdown = colon ? strtol(colon + 1, NULL, 10) : 0;
    runs_source = setting("STAND_IN_SOURCE", !ptx_kernels->name);
    text = getenv("STAND_IN_SPEED");
    speed = text ? strtod(text, NULL) : 1;
    spoil_counts = setting("STAND_IN_WRONG", 0);
    counts = (struct stand_in_counts){0};
    abandoned = 0;
    pthread_mutex_unlock(&lock);
}

CUresult cuDriverGetVersion(int *version)
{
    read_environment();
    CALL(NEEDS_NOTHING, *version = (int)setting("STAND_IN_VERSION", CUDA_VERSION));
}

CUresult cuGetErrorName(CUresult error, const char **name)
{
    *name = error == CUDA_ERROR_OUT_OF_MEMORY ? "CUDA_ERROR_OUT_OF_MEMORY"
            : error == CUDA_ERROR_NO_DEVICE   ? "CUDA_ERROR_NO_DEVICE"
            : error == CUDA_ERROR_NOT_FOUND   ? "CUDA_ERROR_NOT_FOUND"
                                              : "CUDA_ERROR_UNKNOWN";
    return CUDA_SUCCESS;
}

CUresult cuInit(unsigned flags)
{
    CALL(NEEDS_NOTHING, initialised = !flags,
         result = setting("STAND_IN_DEVICES", 1) ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE);
}

CUresult cuDeviceGetCount(int *count)
{
    CALL(NEEDS_INIT, *count = (int)setting("STAND_IN_DEVICES", 1));
}

CUresult cuDeviceGet(CUdevice *device, int ordinal)
{
    CALL(NEEDS_INIT, *device = ordinal);
}

CUresult cuDeviceGetName(char *name, int size, CUdevice device)
{
    CALL(NEEDS_INIT, snprintf(name, (size_t)size, "stand-in %d (not a GPU)", device));
}

static int attribute(CUdevice_attribute which)
{
    int architecture = (int)setting("STAND_IN_ARCHITECTURE", 86);
    if (which == CU_DEVICE_ATTRIBUTE_SINGLE_TO_DOUBLE_PRECISION_PERF_RATIO)
        return (int)setting("STAND_IN_DOUBLE_RATIO", 2);
    if (which != CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR &&
        which != CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR)
        misuse("an attribute that the stand-in does not know");
    return which == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR ? architecture / 10
                                                                 : architecture % 10;
}

CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute which, CUdevice device)
{
    (void)device;
    CALL(NEEDS_INIT, *value = attribute(which));
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device)
{
    (void)device;
    CALL(NEEDS_INIT, context_references++, *context = (CUcontext)&context_references);
}

static void release_context(void)
{
    if (!context_references)
        misuse("releasing a context that was not retained");
    if (--context_references)
        return;
    /* Leaving things to the release is a leak, unless the context could not be made current. */
    abandoned += context_is_lost ? 0 : object_count + memory_count();
    run_everything();
    while (object_count)
        object_destroy(objects[0].kind, objects[0].memory);
    memory_free_all();
    context_is_current = context_is_lost = false;
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device)
{
    (void)device;
    RELEASE(NEEDS_INIT, release_context());
}

CUresult cuCtxSetCurrent(CUcontext context)
{
    RELEASE(NEEDS_INIT, context_is_lost = result != CUDA_SUCCESS,
            context_is_current = !context_is_lost && context);
}

struct module {
    const char *image;
    size_t size;
};

static CUresult load_module(CUmodule *handle, const char *image)
{
    struct {
        uint32_t magic;
        uint16_t version, header_size;
        uint64_t size;
    } header;
    memcpy(&header, image, sizeof header);
    if (header.magic != 0xba55ed50)
        return CUDA_ERROR_INVALID_IMAGE;
    struct module *module = object_create(MODULE, sizeof *module);
    *module = (struct module){image, header.header_size + header.size};
    *handle = (CUmodule)module;
    return CUDA_SUCCESS;
}

CUresult cuModuleLoadData(CUmodule *module, const void *image)
{
    CALL(NEEDS_CONTEXT, result = setting("STAND_IN_OLD_PTX", 0) ? CUDA_ERROR_UNSUPPORTED_PTX_VERSION
                                                                : load_module(module, image));
}

CUresult cuModuleUnload(CUmodule module)
{
    RELEASE(NEEDS_CONTEXT, object_destroy(MODULE, module));
}

#define FUNCTION_ROW(symbol, name, bits) {"fringe_" #name "_" #bits, fringe_##name##_##bits},
static struct function {
    const char *name;
    entry_point *run;
    const struct ptx_kernel *ptx;
    size_t parameter_size;
} functions[] = {ENTRIES(FUNCTION_ROW)};

static const struct ptx_kernel *find_translation(const struct module *module, const char *name)
{
    const char *text = memmem(module->image, module->size, ".version ", strlen(".version "));
    uint32_t fingerprint = 0x811c9dc5; /* as in ptx2c.py */
    while (text && *text)
        fingerprint = (fingerprint ^ (uint8_t)*text++) * 0x1000193;
    for (const struct ptx_kernel *kernel = ptx_kernels; kernel->name; kernel++)
        if (kernel->module == fingerprint && !strcmp(kernel->name, name))
            return kernel;
    misuse("this binary's PTX is not the one that was translated; build again");
}

/* The kernel must be in the PTX that nvcc put in this module, with one parameter. */
static CUresult find_function(CUfunction *handle, const struct module *module, const char *name)
{
    char pattern[96];
    size_t length = (size_t)snprintf(pattern, sizeof pattern, ".b8 %s_param_0[", name);
    const char *found = memmem(module->image, module->size, pattern, length);
    char *end = NULL;
    size_t size = found ? strtoul(found + length, &end, 10) : 0;
    for (size_t i = 0; found && end[1] != ',' && i < sizeof functions / sizeof *functions; i++)
        if (!strcmp(functions[i].name, name)) {
            functions[i].parameter_size = size;
            functions[i].ptx = runs_source ? NULL : find_translation(module, name);
            *handle = (CUfunction)&functions[i];
            return CUDA_SUCCESS;
        }
    return CUDA_ERROR_NOT_FOUND;
}

CUresult cuModuleGetFunction(CUfunction *function, CUmodule module, const char *name)
{
    CALL(NEEDS_CONTEXT,
         result = find_function(function, object_find(MODULE, module)->memory, name));
}

static void *address_of(CUdeviceptr pointer)
{
    return (void *)(uintptr_t)pointer; /* NOLINT(performance-no-int-to-ptr) */
}

CUresult cuMemAlloc(CUdeviceptr *pointer, size_t size)
{
    CALL(NEEDS_CONTEXT, *pointer = (uintptr_t)memory_allocate(MEMORY_DEVICE, size),
         result = *pointer ? CUDA_SUCCESS : CUDA_ERROR_OUT_OF_MEMORY);
}

CUresult cuMemFree(CUdeviceptr pointer)
{
    RELEASE(NEEDS_CONTEXT, run_everything(), memory_free(MEMORY_DEVICE, address_of(pointer)));
}

CUresult cuMemAllocHost(void **pointer, size_t size)
{
    CALL(NEEDS_CONTEXT, *pointer = memory_allocate(MEMORY_PINNED, size),
         result = *pointer ? CUDA_SUCCESS : CUDA_ERROR_OUT_OF_MEMORY);
}

CUresult cuMemFreeHost(void *pointer)
{
    RELEASE(NEEDS_CONTEXT, run_everything(), memory_free(MEMORY_PINNED, pointer));
}

static void queue_copy(CUstream stream, void *to, const void *from, size_t size, bool upward)
{
    if (!memory_holds(MEMORY_DEVICE, upward ? to : from, size))
        misuse("a copy outside a device allocation");
    struct job job = {.to = to, .from = from, .size = size};
    if (!memory_holds(MEMORY_PINNED, upward ? from : to, size)) {
        if (!upward || !(job.staged = malloc(size)))
            misuse("a copy down to memory that is not pinned");
        job.from = memcpy(job.staged, from, size);
    }
    queue_add(queue_of(stream), job);
}

CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void *from, size_t size, CUstream stream)
{
    CALL(NEEDS_CONTEXT, queue_copy(stream, address_of(to), from, size, true));
}

CUresult cuMemcpyDtoHAsync(void *to, CUdeviceptr from, size_t size, CUstream stream)
{
    CALL(NEEDS_CONTEXT, queue_copy(stream, to, address_of(from), size, false));
}

CUresult cuStreamCreate(CUstream *stream, unsigned flags)
{
    (void)flags;
    CALL(NEEDS_CONTEXT, *stream = object_create(STREAM, sizeof(struct queue)));
}

CUresult cuStreamDestroy(CUstream stream)
{
    RELEASE(NEEDS_CONTEXT, queue_run(queue_of(stream), NULL), object_destroy(STREAM, stream));
}

CUresult cuStreamSynchronize(CUstream stream)
{
    CALL(NEEDS_CONTEXT, queue_run(queue_of(stream), NULL));
}

CUresult cuEventCreate(CUevent *event, unsigned flags)
{
    (void)flags;
    CALL(NEEDS_CONTEXT, *event = object_create(EVENT, sizeof(struct event)));
}

CUresult cuEventDestroy(CUevent event)
{
    RELEASE(NEEDS_CONTEXT, run_everything(), object_destroy(EVENT, event));
}

CUresult cuEventRecord(CUevent event, CUstream stream)
{
    CALL(NEEDS_CONTEXT, event_of(event)->queue = queue_of(stream),
         queue_add(queue_of(stream), (struct job){.event = event_of(event)}));
}

CUresult cuEventSynchronize(CUevent event)
{
    CUresult result = enter(__func__, NEEDS_CONTEXT);
    kernel_seconds = 0;
    if (result == CUDA_SUCCESS)
        queue_run(queue_of((CUstream)event_of(event)->queue), event_of(event));
    double delay = speed < 1 ? kernel_seconds * (1 / speed - 1) : 0;
    leave(result);
    if (delay > 0)
        nanosleep(&(struct timespec){(time_t)delay, (long)(1e9 * fmod(delay, 1))}, NULL);
    return result;
}

CUresult cuLaunchKernel(CUfunction handle, unsigned grid_x, unsigned grid_y, unsigned grid_z,
                        unsigned block_x, unsigned block_y, unsigned block_z, unsigned shared,
                        CUstream stream, void **parameters, void **extra)
{
    const struct function *function = (const struct function *)handle;
    if (!grid_x || !block_x || block_x > LAUNCH_BLOCK || grid_y * grid_z * block_y * block_z != 1 ||
        shared)
        misuse("a launch of a shape that the kernels do not take");
    if (parameters || extra[0] != CU_LAUNCH_PARAM_BUFFER_POINTER ||
        extra[2] != CU_LAUNCH_PARAM_BUFFER_SIZE || extra[4] != CU_LAUNCH_PARAM_END)
        misuse("parameters that do not state their size");
    CUresult result = enter(__func__, NEEDS_CONTEXT);
    if (*(const size_t *)extra[3] != function->parameter_size ||
        function->parameter_size != sizeof(struct launch))
        misuse("parameters of another size than nvcc's");
    if (result == CUDA_SUCCESS)
        queue_add(queue_of(stream), (struct job){.kernel = function->run,
                                                 .ptx = function->ptx,
                                                 .grid = grid_x,
                                                 .block = block_x,
                                                 .launch = *(const struct launch *)extra[1]});
    return leave(result);
}
