#include "app/window/painter.h"

#include <stdlib.h>

enum { UNIT_SAMPLES, UNIT_PALETTE, UNIT_RANKS };

/* The shader for one kind of tile and paint, built when first needed. */
struct variant {
    GLuint program;
    GLint origin, across, down, settled, limit;
    uint64_t painted; /* which paint its uniforms hold */
};

struct painter {
    struct variant variants[2][PAINT_SHADED_ROOT + 1][SHADING_BOTH + 1][2];
    GLuint vertices, palette, ranks;
    const struct paint *paint;
    uint64_t paints;
};

static struct variant *variant_for(struct painter *painter, bool fine, const struct paint *paint, struct error *error)
{
    struct variant *variant = &painter->variants[fine][paint->style][paint->shading][paint->ranked];
    if (variant->program)
        return variant;
    char defines[128];
    snprintf(defines, sizeof defines, "#define FINE bool(%d)\n#define STYLE %d\n#define SHADING %d\n#define RANKED bool(%d)\n",
             fine, paint->style, paint->shading, paint->ranked);
    GLuint program = program_build("tile", defines, error);
    if (!program)
        return NULL;
    *variant = (struct variant){program, glGetUniformLocation(program, "origin"), glGetUniformLocation(program, "across"),
                                glGetUniformLocation(program, "down"), glGetUniformLocation(program, "settled"),
                                glGetUniformLocation(program, "limit")};
    return variant;
}

struct painter *painter_create(struct error *error)
{
    struct painter *painter = allocate(1, sizeof *painter);
    glGenVertexArrays(1, &painter->vertices);
    painter->palette = texture_create(), painter->ranks = texture_create();
    if (variant_for(painter, false, &(struct paint){0}, error))
        return painter;
    painter_destroy(painter);
    return NULL;
}

void painter_destroy(struct painter *painter)
{
    free(painter); /* its OpenGL objects go with the context */
}

void painter_upload(GLuint *texture, const struct image *image)
{
    if (!*texture)
        *texture = texture_create();
    glBindTexture(GL_TEXTURE_2D, *texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32UI, image->side, image->side, 0, GL_RGBA_INTEGER, GL_UNSIGNED_INT, image->samples);
}

void painter_begin(struct painter *painter, const struct paint *paint)
{
    painter->paint = paint, painter->paints++;
    glActiveTexture(GL_TEXTURE0 + UNIT_PALETTE);
    glBindTexture(GL_TEXTURE_2D, painter->palette);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, paint->palette->count, 1, 0, GL_RGB, GL_UNSIGNED_BYTE, paint->palette->colours);
    glActiveTexture(GL_TEXTURE0 + UNIT_RANKS);
    glBindTexture(GL_TEXTURE_2D, painter->ranks);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_R32F, TONE_RANKS + 1, 1, 0, GL_RED, GL_FLOAT, paint->ranks);
    glActiveTexture(GL_TEXTURE0 + UNIT_SAMPLES);
    glBindVertexArray(painter->vertices);
    glDisable(GL_BLEND);
}

static void set_integer(GLint uniform, int64_t value)
{
    glUniform2ui(uniform, (GLuint)value, (GLuint)(value >> 32));
}

static void set_paint(GLuint program, const struct paint *paint)
{
    const struct {
        const char *name;
        int value;
    } integers[] = {{"samples", UNIT_SAMPLES},          {"palette", UNIT_PALETTE},          {"ranks", UNIT_RANKS},
                    {"colours", paint->palette->count}, {"cyclic", paint->palette->cyclic}, {"banded", paint->banded}};
    const struct {
        const char *name;
        float value;
    } floats[] = {{"least", paint->least},     {"per_knee", paint->per_knee}, {"per_log", paint->per_log},
                  {"density", paint->density}, {"offset", paint->offset},     {"slope_scale", paint->slope_scale}};
    for (size_t i = 0; i < COUNT_OF(integers); i++)
        glUniform1i(glGetUniformLocation(program, integers[i].name), integers[i].value);
    for (size_t i = 0; i < COUNT_OF(floats); i++)
        glUniform1f(glGetUniformLocation(program, floats[i].name), floats[i].value);
    set_integer(glGetUniformLocation(program, "base"), paint->base);
}

void painter_draw(struct painter *painter, const struct stamp *stamp)
{
    struct error error;
    struct variant *variant = variant_for(painter, stamp->fine, painter->paint, &error);
    if (!variant)
        return;
    glUseProgram(variant->program);
    if (variant->painted != painter->paints)
        set_paint(variant->program, painter->paint);
    variant->painted = painter->paints;
    const struct affine *place = &stamp->place;
    glUniform2f(variant->origin, (float)place->x, (float)place->y);
    glUniform2f(variant->across, (float)place->m[0], (float)place->m[2]);
    glUniform2f(variant->down, (float)place->m[1], (float)place->m[3]);
    glUniform1i(variant->settled, stamp->settled);
    set_integer(variant->limit, stamp->limit);
    glBindTexture(GL_TEXTURE_2D, stamp->texture);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}
