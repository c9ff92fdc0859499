#include "tests/gpu/stand_in/host.h"

#include "gpu/kernels_64.cu"
