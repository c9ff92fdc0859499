/* What lies inside the thin leaves of a long orbit's tables (thin.h): steps, stations and BLA steps
 * like any others. A leaf's detail is made when a pixel first cannot skip the leaf, on whichever
 * thread has that pixel. It has its place in the tables from the start, but no memory until then.
 */
#pragma once

#include "render/deep/bla.h"
#include "render/deep/reference.h"
#include "render/kernel/descent.h"

/* Gives `deep` an orbit of `length` steps, stations, BLA steps and bends, with room for every
 * detail. `trunk` has the stations outside those, which are copied; it is then ready to build
 * their BLA steps. The reference must outlast the details. */
bool details_create(struct deep_tables *deep, const struct reference *reference, uint32_t length,
                    struct bla_request *trunk, struct error *error);
/* Frees those four tables too. */
void details_destroy(struct details *details);
/* That the tables take so far. */
int64_t details_bytes(const struct details *details);
