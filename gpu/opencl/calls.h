/* OpenCL 1.2, through the ICD loader, which is loaded at run time. */
#pragma once

#include "render/base/base.h"

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

#define OPENCL_CALLS(X)                                                                            \
    X(clGetPlatformIDs)                                                                            \
    X(clGetPlatformInfo)                                                                           \
    X(clGetDeviceIDs)                                                                              \
    X(clGetDeviceInfo)                                                                             \
    X(clCreateContext)                                                                             \
    X(clReleaseContext)                                                                            \
    X(clCreateCommandQueue)                                                                        \
    X(clReleaseCommandQueue)                                                                       \
    X(clCreateProgramWithSource)                                                                   \
    X(clCreateProgramWithBinary)                                                                   \
    X(clBuildProgram)                                                                              \
    X(clGetProgramBuildInfo)                                                                       \
    X(clGetProgramInfo)                                                                            \
    X(clReleaseProgram)                                                                            \
    X(clCreateKernel)                                                                              \
    X(clGetKernelWorkGroupInfo)                                                                    \
    X(clSetKernelArg)                                                                              \
    X(clReleaseKernel)                                                                             \
    X(clCreateBuffer)                                                                              \
    X(clReleaseMemObject)                                                                          \
    X(clEnqueueWriteBuffer)                                                                        \
    X(clEnqueueReadBuffer)                                                                         \
    X(clEnqueueNDRangeKernel)                                                                      \
    X(clEnqueueMarkerWithWaitList)                                                                 \
    X(clFlush)                                                                                     \
    X(clGetEventInfo)                                                                              \
    X(clReleaseEvent)                                                                              \
    X(clFinish)

#define OPENCL_MEMBER(symbol) __typeof__(symbol) *(symbol);

struct opencl {
    OPENCL_CALLS(OPENCL_MEMBER)
};

/* The library stays loaded for the life of the process, as its drivers have threads of their own.
 */
bool opencl_load(struct opencl *cl, struct error *error);
/* False if a call's status is a failure, with an error that names the call. */
bool opencl_check(const char *symbol, cl_int status, struct error *error);

#define OPENCL_TRY(cl, error, symbol, ...) opencl_check(#symbol, (cl)->symbol(__VA_ARGS__), error)
/* For a call that returns a handle, which is then stored, and gives its status last. */
#define OPENCL_MAKE(cl, error, handle, status, symbol, ...)                                        \
    ((handle) = (cl)->symbol(__VA_ARGS__, &(status)), opencl_check(#symbol, status, error))
