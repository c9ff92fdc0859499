/* Cores and priorities, the Linux way. */
#include "render/base/cores.h"

#include "render/base/base.h"
#include "render/base/cgroup.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

const char *const simd_names[SIMD_COUNT + 1] = {"auto", "avx512", "avx2", "baseline"};

enum simd simd_emulated;

bool simd_is_native(enum simd simd)
{
#ifdef __x86_64__
    if (simd == SIMD_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl") && simd_is_native(SIMD_AVX2);
    if (simd == SIMD_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
               __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
#endif
    return simd == SIMD_AUTO || simd == SIMD_BASELINE;
}

bool simd_is_supported(enum simd simd)
{
    return simd == simd_emulated || simd_is_native(simd);
}

enum simd simd_choose(enum simd simd)
{
    if (simd != SIMD_AUTO && simd == simd_emulated)
        return simd;
    while (simd == SIMD_AUTO || !simd_is_native(simd))
        simd++;
    return simd;
}

/* A container's CPU limit, rounded up; 0 if it has none. */
static long quota_cores(void)
{
    int64_t limit[2]; /* the time that it may use, in each period of this length */
    cgroup_read("cpu.max", limit);
    return limit[0] > 0 && limit[1] > 0 ? divide_up(limit[0], limit[1]) : 0;
}

int cpu_count(void)
{
    cpu_set_t set;
    long cores =
        sched_getaffinity(0, sizeof set, &set) ? sysconf(_SC_NPROCESSORS_ONLN) : CPU_COUNT(&set);
    long quota = quota_cores();
    if (quota)
        cores = MIN(cores, quota);
    return (int)CLAMP(cores, 1, CPU_MAX_THREADS);
}

void thread_lower_priority(void)
{
    /* A batch thread that is woken does not take the core from whoever woke it. */
    if (sched_getscheduler(0) == SCHED_OTHER)
        sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0});
    /* Linux has a nice value for each thread. At 5 it gets a third of another's share. */
    setpriority(PRIO_PROCESS, (id_t)gettid(), MAX(getpriority(PRIO_PROCESS, (id_t)gettid()), 5));
}
