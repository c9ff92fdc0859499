/* The kernels are one source for C, CUDA and OpenCL C 1.2. This has what differs between those. */
#pragma once

#ifdef __OPENCL_VERSION__
typedef uchar uint8_t;
typedef ushort uint16_t;
typedef int int32_t;
typedef uint uint32_t;
typedef long int64_t;
typedef ulong uint64_t;
#define UINT32_MAX 0xffffffffU
#define offsetof __builtin_offsetof
/* OpenCL wants to know what memory a pointer is to. Tables are global, and params are local. */
#define GLOBAL __global
#define LOCAL __local
/* It has also taken these words. */
#define constant constant_
#define half half_
#define kernel kernel_
#else
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#define GLOBAL
#define LOCAL
#endif

#if defined(__OPENCL_VERSION__) || defined(__CUDACC__)
#define ON_GPU 1
#else
#define ON_GPU 0
#endif

/* For a function that the host and a GPU both call. */
#ifdef __CUDACC__
#define SHARED static __host__ __device__ inline
#else
#define SHARED static inline
#endif

/* Eight bytes of a number. Kernels that do without doubles get the sum of two floats instead, in
 * structs that are otherwise the same. */
#ifdef WITHOUT_DOUBLES
typedef struct __attribute__((aligned(8))) {
    float high, low;
} wide;
#else
typedef double wide;
#endif
