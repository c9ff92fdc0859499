/* The setting `shard`: I/N, or the rank that MPI or Slurm has left in the environment. */
#pragma once

#include "app/location/setting.h"

/* Whether this is the one process of a Slurm job's script or shell. That is told the job's count of
 * tasks, but only srun starts the others. */
bool shard_lacks_srun(void);
bool read_shard(const struct setting *setting, struct target *target, const char *text,
                struct error *error);
