/* The setting `shard`: I/N, or the rank that MPI or Slurm has left in the environment. */
#pragma once

#include "app/location/setting.h"

bool read_shard(const struct setting *setting, struct target *target, const char *text,
                struct error *error);
