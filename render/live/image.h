/* A square of samples, packed for keeping. Counts take only as many bytes as their range needs, and
 * a field that is 0 throughout takes none. Nothing is rounded. */
#pragma once

#include "render/kernel/contract.h"

#include <stdatomic.h>

/* Shared by counting references, and never changed. Its planes are by rows, in the same block. */
struct image {
    atomic_int references;
    uint64_t serial; /* no other image has it */
    int side;
    size_t bytes; /* in all */

    int64_t least, greatest; /* of the counts; or, if every sample has one state, that */
    int code_bytes;          /* 0 in that case, or 2, 4 or 8 */
    const void *codes;       /* signed: a state as it is, and a count less the least */
    const float *fractions;  /* these three may be NULL */
    const uint32_t *details;
    const struct statistics *statistics;
};

/* `statistics` may be NULL. */
struct image *image_pack(int side, const struct sample *samples,
                         const struct statistics *statistics);
/* Both take NULL. */
struct image *image_retain(struct image *image);
void image_release(struct image *image);

static inline int64_t image_count(const struct image *image, int at)
{
    int64_t code = image->code_bytes == 2   ? ((const int16_t *)image->codes)[at]
                   : image->code_bytes == 4 ? ((const int32_t *)image->codes)[at]
                   : image->code_bytes      ? ((const int64_t *)image->codes)[at]
                                            : 0;
    return code < 0 ? code : image->least + code;
}

static inline struct sample image_sample(const struct image *image, int at)
{
    return (struct sample){image_count(image, at), image->fractions ? image->fractions[at] : 0,
                           image->details ? image->details[at] : 0};
}

/* Writes every sample. */
void image_unpack(const struct image *image, struct sample *samples);

/* A sample in half the space. */
struct short_sample {
    int32_t count;
    float fraction;
};

static inline bool image_is_short(const struct image *image)
{
    return !image->details && image->greatest <= INT32_MAX;
}

void image_unpack_short(const struct image *image, struct short_sample *samples);
