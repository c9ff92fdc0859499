/* NumPy's .npy format, version 1.0. */
#pragma once

#include "app/files/output.h"

/* `type` is a NumPy code without its byte order, such as "i4". The rows follow, in C order. */
void npy_write_header(struct output *output, const char *type, int width, int height);
