#include "app/window/canvas.h"

#include <SDL_ttf.h>
#include <fontconfig/fontconfig.h>

enum { FONT_PIXELS = 14, ATLAS_SIDE = 1024, MAX_GLYPHS = 256, SOLID = 0 };

struct vertex {
    float x, y, u, v;
    uint8_t colour[4];
};

struct canvas {
    TTF_Font *font;
    int font_pixels;
    struct cell cell;

    /* A grid of cells, filled as characters are met. The first is solid. */
    uint8_t atlas[ATLAS_SIDE * ATLAS_SIDE];
    uint32_t characters[MAX_GLYPHS];
    int glyph_count;
    bool atlas_changed;

    struct vertex *vertices;
    size_t count, capacity;
    GLuint program, array, buffer, texture;
};

static TTF_Font *open_font(void)
{
    FcConfig *config = FcInitLoadConfigAndFonts();
    FcPattern *wanted = FcNameParse((const FcChar8 *)"DejaVu Sans Mono,monospace");
    FcConfigSubstitute(config, wanted, FcMatchPattern);
    FcDefaultSubstitute(wanted);
    FcResult result;
    FcPattern *match = FcFontMatch(config, wanted, &result);
    FcChar8 *path;
    TTF_Font *font = match && FcPatternGetString(match, FC_FILE, 0, &path) == FcResultMatch
                         ? TTF_OpenFont((const char *)path, FONT_PIXELS)
                         : NULL;
    if (match)
        FcPatternDestroy(match);
    FcPatternDestroy(wanted);
    FcConfigDestroy(config);
    return font;
}

struct canvas *canvas_create(struct error *error)
{
    struct canvas *canvas = allocate(1, sizeof *canvas);
    if (TTF_Init() || !(canvas->font = open_font()))
        error_set(error, "no font was found; install DejaVu Sans Mono, or any fixed-width font");
    if (!canvas->font || !(canvas->program = program_build("canvas", "", error))) {
        canvas_destroy(canvas);
        return NULL;
    }
    canvas->texture = texture_create();
    glGenVertexArrays(1, &canvas->array);
    glGenBuffers(1, &canvas->buffer);
    glBindVertexArray(canvas->array);
    glBindBuffer(GL_ARRAY_BUFFER, canvas->buffer);
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, sizeof(struct vertex), NULL);
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): OpenGL takes an offset as a pointer */
    const void *colour_offset = (void *)offsetof(struct vertex, colour);
    glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, sizeof(struct vertex), colour_offset);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    return canvas;
}

void canvas_destroy(struct canvas *canvas)
{
    if (!canvas)
        return;
    if (canvas->program) {
        glDeleteProgram(canvas->program);
        glDeleteTextures(1, &canvas->texture);
        glDeleteBuffers(1, &canvas->buffer);
        glDeleteVertexArrays(1, &canvas->array);
    }
    TTF_CloseFont(canvas->font);
    TTF_Quit();
    free(canvas->vertices);
    free(canvas);
}

static int glyph_capacity(const struct canvas *canvas)
{
    return MIN(ATLAS_SIDE / canvas->cell.width * (ATLAS_SIDE / canvas->cell.height), MAX_GLYPHS);
}

struct cell canvas_begin(struct canvas *canvas, double scale)
{
    int pixels = (int)lround(FONT_PIXELS * CLAMP(scale, 0.5, 5));
    if (pixels != canvas->font_pixels || canvas->glyph_count == glyph_capacity(canvas)) {
        TTF_SetFontSize(canvas->font, canvas->font_pixels = pixels);
        TTF_GlyphMetrics32(canvas->font, '0', NULL, NULL, NULL, NULL, &canvas->cell.width);
        canvas->cell = (struct cell){CLAMP(canvas->cell.width, 1, 100),
                                     CLAMP(TTF_FontHeight(canvas->font), 1, 100)};
        memset(canvas->atlas, 0, sizeof canvas->atlas);
        canvas->atlas[0] = 255;
        canvas->glyph_count = 1;
        canvas->atlas_changed = true;
    }
    canvas->count = 0;
    return canvas->cell;
}

static SDL_Rect glyph_box(const struct canvas *canvas, int glyph)
{
    struct cell cell = canvas->cell;
    int columns = ATLAS_SIDE / cell.width;
    return (SDL_Rect){glyph % columns * cell.width, glyph / columns * cell.height, cell.width,
                      cell.height};
}

static int glyph_for(struct canvas *canvas, uint32_t character)
{
    for (int glyph = 1; glyph < canvas->glyph_count; glyph++)
        if (canvas->characters[glyph] == character)
            return glyph;
    if (canvas->glyph_count == glyph_capacity(canvas))
        return SOLID; /* the next frame starts the atlas afresh */
    SDL_Rect box = glyph_box(canvas, canvas->glyph_count);
    SDL_Surface *drawn = TTF_RenderGlyph32_Shaded(
        canvas->font, character, (SDL_Color){255, 255, 255, 255}, (SDL_Color){0, 0, 0, 255});
    for (size_t y = 0; drawn && y < (size_t)MIN(drawn->h, box.h); y++)
        memcpy(canvas->atlas + ((size_t)box.y + y) * ATLAS_SIDE + box.x,
               (uint8_t *)drawn->pixels + y * (size_t)drawn->pitch, (size_t)MIN(drawn->w, box.w));
    SDL_FreeSurface(drawn);
    canvas->atlas_changed = true;
    canvas->characters[canvas->glyph_count] = character;
    return canvas->glyph_count++;
}

/* The corners are top left, top right, bottom left and bottom right. */
static void add_quad(struct canvas *canvas, const struct point corners[4], SDL_Rect source,
                     uint32_t left, uint32_t right)
{
    if (canvas->count + 6 > canvas->capacity)
        canvas->vertices =
            reallocate(canvas->vertices, canvas->capacity = 2 * canvas->capacity + 6144,
                       sizeof *canvas->vertices);
    static const int order[6] = {0, 1, 2, 2, 1, 3};
    for (int i = 0; i < 6; i++) {
        int across = order[i] % 2, down = order[i] / 2;
        uint32_t c = across ? right : left;
        canvas->vertices[canvas->count++] = (struct vertex){
            (float)corners[order[i]].x,
            (float)corners[order[i]].y,
            (float)(source.x + across * source.w),
            (float)(source.y + down * source.h),
            {(uint8_t)(c >> 24), (uint8_t)(c >> 16), (uint8_t)(c >> 8), (uint8_t)c}};
    }
}

static void add_box(struct canvas *canvas, SDL_Rect box, SDL_Rect source, uint32_t left,
                    uint32_t right)
{
    double x = box.x, y = box.y;
    add_quad(canvas,
             (struct point[]){{x, y}, {x + box.w, y}, {x, y + box.h}, {x + box.w, y + box.h}},
             source, left, right);
}

void canvas_fade(struct canvas *canvas, SDL_Rect box, uint32_t left, uint32_t right)
{
    add_box(canvas, box, (SDL_Rect){0}, left, right);
}

void canvas_box(struct canvas *canvas, SDL_Rect box, uint32_t colour)
{
    canvas_fade(canvas, box, colour, colour);
}

void canvas_line(struct canvas *canvas, struct point from, struct point to, double width,
                 uint32_t colour)
{
    double scale = width / 2 / fmax(hypot(to.x - from.x, to.y - from.y), 1e-9);
    double x = (from.y - to.y) * scale, y = (to.x - from.x) * scale;
    add_quad(canvas,
             (struct point[]){{from.x - x, from.y - y},
                              {to.x - x, to.y - y},
                              {from.x + x, from.y + y},
                              {to.x + x, to.y + y}},
             (SDL_Rect){0}, colour, colour);
}

const char *utf8_skip(const char *text, int count)
{
    for (; *text && count > 0; count--)
        while ((*++text & 0xc0) == 0x80)
            continue;
    return text;
}

int utf8_length(const char *text)
{
    int length = 0;
    for (; *text; text = utf8_skip(text, 1))
        length++;
    return length;
}

const char *canvas_text(struct canvas *canvas, int x, int y, const char *text, int most,
                        uint32_t colour)
{
    for (; *text && most > 0; most--, x += canvas->cell.width) {
        const char *end = utf8_skip(text, 1);
        long bytes = end - text;
        uint32_t character = (uint8_t)*text & (bytes == 1 ? 0xff : 0xffU >> MIN(bytes + 1, 8));
        while (++text < end)
            character = character << 6 | (*text & 0x3f);
        if (character > ' ')
            add_box(canvas, (SDL_Rect){x, y, canvas->cell.width, canvas->cell.height},
                    glyph_box(canvas, glyph_for(canvas, character > 0x10ffff ? '?' : character)),
                    colour, colour);
    }
    return text;
}

void canvas_present(struct canvas *canvas, int width, int height)
{
    glUseProgram(canvas->program);
    glUniform2f(glGetUniformLocation(canvas->program, "screen"), (float)width, (float)height);
    glBindTexture(GL_TEXTURE_2D, canvas->texture);
    if (canvas->atlas_changed)
        glTexImage2D(GL_TEXTURE_2D, 0, GL_R8, ATLAS_SIDE, ATLAS_SIDE, 0, GL_RED, GL_UNSIGNED_BYTE,
                     canvas->atlas);
    canvas->atlas_changed = false;
    glBindVertexArray(canvas->array);
    glBindBuffer(GL_ARRAY_BUFFER, canvas->buffer);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(canvas->count * sizeof *canvas->vertices),
                 canvas->vertices, GL_STREAM_DRAW);
    glEnable(GL_BLEND);
    glBlendFuncSeparate(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ZERO, GL_ONE);
    glDrawArrays(GL_TRIANGLES, 0, (GLsizei)canvas->count);
}
