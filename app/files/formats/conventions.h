/* The ways in which other programs state a view and a look, as Fringe's settings. */
#pragma once

#include "app/files/formats/reading.h"

/* These two take the keys of the parts, which are 0 if absent. */
void take_center(struct reading *r, const char *re_key, const char *im_key);
void take_julia(struct reading *r, const char *re_key, const char *im_key);

/* Half the height is `factor` times a number, or divided by it. */
void put_radius(struct reading *r, double factor, struct floatexp size);
void put_zoom(struct reading *r, double factor, const char *zoom);
/* 0 unless the text is a number. */
struct floatexp size_of(const char *text);

/* In degrees; the stretch is a power of two. */
void put_turn(struct reading *r, double rotation, double stretch_log2, double stretch_angle);
/* A view whose half-heights, to the right and up the screen, are the columns of m times `scale`. */
void put_shape(struct reading *r, const double m[4], struct floatexp scale);

/* Where Fringe's least is above the program's, it warns. */
void put_escape_radius(struct reading *r, double radius);
void put_supersample(struct reading *r, double samples_across);

/* A colour cycle that follows the count alone: cycles = transfer(count - origin) / length. */
struct cycle {
    double length, origin, offset;
    enum transfer transfer;
    bool is_banded;
};

/* Unless it is banded, the program's smooth count is taken to be a whole number where an iterate is
 * just past the escape radius: that iterate's count + 1. So put the formula first. */
void put_cycle(struct reading *r, struct cycle cycle);
/* Gives a plain cycle a function as Ultra Fractal and Gnofract 4D name it, so that cycles =
 * f((count - origin) / length). Returns false, and leaves it alone, if the name is not known. */
bool cycle_bend(struct cycle *cycle, const char *name);
/* The inverse of put_cycle, for writers. The look has the fixed mapping. */
double cycle_origin(const struct location *location);

/* Starts the look's palette as an empty cycle, and adds to it. */
void begin_palette(struct reading *r);
void add_colour(struct reading *r, const uint8_t rgb[3]);
void put_interior(struct reading *r, const uint8_t rgb[3]);

/* An interior whose place in the palette is (measure * scale + origin) / length, where the measure
 * is as in render/cpu/channels.h, after `steps` steps. */
struct shading_inside {
    enum interior kind;
    double steps, scale, origin, length;
};

void put_shaded_interior(struct reading *r, struct shading_inside inside);
