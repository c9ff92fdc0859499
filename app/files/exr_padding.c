#include "app/files/exr_padding.h"

#include "render/base/base.h"

#include <assert.h>
#include <string.h>

/* An attribute is a name and a type, each ended by a zero; a size; and a value. ffmpeg takes at
 * most FIELD bytes of the name, the type and the value, so in text it finds one every PERIOD bytes.
 */
enum { FIELD = 255, SIZE_BYTES = 4, PERIOD = 3 * FIELD + 2 + SIZE_BYTES };

/* Whether ffmpeg, about to read an attribute at the first byte, comes to rest after the last. */
static bool ends_in_step(const char *bytes, size_t count)
{
    size_t at = 0;
    while (at < count && bytes[at]) { /* a zero here would end the header */
        for (int field = 0; field < 2 && at < count; field++)
            at += strnlen(bytes + at, MIN(FIELD, count - at)) + 1;
        if (at + SIZE_BYTES > count)
            return false;
        uint32_t size = 0;
        for (int i = 0; i < SIZE_BYTES; i++)
            size |= (uint32_t)(uint8_t)bytes[at++] << 8 * i;
        at += MIN(size, FIELD);
    }
    return at == count;
}

/* Tries it after `text` bytes that are not zero. */
static bool serves(struct exr_padding padding, size_t text)
{
    char bytes[4 * PERIOD];
    memset(bytes, ' ', sizeof bytes);
    char *at = stpcpy(stpcpy(bytes + text, padding.name) + 1, "string") + 1;
    for (int i = 0; i < SIZE_BYTES; i++)
        *at++ = (char)(padding.length >> 8 * i);
    return ends_in_step(bytes, (size_t)(at + padding.length - bytes));
}

struct exr_padding exr_padding_after(size_t length)
{
    /* Where ffmpeg would begin an attribute at one of the first's zeros, the second has letters. */
    static const char *const names[] = {"fringePad", "fringePaddingForOldReaders"};
    if (length <= FIELD)
        return (struct exr_padding){0};
    for (int spaces = 1; spaces < 2 * PERIOD; spaces++)
        for (size_t i = 0; i < COUNT_OF(names); i++) {
            struct exr_padding padding = {names[i], spaces};
            if (serves(padding, (length - FIELD) % PERIOD))
                return padding;
        }
    assert(false); /* every length has one */
    return (struct exr_padding){0};
}
