#include "app/panels/gallery.h"

#include <GL/glew.h>
#include <stdlib.h>

static void upload(unsigned *texture, const struct thumbnail *thumbnail)
{
    if (!*texture)
        glGenTextures(1, texture);
    glBindTexture(GL_TEXTURE_2D, *texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, thumbnail_width(thumbnail->subject),
                 thumbnail_height(thumbnail->subject), 0, GL_RGB, GL_UNSIGNED_BYTE, thumbnail->rgb);
    glGenerateMipmap(GL_TEXTURE_2D);
}

void gallery_draw(struct gallery *g, struct exhibit exhibit, struct box box)
{
    const struct thumbnail *thumbnail =
        thumbnail_ask(g->thumbnails, exhibit.subject, exhibit.name, exhibit.edition);
    ptrdiff_t i = thumbnail - g->thumbnails->each;
    if (thumbnail->rgb && g->serials[i] != thumbnail->serial) {
        upload(&g->textures[i], thumbnail);
        g->serials[i] = thumbnail->serial;
    }
    if (thumbnail->rgb)
        ui_image(box, g->textures[i]);
    else
        ui_fill(box, COLOUR_WELL);
}

bool gallery_button(struct gallery *g, struct exhibit exhibit, float width)
{
    float em = ui_em(), height = roundf(width * THUMBNAIL_HEIGHT / THUMBNAIL_WIDTH);
    float caption = !exhibit.caption ? 0 : exhibit.subject != SUBJECT_LOOK ? 2.2F * em : 1.2F * em;
    char *id = text_format("%d %s", exhibit.subject, exhibit.name);
    struct area area = ui_area(id, width, height + caption);
    struct box box = {area.box.x, area.box.y, width, height};
    free(id);
    ui_tooltip(exhibit.tooltip);
    if (!area.is_visible)
        return false;
    gallery_draw(g, exhibit, box);
    if (exhibit.is_chosen || area.is_hovered)
        ui_outline(box, exhibit.is_chosen ? COLOUR_ACCENT : COLOUR_TEXT, em / 8);
    if (exhibit.caption)
        ui_print((struct box){box.x, box.y + height + em / 8, width, caption}, exhibit.caption,
                 exhibit.is_chosen ? COLOUR_ACCENT
                 : area.is_hovered ? COLOUR_TEXT
                                   : COLOUR_FAINT);
    return area.is_clicked;
}

bool gallery_cell(struct gallery *g, struct exhibit exhibit, int index, int columns)
{
    int left = columns - index % columns; /* in this row */
    if (left < columns)
        ui_same_line();
    return gallery_button(g, exhibit,
                          floorf((ui_room().x - (float)(left - 1) * ui_gap()) / (float)left));
}

void gallery_free(struct gallery *g)
{
    glDeleteTextures(MAX_THUMBNAILS, g->textures);
}
