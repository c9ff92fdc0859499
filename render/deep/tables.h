/* The stations and BLA steps that let pixels skip along a reference orbit (see contract.h). */
#pragma once

#include "render/deep/bla.h"
#include "render/deep/reference.h"

/* What tables are made for. */
struct tables_request {
    uint32_t lengths[MAX_LEGS]; /* of each leg's orbit, that they cover */
    struct floatexp reach;      /* they hold for pixels this near to the reference point, */
    double tolerance;           /* with this relative error in a BLA step */
    struct team *team;          /* to build them on; NULL for the caller's thread alone */
};

struct tables {
    struct tables_request request;
    const struct reference *reference; /* which must outlast them */
    struct deep_tables deep;
    uint32_t orbit_length, station_count;
    uint32_t whole_length; /* of the orbit before any thin leaf */
    double (*joined)[2];   /* several legs, end to end; a single one is borrowed */
    uint64_t serial;       /* no other tables in this process have it */
    uint64_t lineage;      /* tables with the same agree on every station that both have */
    struct bla_chains chains;
};

/* `before` is NULL, or earlier tables of the same reference. If it can, it keeps their stations and
 * so their lineage, and pixels that wait at one may go on. */
struct tables *tables_create(const struct reference *reference,
                             const struct tables_request *request, const struct tables *before,
                             struct progress *progress, struct error *error);
/* False if the reference no longer has the steps that they borrow, or they have grown too large. */
bool tables_are_at_hand(const struct tables *tables);
/* False, with the error set, once the details of thin ones have passed the limit on memory. */
bool tables_check_memory(const struct tables *tables, struct error *error);
void tables_destroy(struct tables *tables);
/* For when the reference has grown, which moves the orbit that they borrow. Takes NULL. */
void tables_rebind(struct tables *tables);
