/* The reference orbit: the centre of a view, iterated in high precision and kept as doubles.
 * docs/deep-zoom.md explains where it ends and how many bits each step takes. */
#pragma once

#include "render/cpu/cpu.h"
#include "render/scene.h"

/* The orbit and its tables together. A view that needs more is refused. */
#define DEEP_MAX_BYTES (INT64_C(4) << 30)

/* A step that doubles do not describe: a part is too small, or it grazes the escape circle. */
struct rare_step {
    uint32_t step;
    struct wide z[2], room;
};

struct reference {
    struct scene scene; /* that it was made for */
    double (*orbit)[2];
    uint32_t length;
    uint32_t restart; /* where the orbit of 0 begins: after the centre's, in a Julia set */
    struct rare_step *rare;
    uint32_t rare_count;

    int64_t horizon;     /* the highest iteration limit that it serves */
    struct wide finest;  /* the narrowest pixel that it serves */
    struct wide overrun; /* rebasing at its end is as exact as being this far from the centre */
    double distortion;   /* the most that it squeezes one direction against the other */
    double work;         /* roughly, nanoseconds that it took; the same on every run */
    bool narrow;         /* its rare steps include all that floats do not describe */
};

struct reference_request {
    const struct scene *scene;
    int64_t horizon;
    int spare_bits; /* to serve pixels this much finer */
    bool narrow;
    enum simd simd;
};

struct reference *reference_create(const struct reference_request *request, struct watch *watch,
                                   struct error *error);
void reference_destroy(struct reference *reference);
int64_t reference_bytes(const struct reference *reference);
/* Fails, with the limit in the message, if `bytes` is too many. */
bool deep_memory_check(int64_t bytes, struct error *error);
