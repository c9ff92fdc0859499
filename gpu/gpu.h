/* Finds the machine's GPUs. CUDA and OpenCL are loaded at run time, so one binary runs with or
 * without either. */
#pragma once

#include "render/engine/engine.h"

#include <stdio.h>

/* For engine_options. With no API named, it takes each card once, by CUDA with OpenCL to fall back
 * on, and never the CPU itself. A device that is required is checked at once, unless someone is
 * watching. Then it also explains a card that has no driver. */
int gpu_find(const struct engine_options *options, struct device *devices[MAX_DEVICES],
             struct error *error);
/* Lists the devices and why any is unusable. With `check`, compares every formula and number type
 * with the CPU. Returns whether some device is usable and none disagreed. */
bool gpu_report(FILE *out, const struct engine_options *options, bool check);
