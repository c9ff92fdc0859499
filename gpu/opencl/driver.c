#include "gpu/driver.h"

#include "gpu/opencl/program.h"
#include "gpu/pci.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BUFFER_LAUNCH = BUFFER_COUNT };
/* Mesa 22.3's rusticl inlines every call before it simplifies any, and the later passes take far
 * more than linear time over the result. Mesa 25.0 compiles the same kernels in under a second. */
enum { OLDEST_MESA = 24 };
enum { SHORTEST_NAP_NANOSECONDS = 20000, LONGEST_NAP_NANOSECONDS = 2000000 };

struct opencl_driver {
    struct driver driver;
    struct opencl cl;
    cl_device_id device;
    struct held {
        cl_context context;
        cl_command_queue queue;
        cl_kernel kernels[ENTRY_COUNT];
        size_t groups[ENTRY_COUNT]; /* the size of each one's */
        cl_mem buffers[BUFFER_COUNT + 1];
        void *blocks[HOST_BLOCKS];
        bool is_running; /* a kernel has been launched since the last wait */
    } held;
};

#define OWN ((struct opencl_driver *)driver)
#define TRY(symbol, ...) OPENCL_TRY(&OWN->cl, error, symbol, __VA_ARGS__)
#define MAKE(handle, symbol, ...) OPENCL_MAKE(&OWN->cl, error, handle, status, symbol, __VA_ARGS__)

static bool allocate_buffer(struct driver *driver, enum buffer buffer, size_t size,
                            struct error *error)
{
    cl_mem *memory = &OWN->held.buffers[buffer];
    cl_int status;
    if (*memory)
        OWN->cl.clReleaseMemObject(*memory);
    return MAKE(*memory, clCreateBuffer, OWN->held.context, CL_MEM_READ_WRITE, size, NULL);
}

static bool open_context(struct driver *driver, struct error *error)
{
    struct held *h = &OWN->held;
    cl_int status;
    return h->context ||
           (MAKE(h->context, clCreateContext, NULL, 1, &OWN->device, NULL, NULL) &&
            MAKE(h->queue, clCreateCommandQueue, h->context, OWN->device, 0) &&
            allocate_buffer(driver, BUFFER_TABLES, 1, error) &&
            allocate_buffer(driver, (enum buffer)BUFFER_LAUNCH, sizeof(struct launch), error));
}

/* NVIDIA's and Intel's drivers spin a core in clFinish and in every other call that blocks. So this
 * polls, and naps between for a sixteenth of the time so far. */
static bool wait(struct driver *driver, struct error *error)
{
    cl_event marker = NULL;
    cl_int state = CL_QUEUED;
    bool asked = TRY(clEnqueueMarkerWithWaitList, OWN->held.queue, 0, NULL, &marker) &&
                 TRY(clFlush, OWN->held.queue);
    for (double began = clock_seconds();
         asked &&
         (asked = TRY(clGetEventInfo, marker, CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof state,
                      &state, NULL)) &&
         state > CL_COMPLETE;) {
        long nap = (long)((clock_seconds() - began) * 1e9 / 16);
        nanosleep(&(struct timespec){.tv_nsec = CLAMP(nap, SHORTEST_NAP_NANOSECONDS,
                                                      LONGEST_NAP_NANOSECONDS)},
                  NULL);
    }
    if (marker)
        OWN->cl.clReleaseEvent(marker);
    OWN->held.is_running = false;
    /* With nothing left to wait for, clFinish only makes sure that the host sees the results. */
    return asked && opencl_check("a queued command", state, error) &&
           TRY(clFinish, OWN->held.queue);
}

/* Before a copy, which would block in the driver until the kernel had ended. */
static bool await_kernel(struct driver *driver, struct error *error)
{
    return !OWN->held.is_running || wait(driver, error);
}

static void close_context(struct driver *driver)
{
    const struct opencl *cl = &OWN->cl;
    struct held *h = &OWN->held;
    if (h->queue) {
        cl->clFinish(h->queue);
        cl->clReleaseCommandQueue(h->queue);
    }
    for (int i = 0; i < ENTRY_COUNT; i++)
        if (h->kernels[i])
            cl->clReleaseKernel(h->kernels[i]);
    for (size_t i = 0; i < COUNT_OF(h->buffers); i++)
        if (h->buffers[i])
            cl->clReleaseMemObject(h->buffers[i]);
    for (int i = 0; i < HOST_BLOCKS; i++)
        free(h->blocks[i]);
    if (h->context)
        cl->clReleaseContext(h->context);
    *h = (struct held){0};
}

static bool load(struct driver *driver, enum entry entry, struct error *error)
{
    struct held *h = &OWN->held;
    if (h->kernels[entry])
        return true;
    cl_program program = opencl_program(&OWN->cl, h->context, OWN->device, driver, entry, error);
    cl_int status;
    bool made = program && MAKE(h->kernels[entry], clCreateKernel, program, "run") &&
                TRY(clGetKernelWorkGroupInfo, h->kernels[entry], OWN->device,
                    CL_KERNEL_WORK_GROUP_SIZE, sizeof *h->groups, &h->groups[entry], NULL);
    if (program)
        OWN->cl.clReleaseProgram(program);
    h->groups[entry] = CLAMP(h->groups[entry], 1, LAUNCH_BLOCK);
    return made;
}

static void *allocate_host(struct driver *driver, int block, size_t size, struct error *error)
{
    (void)error;
    free(OWN->held.blocks[block]);
    return OWN->held.blocks[block] = allocate_dense(size);
}

static bool upload(struct driver *driver, enum buffer buffer, size_t offset, const void *from,
                   size_t size, struct error *error)
{
    return await_kernel(driver, error) &&
           TRY(clEnqueueWriteBuffer, OWN->held.queue, OWN->held.buffers[buffer], CL_TRUE, offset,
               size, from, 0, NULL, NULL);
}

static bool download(struct driver *driver, void *to, size_t offset, size_t size,
                     struct error *error)
{
    return await_kernel(driver, error) &&
           TRY(clEnqueueReadBuffer, OWN->held.queue, OWN->held.buffers[BUFFER_ARENA], CL_FALSE,
               offset, size, to, 0, NULL, NULL);
}

static bool launch(struct driver *driver, enum entry entry, const struct launch *given,
                   struct error *error)
{
    static const int arguments[] = {BUFFER_LAUNCH, BUFFER_ARENA, BUFFER_TABLES};
    struct held *h = &OWN->held;
    bool done = upload(driver, (enum buffer)BUFFER_LAUNCH, 0, given, sizeof *given, error);
    for (cl_uint i = 0; done && i < COUNT_OF(arguments); i++)
        done = TRY(clSetKernelArg, h->kernels[entry], i, sizeof(cl_mem), &h->buffers[arguments[i]]);
    done = done && TRY(clSetKernelArg, h->kernels[entry], COUNT_OF(arguments), sizeof *given, NULL);
    size_t group = h->groups[entry], all = (given->count + group - 1) / group * group;
    return h->is_running = done && TRY(clEnqueueNDRangeKernel, h->queue, h->kernels[entry], 1, NULL,
                                       &all, &group, 0, NULL, NULL);
}

#define ASK(name, value) TRY(clGetDeviceInfo, OWN->device, name, sizeof(value), &(value), NULL)

static bool describe(struct driver *driver, bool is_rusticl, struct error *error)
{
    char name[1024] = "", version[1024] = "", release[1024] = "";
    cl_device_type type = 0;
    cl_device_fp_config doubles = 0;
    cl_uint vendor = 0, address_bits = 0, units = 0;
    cl_bool little_endian = 0;
    if (!ASK(CL_DEVICE_NAME, name) || !ASK(CL_DEVICE_VERSION, version) ||
        !ASK(CL_DRIVER_VERSION, release) || !ASK(CL_DEVICE_TYPE, type) ||
        !ASK(CL_DEVICE_VENDOR_ID, vendor) || !ASK(CL_DEVICE_MAX_COMPUTE_UNITS, units) ||
        !ASK(CL_DEVICE_ADDRESS_BITS, address_bits) || !ASK(CL_DEVICE_ENDIAN_LITTLE, little_endian))
        return false;
    driver->has_doubles = OWN->cl.clGetDeviceInfo(OWN->device, CL_DEVICE_DOUBLE_FP_CONFIG,
                                                  sizeof doubles, &doubles, NULL) == CL_SUCCESS &&
                          doubles;
    driver->is_cpu = type & CL_DEVICE_TYPE_CPU;
    driver->is_nvidia = vendor == VENDOR_NVIDIA;
    /* OpenCL does not say how fast doubles are. On nearly every GPU they are slow. */
    driver->has_fast_doubles = driver->has_doubles && driver->is_cpu;
    snprintf(driver->name, sizeof driver->name, "%.79s", name);
    snprintf(driver->details, sizeof driver->details,
             "%s, %u compute units, %s doubles, %.100s, driver %.60s",
             driver->is_cpu ? "the CPU itself" : "a GPU", units,
             driver->has_doubles ? "with" : "no", version, release);
    if (strcmp(version, "OpenCL 1.2") < 0)
        return FAIL(error, "%s has %.10s, and Fringe needs 1.2", driver->name, version);
    if (is_rusticl && strtol(release, NULL, 10) < OLDEST_MESA)
        return FAIL(error,
                    "Mesa %.20s takes minutes and gigabytes to compile a kernel; Fringe needs Mesa "
                    "%d or later",
                    release, OLDEST_MESA);
    return (address_bits == 8 * sizeof(void *) && little_endian) ||
           FAIL(error, "%s lays out its memory unlike the host", driver->name);
}

void opencl_list(struct driver_list *list)
{
    static const struct driver_calls calls = {open_context,    close_context, load,
                                              allocate_buffer, allocate_host, upload,
                                              download,        launch,        wait};
    struct opencl cl;
    cl_platform_id platforms[MAX_DRIVERS];
    cl_uint platform_count = 0;
    list->is_absent = true;
    if (!opencl_load(&cl, &list->error))
        return;
    error_set(&list->error, "there is no OpenCL device");
    if (cl.clGetPlatformIDs(MAX_DRIVERS, platforms, &platform_count) != CL_SUCCESS)
        return;
    for (cl_uint p = 0; p < MIN(platform_count, MAX_DRIVERS); p++) {
        cl_device_id devices[MAX_DRIVERS];
        cl_uint count = 0;
        char name[256] = "";
        cl.clGetPlatformInfo(platforms[p], CL_PLATFORM_NAME, sizeof name - 1, name, NULL);
        bool is_rusticl = !strcmp(name, "rusticl");
        if (cl.clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, MAX_DRIVERS, devices, &count) !=
            CL_SUCCESS)
            count = 0;
        if (is_rusticl && !count)
            error_set(&list->hint,
                      "Mesa's rusticl shows a card only if RUSTICL_ENABLE names its driver: "
                      "set RUSTICL_ENABLE=radeonsi for AMD, or iris for Intel");
        for (cl_uint i = 0; i < count && i < MAX_DRIVERS && list->count < MAX_DRIVERS; i++) {
            struct opencl_driver *own = allocate(1, sizeof *own);
            *own = (struct opencl_driver){{"opencl", .calls = &calls}, cl, devices[i]};
            describe(&own->driver, is_rusticl, &own->driver.unusable);
            list->drivers[list->count++] = &own->driver;
        }
    }
}
