#include "app/window/painter.h"

#include <stdlib.h>

enum { UNIT_SAMPLES, UNIT_STATISTICS, UNIT_TABLE, UNIT_RANKS };
/* After so many, the oldest are built again if they are needed. In software each takes 2 MB. */
enum { MAX_VARIANTS = 32 };

/* The shader for one kind of tile and paint, built when first needed. */
struct variant {
    struct paint_kind kind;
    bool fine;
    GLuint program; /* 0 if it was rejected */
    GLint settled, spacing, is_short;
};

struct painter {
    struct variant plain, variants[MAX_VARIANTS];
    int built; /* ever */
    GLuint vertices, table, ranks, numbers, framebuffer;
    uint64_t paint; /* that the table, the ranks and the numbers hold, */
    int64_t limit;  /* with this limit */
    GLuint stamp;
    GLint origin, across, down;
    struct error rejection; /* that has not been reported yet */
};

static struct variant variant_build(struct paint_kind kind, bool fine, struct error *error)
{
    char defines[128];
    snprintf(defines, sizeof defines, "#define FINE bool(%d)\n#define KIND %d,%d,%d,%d,%d,%d,%d\n",
             fine, kind.style, kind.colouring, kind.texturing, kind.spread, kind.inside,
             kind.slopes, kind.outlined);
    GLuint program = program_build("tile", defines, error);
    if (!program)
        return (struct variant){kind, fine};
    static const char *const units[] = {[UNIT_SAMPLES] = "samples",
                                        [UNIT_STATISTICS] = "statistics",
                                        [UNIT_TABLE] = "table",
                                        [UNIT_RANKS] = "ranks"};
    glUseProgram(program);
    for (int unit = 0; unit < (int)COUNT_OF(units); unit++)
        glUniform1i(glGetUniformLocation(program, units[unit]), unit);
    glUniformBlockBinding(program, glGetUniformBlockIndex(program, "numbers"), 0);
    return (struct variant){kind,
                            fine,
                            program,
                            glGetUniformLocation(program, "settled"),
                            glGetUniformLocation(program, "spacing"),
                            glGetUniformLocation(program, "is_short")};
}

static bool variant_is(const struct variant *variant, const struct paint_kind *kind, bool fine)
{
    return variant->fine == fine && !memcmp(&variant->kind, kind, sizeof *kind);
}

static const struct variant *variant_for(struct painter *painter, const struct paint_kind *kind,
                                         bool fine)
{
    if (variant_is(&painter->plain, kind, fine))
        return &painter->plain;
    struct variant *variant = painter->variants, *end = variant + MIN(painter->built, MAX_VARIANTS);
    while (variant < end && !variant_is(variant, kind, fine))
        variant++;
    if (variant == end) {
        variant = &painter->variants[painter->built++ % MAX_VARIANTS];
        glDeleteProgram(variant->program);
        *variant = variant_build(*kind, fine, &painter->rejection);
    }
    return variant->program ? variant : &painter->plain;
}

struct painter *painter_create(struct error *error)
{
    struct painter *painter = allocate(1, sizeof *painter);
    glGenVertexArrays(1, &painter->vertices);
    glGenFramebuffers(1, &painter->framebuffer);
    glGenBuffers(1, &painter->numbers);
    painter->table = texture_create();
    painter->ranks = texture_create();
    painter->plain = variant_build((struct paint_kind){PAINT_VALUE, LEVEL_COUNT}, false, error);
    if (!painter->plain.program || !(painter->stamp = program_build("stamp", "", error))) {
        painter_destroy(painter);
        return NULL;
    }
    painter->origin = glGetUniformLocation(painter->stamp, "origin");
    painter->across = glGetUniformLocation(painter->stamp, "across");
    painter->down = glGetUniformLocation(painter->stamp, "down");
    return painter;
}

void painter_destroy(struct painter *painter)
{
    if (!painter)
        return;
    for (size_t i = 0; i < MAX_VARIANTS; i++)
        glDeleteProgram(painter->variants[i].program);
    glDeleteProgram(painter->plain.program);
    glDeleteProgram(painter->stamp);
    glDeleteTextures(2, (GLuint[]){painter->table, painter->ranks});
    glDeleteBuffers(1, &painter->numbers);
    glDeleteFramebuffers(1, &painter->framebuffer);
    glDeleteVertexArrays(1, &painter->vertices);
    free(painter);
}

/* Makes it if it is not there yet. Returns whether it was new. */
static bool bind_texture(struct patch *patch, int which)
{
    bool is_new = !patch->textures[which];
    if (is_new)
        patch->textures[which] = texture_create();
    glBindTexture(GL_TEXTURE_2D, patch->textures[which]);
    return is_new;
}

static void set_colours(struct patch *patch, const uint8_t *rgb, int width, int rows)
{
    if (bind_texture(patch, PATCH_COLOURS)) {
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    }
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, width, rows, 0, GL_RGB, GL_UNSIGNED_BYTE, rgb);
}

void painter_upload(struct patch *patch, const struct image *image)
{
    int side = image->side, pixels = MIN(side, TILE_SIDE);
    set_colours(patch, NULL, pixels, pixels);
    bind_texture(patch, PATCH_SAMPLES);
    void *samples = reallocate(NULL, (size_t)side * (size_t)side, sizeof(struct sample));
    patch->is_short = image_is_short(image);
    if (patch->is_short)
        image_unpack_short(image, samples);
    else
        image_unpack(image, samples);
    glTexImage2D(GL_TEXTURE_2D, 0, patch->is_short ? GL_RG32UI : GL_RGBA32UI, side, side, 0,
                 patch->is_short ? GL_RG_INTEGER : GL_RGBA_INTEGER, GL_UNSIGNED_INT, samples);
    free(samples);
    if (image->statistics) {
        bind_texture(patch, PATCH_STATISTICS);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RG32F, side, side, 0, GL_RG, GL_FLOAT, image->statistics);
    }
    patch->serial = image->serial;
    patch->side = side;
    patch->colouring.paint = 0;
}

void painter_upload_colours(struct patch *patch, const uint8_t *rgb, int width, int rows)
{
    set_colours(patch, rgb, width, rows);
    patch->serial = (uint64_t)rows;
    patch->colouring.settled = true;
}

static void load_tables(const struct painter *painter, const struct paint *paint)
{
    glActiveTexture(GL_TEXTURE0 + UNIT_TABLE);
    glBindTexture(GL_TEXTURE_2D, painter->table);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA16, paint->numbers.colours + 1, 1, 0, GL_RGBA,
                 GL_UNSIGNED_SHORT, paint->table);
    glActiveTexture(GL_TEXTURE0 + UNIT_RANKS);
    glBindTexture(GL_TEXTURE_2D, painter->ranks);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_R32F, RANK_STEPS + 1, 1, 0, GL_RED, GL_FLOAT, paint->ranks);
}

static void load_numbers(const struct painter *painter, const struct paint *paint, int64_t limit)
{
    struct {
        struct paint_numbers numbers;
        float spare[3]; /* a uniform block is a whole number of vectors */
    } block = {paint->numbers};
    paint_set_limit(&block.numbers, &paint->kind, limit);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, painter->numbers);
    glBufferData(GL_UNIFORM_BUFFER, sizeof block, &block, GL_DYNAMIC_DRAW);
}

void painter_colour(struct painter *painter, struct patch *patch, const struct paint *paint,
                    struct patch_paint colouring)
{
    colouring.draft &= patch->side == FINE_SIDE;
    struct patch_paint *old = &patch->colouring;
    if (old->paint == colouring.paint && old->limit == colouring.limit &&
        old->settled == colouring.settled && old->draft <= colouring.draft)
        return;
    const struct variant *variant =
        variant_for(painter, &paint->kind, patch->side == FINE_SIDE && !colouring.draft);
    glUseProgram(variant->program);
    if (painter->paint != colouring.paint)
        load_tables(painter, paint);
    if (painter->paint != colouring.paint || painter->limit != colouring.limit)
        load_numbers(painter, paint, colouring.limit);
    painter->paint = colouring.paint;
    painter->limit = colouring.limit;
    *old = colouring;

    int pixels = MIN(patch->side, TILE_SIDE);
    glUniform1i(variant->settled, colouring.settled);
    glUniform1i(variant->spacing, patch->side / pixels);
    glUniform1i(variant->is_short, patch->is_short);
    glBindFramebuffer(GL_FRAMEBUFFER, painter->framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D,
                           patch->textures[PATCH_COLOURS], 0);
    glViewport(0, 0, pixels, pixels);
    glDisable(GL_BLEND);
    glBindVertexArray(painter->vertices);
    glActiveTexture(GL_TEXTURE0 + UNIT_STATISTICS);
    glBindTexture(GL_TEXTURE_2D, patch->textures[PATCH_STATISTICS]);
    glActiveTexture(GL_TEXTURE0 + UNIT_SAMPLES);
    glBindTexture(GL_TEXTURE_2D, patch->textures[PATCH_SAMPLES]);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

void painter_stamp(struct painter *painter, const struct patch *patch, const struct affine *place)
{
    glUseProgram(painter->stamp);
    glUniform2f(painter->origin, (float)place->x, (float)place->y);
    glUniform2f(painter->across, (float)place->m[0], (float)place->m[2]);
    glUniform2f(painter->down, (float)place->m[1], (float)place->m[3]);
    (patch->colouring.settled ? glDisable : glEnable)(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
    glBindVertexArray(painter->vertices);
    glBindTexture(GL_TEXTURE_2D, patch->textures[PATCH_COLOURS]);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

bool painter_check(struct painter *painter, struct error *error)
{
    *error = painter->rejection;
    painter->rejection.text[0] = '\0';
    return !*error->text ||
           FAIL_IN(error, "The screen shows plainer colours than saved pictures will");
}
