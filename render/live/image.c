#include "render/live/image.h"

#include "render/base/base.h"

#include <stdlib.h>
#include <string.h>

/* What packing must know of some samples. */
struct contents {
    int64_t least, greatest; /* as in struct image */
    bool is_uniform;         /* of the counts and states */
    bool has_fractions, has_details;
};

CLONED static struct contents contents_of(const struct sample *samples, int count)
{
    int64_t least = INT64_MAX, greatest = INT64_MIN, differences = 0;
    uint32_t fractions = 0, details = 0;
    for (int i = 0; i < count; i++) {
        int64_t value = samples[i].count;
        least = MIN(least, value < 0 ? INT64_MAX : value);
        greatest = MAX(greatest, value);
        differences |= value ^ samples->count;
        fractions |= float_bits(samples[i].fraction);
        details |= samples[i].detail;
    }
    return (struct contents){MIN(least, greatest), greatest, !differences, fractions, details};
}

static int code_bytes_for(struct contents c)
{
    int64_t range = c.greatest - c.least;
    return c.is_uniform ? 0 : range <= INT16_MAX ? 2 : range <= INT32_MAX ? 4 : 8;
}

CLONED static void write_codes(void *codes, int bytes, int64_t least, const struct sample *samples,
                               int count)
{
    for (int i = 0; i < count; i++) {
        int64_t code = samples[i].count < 0 ? samples[i].count : samples[i].count - least;
        if (bytes == 2)
            ((int16_t *)codes)[i] = (int16_t)code;
        else if (bytes == 4)
            ((int32_t *)codes)[i] = (int32_t)code;
        else if (bytes == 8)
            ((int64_t *)codes)[i] = code;
    }
}

/* Takes the next plane from a block, if it is wanted. */
static void *take_plane(char **next, size_t bytes)
{
    *next += bytes;
    return bytes ? *next - bytes : NULL;
}

struct image *image_pack(int side, const struct sample *samples,
                         const struct statistics *statistics)
{
    static _Atomic uint64_t serials;
    const int count = side * side;
    const struct contents c = contents_of(samples, count);
    const int code_bytes = code_bytes_for(c);
    /* An even length keeps each plane aligned for the next. */
    const size_t length = (size_t)count + (size_t)count % 2;
    const size_t sizes[] = {length * (size_t)code_bytes, length * sizeof(float) * c.has_fractions,
                            length * sizeof(uint32_t) * c.has_details,
                            statistics && c.greatest >= 0 ? length * sizeof *statistics : 0};
    const size_t bytes = sizeof(struct image) + sizes[0] + sizes[1] + sizes[2] + sizes[3];
    struct image *image = reallocate(NULL, 1, bytes);
    char *next = (char *)(image + 1);
    void *codes = take_plane(&next, sizes[0]);
    float *fractions = take_plane(&next, sizes[1]);
    uint32_t *details = take_plane(&next, sizes[2]);
    struct statistics *kept = take_plane(&next, sizes[3]);
    write_codes(codes, code_bytes, c.least, samples, count);
    for (int i = 0; c.has_fractions && i < count; i++)
        fractions[i] = samples[i].fraction;
    for (int i = 0; c.has_details && i < count; i++)
        details[i] = samples[i].detail;
    if (sizes[3])
        memcpy(kept, statistics, (size_t)count * sizeof *kept);
    *image = (struct image){1,          ++serials, side,      bytes,   c.least, c.greatest,
                            code_bytes, codes,     fractions, details, kept};
    return image;
}

struct image *image_retain(struct image *image)
{
    if (image)
        image->references++;
    return image;
}

void image_release(struct image *image)
{
    if (image && --image->references == 0)
        free(image);
}

CLONED void image_unpack(const struct image *restrict image, struct sample *restrict samples)
{
    for (int i = 0; i < image->side * image->side; i++)
        samples[i] = image_sample(image, i);
}

CLONED void image_unpack_short(const struct image *restrict image,
                               struct short_sample *restrict samples)
{
    for (int i = 0; i < image->side * image->side; i++) {
        struct sample sample = image_sample(image, i);
        samples[i] = (struct short_sample){(int32_t)sample.count, sample.fraction};
    }
}
