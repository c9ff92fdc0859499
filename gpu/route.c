#include "gpu/route.h"

static void add(struct route *route, enum entry entry, const struct params *params)
{
    bool is_deep = entry == ENTRY_DEEP_32 || entry == ENTRY_DEEP_48 || entry == ENTRY_DEEP_64;
    route->stages[route->count++] = (struct stage){entry, *params, is_deep};
}

static void add_deep(struct route *route, const struct plan *plan, bool floats, bool guided)
{
    if (route->period_map.period) {
        struct params periods = period_map_params(&plan->period_map, &plan->params);
        add(route, floats ? ENTRY_PERIOD_48 : ENTRY_PERIOD_64, &periods);
    } else if (floats && guided && !plan->params.deep.powers) { /* a guide does not note powers */
        add(route, ENTRY_DEEP_32, &plan->params);
    }
    add(route, floats ? ENTRY_DEEP_48 : ENTRY_DEEP_64, &plan->params);
}

/* Floats gain nothing for a few very long orbits: those leave a card idle whatever their type, and
 * cannot repay a reference, whose step costs as much as thousands of a pixel's. */
static bool floats_pay(const struct driver *driver, const struct plan *plan)
{
    const double most_steps_per_pixel = 1 << 16;
    double pixels = (double)plan->scene->width * plan->scene->height;
    return !driver->has_fast_doubles && (double)plan->params.limit <= most_steps_per_pixel * pixels;
}

bool route_wants_narrow(const struct driver *driver, const struct plan *plan)
{
    return floats_pay(driver, plan) && plan->may_narrow &&
           (plan->kernel == KERNEL_DIRECT_64 ||
            (plan->kernel == KERNEL_DEEP_64 && !plan->fits_floats));
}

static bool takes_period_map(const struct plan *plan)
{
    const struct period_map *map = &plan->period_map;
    return map->power == 2 && !map->has_quartic && !map->julia;
}

bool route_lacks_tables(const struct plan *plan)
{
    return plan->params.deep.details || (plan->has_one_period && !takes_period_map(plan));
}

struct route route_of(const struct driver *driver, const struct plan *plan, int least_bits)
{
    static const enum entry plain[KERNEL_COUNT] = {[KERNEL_DIRECT_32] = ENTRY_DIRECT_32,
                                                   [KERNEL_DIRECT_64] = ENTRY_DIRECT_64,
                                                   [KERNEL_PROGRAM_DIRECT] = ENTRY_PROGRAM_DIRECT,
                                                   [KERNEL_PROGRAM_DEEP] = ENTRY_PROGRAM_DEEP,
                                                   [KERNEL_TOWER] = ENTRY_CONVERGE,
                                                   [KERNEL_NEWTON] = ENTRY_CONVERGE};
    struct route route = {.period_map =
                              takes_period_map(plan) ? plan->period_map : (struct period_map){0},
                          .stretch = plan->scene->stretch * plan->scene->stretch};
    const struct program *program = plan->params.program;
    bool floats = plan->fits_floats && floats_pay(driver, plan) && least_bits < 64;
    if (program)
        route.program_length = program->steps[0].end - program->steps[0].begin;
    if ((plan->kernel != KERNEL_DIRECT_32 && !floats && !driver->has_doubles) ||
        route_lacks_tables(plan) || plan->params.follows_period_map ||
        (program && program->register_count > GPU_MAX_REGISTERS))
        return route;
    if (plan->kernel == KERNEL_DEEP_64)
        add_deep(&route, plan, floats, least_bits == 32);
    else
        add(&route,
            plan->kernel == KERNEL_DIRECT_64 && floats ? ENTRY_DIRECT_48 : plain[plan->kernel],
            &plan->params);
    return route;
}

void route_improve(struct route *route, const struct route *own)
{
    if (!own->count || (route->count && own->stages[own->count - 1].entry != ENTRY_DEEP_48))
        return;
    /* Where it has the bits, float-float is quicker with no reference. */
    bool is_direct = route->count && route->stages->entry == ENTRY_DIRECT_48;
    if (is_direct && own->stages->entry != ENTRY_DEEP_32)
        return;
    struct stage direct = route->stages[0];
    *route = *own;
    route->uses_own_plan = true;
    if (is_direct)
        route->stages[1] = direct;
}

unsigned route_entries(const struct route *route)
{
    unsigned bits = 0;
    for (int i = 0; i < route->count; i++)
        bits |= 1U << route->stages[i].entry;
    return bits & 1U << ENTRY_DEEP_32 ? bits | 1U << ENTRY_GUIDE_48 : bits;
}
