/* The reference orbit of a folded power: the centre of a view, iterated in high precision and kept
 * as doubles. It grows on demand, until it comes to an end of its own. docs/deep-zoom.md explains
 * where that is, and how many bits each step takes. */
#pragma once

#include "render/base/cores.h"
#include "render/base/team.h"
#include "render/deep/growth.h"
#include "render/deep/leg.h"
#include "render/scene/scene.h"

struct reference_request {
    int spare_bits;      /* to serve pixels this much finer */
    bool narrow;         /* its rare steps include all that floats do not describe */
    uint32_t thin_after; /* steps, if it is of a kind that can be thinned; 0 for never */
    enum simd simd;
    int64_t most_bytes; /* with its tables */
    struct team *team;  /* as in struct precise_request */
};

struct reference {
    struct scene scene; /* that it was made for */
    struct reference_request request;
    struct traits traits;
    /* The orbits of 0 from each line, which pixels rebase to. A Julia set's centre comes first. */
    struct leg legs[MAX_LEGS];
    int leg_count;

    struct floatexp finest; /* the narrowest pixel that it serves */
    double work;            /* roughly, nanoseconds that it took; the same on every run */

    /* Its user's notes. */
    struct floatexp disc;     /* the radius of one about it that is proved interior, or 0 */
    int64_t period, approach; /* of the period map that it last had, or 0 */
    int64_t stage;            /* the limit at which those were last looked for */
};

/* It has no steps yet. */
struct reference *reference_create(const struct scene *scene, struct reference_request request);
void reference_destroy(struct reference *reference);
/* Whether it has every step that a pixel could need within this iteration limit. */
bool reference_reaches(const struct reference *reference, int64_t limit);
/* Makes it reach the limit. Its steps are the same however it grew, and a failure loses none. */
bool reference_extend(struct reference *reference, int64_t limit, struct progress *progress,
                      struct error *error);
/* Computes a thin reference's steps again, from `first` or a little before. Any thread may, while
 * the reference does not grow. The caller ends the result with leg_free. */
struct leg reference_replay(const struct reference *reference, uint32_t first, uint32_t last);
void leg_free(struct leg *leg);
/* For how many steps, within a limit, neighbouring orbits keep parting fast. No pixel can be told
 * from the next before then, so counts are about this or more. 0 if they part slowly or never. */
int64_t reference_timescale(const struct reference *reference, int64_t limit);
/* Whether it has ended other than in a cycle: by escaping, or beside a nucleus that is in view. */
bool reference_has_left(const struct reference *reference);
int64_t reference_bytes(const struct reference *reference);
/* Fails, naming the limit, if the reference and `extra` bytes would pass it. */
bool reference_check_memory(const struct reference *reference, int64_t extra, struct error *error);
/* Roughly what its first steps take. Later ones take less. */
double reference_step_nanoseconds(const struct reference *reference);
