/* How each kind of setting is read and written. Private to this folder. */
#pragma once

#include "app/location/setting.h"

typedef bool value_reader(const struct setting *setting, struct target *target, const char *text,
                          struct error *error);
typedef char *value_writer(const struct setting *setting, const struct location *location);

/* Of the field at the setting's offset, within its bounds or choices. */
value_reader read_choice, read_flag, read_whole, read_number, read_pair, read_place, read_text;
value_writer write_choice, write_flag, write_whole, write_number, write_pair, write_place;

value_reader read_formula, read_julia, read_function, read_step, read_start, read_tolerance,
    read_radius, read_size, read_iterations, read_colormap, read_simd, read_device, read_part,
    read_orbit_steps, read_interior, read_bits;
value_writer write_formula, write_power, write_julia, write_function, write_step, write_start,
    write_parameter, write_tolerance, write_radius, write_size, write_iterations,
    write_escape_radius, write_colormap, write_basins, write_orbit_steps, write_interior;

bool parse_whole(const char *text, double low, double high, double *value);
/* Two whole numbers with one of `separators` between them. */
bool parse_two(const char *text, const char *separators, double low, double high, int *first,
               int *second);
const char *formula_choice(int index);
const char *function_choice(int index);

/* When a setting makes a difference. */
typedef bool relevance(const struct location *location);
relevance can_escape, has_texture, has_average, has_stripes, has_angle, has_trap, has_distance,
    is_fixed, has_transfer, is_lit, has_shaded_interior, has_inner_orbit;
