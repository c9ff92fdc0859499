/* The reference orbit of a formula program, with its tables: the centre of a scene, followed in
 * MPFR. It grows on demand. docs/formulas.md gives the method. */
#pragma once

#include "render/deep/program_bla.h"
#include "render/scene/scene.h"

/* A step at which a leg came far nearer to the origin than ever before, and a hybrid was back at
 * its first line. */
struct close_pass {
    int64_t steps;
    uint32_t row;          /* of that step */
    struct matrix landing; /* from the origin */
    /* The way there: from the pixel for a Julia set's centre, and otherwise after the first step.
     */
    struct linear_map map;
};

struct close_passes {
    struct close_pass *list;
    int count;
};

struct program_reference {
    struct scene scene; /* that it was made for */
    int64_t bits;
    struct deep_program deep;
    struct program_tables tables; /* growing moves them */
    uint32_t step_count, bla_count;
    int64_t reached;       /* the highest limit that it has been extended to */
    uint64_t serial;       /* no other tables in this process have it; it changes as they grow */
    uint64_t first_serial; /* which does not */

    /* Of a Julia set's centre, and of the origin; none if the formula can have no period map. */
    struct close_passes approaches, periods;
    bool is_cut;

    /* The centre's own result so far. */
    int64_t count; /* 0 if it has none */
    bool met_pole; /* that count is of a division by zero */
    bool loops;    /* it is in a cycle */

    struct program_builder *builder; /* what it takes to carry on */
};

/* The precision that a scene's view needs, with its pixels split `oversample` ways. */
int64_t program_reference_bits(const struct scene *scene, int oversample);
/* It has no steps yet. The formula is algebraic. NULL if its program would be too large. */
struct program_reference *program_reference_create(const struct scene *scene, int64_t bits,
                                                   int64_t most_bytes, struct error *error);
void program_reference_destroy(struct program_reference *r); /* takes NULL */
/* Makes it reach the limit. A failure loses no step. It reports its progress on the way to `goal`,
 * which is that limit or a later one; or not at all for 0. */
bool program_reference_extend(struct program_reference *r, int64_t limit, int64_t goal,
                              struct progress *progress, struct error *error);
/* Ends the origin's leg at the close pass of this many steps, where pixels then rebase; and a Julia
 * set's centre's where it is. From then on it serves only pixels that have left a period map. */
void program_reference_cut(struct program_reference *r, int64_t period);
/* As reference_timescale. */
int64_t program_reference_timescale(const struct program_reference *r, int64_t limit);
