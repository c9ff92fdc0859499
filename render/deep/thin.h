/* Keeps a long reference orbit in a byte a step. Between its beginning and its latest steps, all
 * that is left is one BLA step for each thousand or so, and the means to compute those again.
 * docs/deep-zoom.md explains it. */
#pragma once

#include "render/deep/arithmetic.h"
#include "render/deep/bla.h"
#include "render/deep/follower.h"

enum { MILESTONE_STEPS = 1024 };

/* The follower as it stood at a multiple of MILESTONE_STEPS, with no `precise`. */
struct milestone {
    struct follower follower;
    int kinds[2]; /* of its iterate's parts, as MPFR has them */
    mpfr_exp_t exponents[2];
};

struct thin {
    uint32_t first_step; /* of the first milestone */
    uint32_t milestone_count, capacity;
    struct milestone *milestones;
    size_t part_limbs;
    mp_limb_t *limbs; /* the mantissas of two parts for each milestone */
    /* Each begins at the closest pass to 0 between the milestone of its index and the next. After
     * the last comes one that has only the station that ends it. */
    struct thin_leaf *leaves;
    uint32_t leaf_count;
};

/* For a leg that is to be thinned once it is longer than this. */
struct thin *thin_create(uint32_t length, int64_t most_bits);
void thin_destroy(struct thin *thin); /* takes NULL */
int64_t thin_bytes(const struct thin *thin);

static inline bool thin_has_milestone(const struct thin *thin, uint32_t step)
{
    return thin && step >= thin->first_step && step % MILESTONE_STEPS == 0;
}

/* Adds the next milestone. That rounds the iterate, so the follower must then resume from it. */
void thin_add_milestone(struct thin *thin, const struct follower *follower);
/* The milestone at a step. */
const struct milestone *thin_milestone(const struct thin *thin, uint32_t step);
/* A precise orbit that stands there. */
struct precise *thin_resume(const struct thin *thin, uint32_t step,
                            const struct precise_request *request);
/* For a leg that has just had a milestone. If it holds enough steps, it drops them. */
void thin_out(struct leg *leg, const struct scene *scene, const struct traits *traits,
              struct team *team);
