#define REAL_BITS 64
#define HOST_MACHINE

#include "render/kernel/lanes_scalar.h"

#include "render/cpu/invariant_program_deep.h"
#include "render/cpu/program_proofs.h"

/* It follows the centre's orbit, with the other pixels as its error. */
bool program_view_is_interior(const struct params *params, double reach, int64_t steps)
{
    const int64_t most = MIN(steps / MOVES_PER_SEARCH_MOVE, MOST_SEARCH_MOVES);
    const double unit = power_of_two(params->exponent);
    struct expansion offset =
        expansion_of(cplx_of(params->origin[0] * unit, params->origin[1] * unit));
    offset.error += 2 * reach * params->pixel * unit;

    struct deep_search s = {.lane.steps = -1, .lanes = 1};
    deep_search_begin(&s, params, offset);
    deep_search_scout(&s, most, steps / 8 * 7);
    return deep_search_run(&s, most, steps);
}
