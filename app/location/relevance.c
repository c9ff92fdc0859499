#include "app/location/values.h"

bool can_escape(const struct location *location)
{
    return formula_escapes(location->scene.formula);
}

static bool uses(const struct location *location, enum colouring colouring)
{
    return can_escape(location) &&
           (location->look.colouring == colouring || location->look.texture == colouring);
}

bool has_texture(const struct location *location)
{
    return can_escape(location) && location->look.texture != BY_NOTHING;
}

bool has_average(const struct location *location)
{
    return has_stripes(location) || has_trap(location) || uses(location, BY_TRIANGLE) ||
           uses(location, BY_CURVATURE);
}

bool has_stripes(const struct location *location)
{
    return uses(location, BY_STRIPES);
}

bool has_angle(const struct location *location)
{
    return uses(location, BY_ANGLE);
}

bool has_trap(const struct location *location)
{
    return uses(location, BY_TRAP);
}

bool has_distance(const struct location *location)
{
    return uses(location, BY_DISTANCE) || location->look.interior == INTERIOR_DISTANCE;
}

bool is_fixed(const struct location *location)
{
    return location->look.mapping == MAPPING_FIXED;
}

bool has_transfer(const struct location *location)
{
    return is_fixed(location) && location->look.transfer;
}

bool is_lit(const struct location *location)
{
    return can_escape(location) && location->look.shading & SHADING_SLOPE;
}

bool has_shaded_interior(const struct location *location)
{
    return can_escape(location) && location->look.interior != INTERIOR_FLAT;
}

bool has_inner_orbit(const struct location *location)
{
    return can_escape(location) && interior_follows_orbit(location->look.interior);
}
