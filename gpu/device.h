/* A driver as a device of the engine: all that CUDA and OpenCL share. */
#pragma once

#include "gpu/driver.h"
#include "render/engine/device.h"

#include <stdio.h>

/* Takes over the driver. `simd` is the CPU's, which its kernels are compared with. */
struct device *device_create(struct driver *driver, enum simd simd);
/* Takes over a second driver of the same card, to use if the first fails at its first job. False if
 * it has one already. */
bool device_take_fallback(struct device *device, struct driver *driver);
/* Opens it, and checks its simplest kernel. */
bool device_check(struct device *device, struct error *error);
/* Waives the checks, for a driver that only pretends to compute. */
void device_trust(struct device *device);
/* Checks every kernel, and prints the results. Returns whether they all agreed. */
bool device_report(struct device *device, FILE *out);
