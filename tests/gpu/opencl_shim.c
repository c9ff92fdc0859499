/* A libOpenCL.so.1 that passes each call on to the real one, for tests. It is never installed.
 *
 *   SHIM_HIDE_DOUBLES  1 says that no device has doubles, and refuses a source that names them
 *   SHIM_AS_GPU        1 says that each device is a GPU
 *   SHIM_AS_NVIDIA     1 says that each is NVIDIA's
 *   SHIM_NO_BLOCKING   1 aborts on any call that would wait for a kernel, as NVIDIA's would spin
 *   SHIM_SET_VARIABLE  1 calls setenv while it lists, as PoCL does, and aborts if `environ` changes
 *   SHIM_HANG          NAME never returns from that function
 *   SHIM_FAIL          NAME:N fails the Nth call of that function
 */
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <dlfcn.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A kernel has been launched, and no event has been seen to complete since. */
static atomic_bool is_running;

static bool is_set(const char *name)
{
    const char *text = getenv(name);
    return text && *text == '1';
}

static bool is_doomed(const char *name)
{
    static atomic_long calls;
    for (const char *hung = getenv("SHIM_HANG"); hung && !strcmp(hung, name);)
        pause();
    const char *text = getenv("SHIM_FAIL");
    size_t length = strlen(name);
    return text && !strncmp(text, name, length) && text[length] == ':' &&
           ++calls == strtol(text + length + 1, NULL, 10);
}

#define REAL(name) ((__typeof__(name) *)dlsym(dlopen(REAL_LOADER, RTLD_NOW | RTLD_DEEPBIND), #name))
#define PASS(name, parameters, ...)                                                                \
    cl_int name parameters                                                                         \
    {                                                                                              \
        return is_doomed(#name) ? CL_OUT_OF_RESOURCES : REAL(name)(__VA_ARGS__);                   \
    }
/* For a call that may block until the kernels before it have ended. */
#define BLOCKING(name, parameters, ...)                                                            \
    cl_int name parameters                                                                         \
    {                                                                                              \
        if (is_running && is_set("SHIM_NO_BLOCKING"))                                              \
            abort();                                                                               \
        return is_doomed(#name) ? CL_OUT_OF_RESOURCES : REAL(name)(__VA_ARGS__);                   \
    }
#define MAKE(refused, name, ...)                                                                   \
    if (!(refused) && !is_doomed(#name))                                                           \
        return REAL(name)(__VA_ARGS__, status);                                                    \
    if (status)                                                                                    \
        *status = CL_OUT_OF_RESOURCES;                                                             \
    return NULL

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
/* clang-format off */
#define ANSWER size_t size, void *value, size_t *used
#define EVENTS cl_uint n, const cl_event *after, cl_event *event
PASS(clGetDeviceIDs, (cl_platform_id p, cl_device_type type, cl_uint most, cl_device_id *ids,
     cl_uint *n), p, type, most, ids, n)
PASS(clReleaseContext, (cl_context c), c)
PASS(clReleaseCommandQueue, (cl_command_queue q), q)
PASS(clReleaseProgram, (cl_program p), p)
PASS(clReleaseKernel, (cl_kernel k), k)
PASS(clReleaseMemObject, (cl_mem m), m)
PASS(clReleaseEvent, (cl_event e), e)
PASS(clGetPlatformInfo, (cl_platform_id p, cl_uint name, ANSWER), p, name, size, value, used)
PASS(clEnqueueMarkerWithWaitList, (cl_command_queue q, EVENTS), q, n, after, event)
PASS(clFlush, (cl_command_queue q), q)
BLOCKING(clFinish, (cl_command_queue q), q)
PASS(clBuildProgram, (cl_program p, cl_uint n, const cl_device_id *ids, const char *options,
     void (*tell)(cl_program, void *), void *context), p, n, ids, options, tell, context)
PASS(clGetProgramBuildInfo, (cl_program p, cl_device_id d, cl_uint name, ANSWER),
     p, d, name, size, value, used)
PASS(clGetProgramInfo, (cl_program p, cl_uint name, ANSWER), p, name, size, value, used)
PASS(clGetKernelWorkGroupInfo, (cl_kernel k, cl_device_id d, cl_uint name, ANSWER),
     k, d, name, size, value, used)
PASS(clSetKernelArg, (cl_kernel k, cl_uint i, size_t size, const void *value), k, i, size, value)
BLOCKING(clEnqueueWriteBuffer, (cl_command_queue q, cl_mem m, cl_bool waits, size_t at, size_t size,
     const void *from, EVENTS), q, m, waits, at, size, from, n, after, event)
BLOCKING(clEnqueueReadBuffer, (cl_command_queue q, cl_mem m, cl_bool waits, size_t at, size_t size,
     void *to, EVENTS), q, m, waits, at, size, to, n, after, event)
/* clang-format on */

cl_int clGetPlatformIDs(cl_uint most, cl_platform_id *ids, cl_uint *n)
{
    char **before = environ;
    if (is_set("SHIM_SET_VARIABLE") &&
        (setenv("SHIM_OWN", "1", 1) || !is_set("SHIM_OWN") || environ != before ||
         unsetenv("SHIM_SET_VARIABLE") || is_set("SHIM_SET_VARIABLE")))
        abort();
    return is_doomed(__func__) ? CL_OUT_OF_RESOURCES : REAL(clGetPlatformIDs)(most, ids, n);
}

cl_int clEnqueueNDRangeKernel(cl_command_queue q, cl_kernel k, cl_uint axes, const size_t *at,
                              const size_t *all, const size_t *group, EVENTS)
{
    is_running = true;
    return is_doomed(__func__)
               ? CL_OUT_OF_RESOURCES
               : REAL(clEnqueueNDRangeKernel)(q, k, axes, at, all, group, n, after, event);
}

cl_int clGetEventInfo(cl_event event, cl_event_info name, ANSWER)
{
    if (is_doomed(__func__))
        return CL_OUT_OF_RESOURCES;
    cl_int status = REAL(clGetEventInfo)(event, name, size, value, used);
    if (name == CL_EVENT_COMMAND_EXECUTION_STATUS && *(cl_int *)value == CL_COMPLETE)
        is_running = false;
    return status;
}

cl_int clGetDeviceInfo(cl_device_id device, cl_device_info name, ANSWER)
{
    cl_int status = is_doomed(__func__) ? CL_OUT_OF_RESOURCES
                                        : REAL(clGetDeviceInfo)(device, name, size, value, used);
    if (name == CL_DEVICE_DOUBLE_FP_CONFIG && is_set("SHIM_HIDE_DOUBLES"))
        *(cl_device_fp_config *)value = 0;
    if (name == CL_DEVICE_TYPE && is_set("SHIM_AS_GPU"))
        *(cl_device_type *)value = CL_DEVICE_TYPE_GPU;
    if (name == CL_DEVICE_VENDOR_ID && is_set("SHIM_AS_NVIDIA"))
        *(cl_uint *)value = 0x10de;
    return status;
}

cl_context clCreateContext(const cl_context_properties *properties, cl_uint n,
                           const cl_device_id *ids,
                           void (*tell)(const char *, const void *, size_t, void *), void *context,
                           cl_int *status)
{
    MAKE(false, clCreateContext, properties, n, ids, tell, context);
}

cl_command_queue clCreateCommandQueue(cl_context c, cl_device_id d,
                                      cl_command_queue_properties properties, cl_int *status)
{
    MAKE(false, clCreateCommandQueue, c, d, properties);
}

cl_program clCreateProgramWithSource(cl_context c, cl_uint n, const char **texts,
                                     const size_t *lengths, cl_int *status)
{
    MAKE(is_set("SHIM_HIDE_DOUBLES") && strstr(*texts, "double "), clCreateProgramWithSource, c, n,
         texts, lengths);
}

cl_program clCreateProgramWithBinary(cl_context c, cl_uint n, const cl_device_id *ids,
                                     const size_t *sizes, const unsigned char **binaries,
                                     cl_int *statuses, cl_int *status)
{
    MAKE(false, clCreateProgramWithBinary, c, n, ids, sizes, binaries, statuses);
}

cl_kernel clCreateKernel(cl_program p, const char *name, cl_int *status)
{
    MAKE(false, clCreateKernel, p, name);
}

cl_mem clCreateBuffer(cl_context c, cl_mem_flags flags, size_t size, void *from, cl_int *status)
{
    MAKE(false, clCreateBuffer, c, flags, size, from);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
