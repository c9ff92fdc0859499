/* The stations and spans that let pixels skip along a reference orbit (see contract.h). */
#pragma once

#include "render/deep/reference.h"

/* A span's linear map holds while delta |its delta| + c |the pixel's c| < 1. That sum bounds the
 * relative size of every term it dropped, in units of the tolerance. */
struct strain {
    struct wide delta, c;
};

enum { MAX_FIRST_SPANS = 128 };

struct tables {
    struct deep_tables doubles, floats; /* floats only if the reference is narrow */
    uint32_t orbit_length, station_count, span_count;
    struct wide reach; /* they hold for pixels this near to the reference point, */
    double tolerance;  /* with this relative error in a span */
    uint64_t serial;   /* no other tables in this process have it */
    struct strain strains[MAX_FIRST_SPANS]; /* of the spans from the first station */
    int strain_count;
};

/* The tables borrow the reference's orbit. */
struct tables *tables_create(const struct reference *reference, struct wide reach, double tolerance,
                             struct watch *watch, struct error *error);
void tables_destroy(struct tables *tables);
