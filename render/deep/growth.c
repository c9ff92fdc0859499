#include "render/deep/growth.h"

int64_t deep_most_bytes(int64_t ram)
{
    /* Half, or on a small machine most. At the greatest, several legs together have under 2^31
     * steps. */
    const int64_t gibibyte = INT64_C(1) << 30;
    return CLAMP(ram / 2, MIN(4 * gibibyte, ram / 8 * 7), 32 * gibibyte);
}

bool deep_memory_suffices(int64_t bytes, int64_t most, struct error *error)
{
    bool gigabytes = most >= 1 << 30;
    return bytes <= most ||
           FAIL(error,
                "iterations: the reference orbit here needs more than the limit of %d %s; "
                "use fewer, or move the centre",
                (int)(most >> (gigabytes ? 30 : 20)), gigabytes ? "GiB" : "MiB");
}

uint64_t deep_next_serial(void)
{
    static _Atomic uint64_t serials;
    return ++serials;
}

int64_t partings_last(const struct partings *p, int64_t limit)
{
    int64_t last = 0;
    for (int64_t step = 1; step <= limit; step *= 2)
        last = p->steps & (uint64_t)step ? step : last;
    return last;
}
