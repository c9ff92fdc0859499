#include "app/files/formats/recognise.h"

#include <pthread.h>
#include <regex.h>
#include <stdlib.h>

#define LINE "^[ \t]*"
#define IS "[ \t]*="
#define AN_ENTRY "^[^#;=]*\\{"

/* clang-format off */
/* A format shows itself by lines that match both its signs. Those that no other could have come
 * first, and count whatever the file is called. Failing those, the extension decides. A hint counts
 * only for text that has none that we know, and must be its first line that is not a comment. */
static const struct format {
    const char *extension, *signs[2], *hint;
    reader *read;
    const char *unread; /* what it is, if there is no reader */
} formats[] = {
    {".fct", {LINE "gnofract4d parameter file"}, .read = fct_read},
    {".ggr", {NULL}, LINE "GIMP +Gradient", ggr_read},
    {".gpl", {NULL}, LINE "GIMP +Palette", gpl_read},
    {".mdz", {LINE "mdz fractal settings"}, .read = mdz_read},
    {".fdn", {LINE "app" IS " *Fractadyne"}, .read = fractadyne_read},
    {".xaf", {LINE "\\((animateview|morphview|moveview|zoom|textsleep)[ )]"}, .unread = "a XaoS animation"},
    {".xpf", {LINE "\\((initstate\\)|view )"}, .read = xpf_read},
    {".upr", {AN_ENTRY, LINE "(mapping:|::[a-z0-9+/]{20})"}, .read = upr_read},
    {".ugr", {AN_ENTRY, LINE "gradient:"}, .read = ugr_read},
    {".gradient", .read = ugr_read},
    {".par", {AN_ENTRY, "(^|[ \t{])(reset|type=|corners=|center-mag=)"}, .read = par_read},
    {".kfr", {LINE "(Re|Zoom|FractalType|Colors)[ \t]*:[ \t]*[-+.0-9]"}, .read = kfr_read},
    {".kfp", .read = kfp_read},
    {".toml", {LINE "(program" IS ".*fraktaler|location\\.[a-z]+" IS "|\\[\\[ *formula *\\]\\])"}, .read = f3_read},
    {".ini", {LINE "\\[ *location *\\]", LINE "depth" IS}, .read = deepdrill_read},
    {NULL, {LINE "\\[ *location *\\]", LINE "(real|zoom)" IS " *[\"']"}, .read = f3_read},
    {NULL, {LINE "real" IS " *[\"']", LINE "(imag|zoom)" IS " *[\"']"}, .read = rust_fractal_read},
    {NULL, {NULL}, LINE "\\[ *location *\\]", deepdrill_read},
    {".fringe", {NULL}, LINE "[a-z-]+" IS, fringe_read},
    {".map", {NULL}, LINE "[0-9]+[ \t]+[0-9]+[ \t]+[0-9]+", map_read},

    {".frm", .unread = "a file of Fractint's formulas"},
    {".ifs", .unread = "an iterated function system"},
    {".l", .unread = "an L-system"},
    {".gif", .unread = "a GIF"},
    {".ufm", .unread = "a file of Ultra Fractal's formulas"},
    {".ucl", .unread = "a file of Ultra Fractal's colourings"},
    {".ufr", .unread = "Ultra Fractal's binary format"},
    {".kfb", .unread = "a map of Kalles Fraktaler's counts"},
    {".kfs", .unread = "a file of Kalles Fraktaler's settings"},
    {".tif", .unread = "a TIFF"},
    {".tiff", .unread = "a TIFF"},
    {".im", .unread = "Imagina's format"},
    {".imt", .unread = "Imagina's format"},
    {".mmf", .unread = "Mandel Machine's format"},
    {".fzs", .unread = "Fractal Zoomer's format"},
    {".fract", {"^# Mandelbulber settings"}, .unread = "Mandelbulber's format"},
    {".flame", {LINE "<flames?[ >]"}, .unread = "a fractal flame"},
};
/* clang-format on */

/* Compiling a pattern takes far longer than matching it, so each is kept. */
static bool has_line(const char *text, const char *pattern)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static struct compiled {
        const char *pattern;
        regex_t regex;
    } kept[3 * COUNT_OF(formats)];
    pthread_mutex_lock(&lock);
    struct compiled *it = kept;
    while (it->pattern && it->pattern != pattern)
        it++;
    if (!it->pattern &&
        !regcomp(&it->regex, pattern, REG_EXTENDED | REG_ICASE | REG_NEWLINE | REG_NOSUB))
        it->pattern = pattern;
    bool found = it->pattern && !regexec(&it->regex, text, 0, NULL, 0);
    pthread_mutex_unlock(&lock);
    return found;
}

static const struct format *by_extension(const char *name)
{
    for (size_t i = 0; name && i < COUNT_OF(formats); i++)
        if (formats[i].extension && text_ends_with(name, formats[i].extension))
            return &formats[i];
    return NULL;
}

static bool shows_signs(const struct format *format, const char *head)
{
    return format->signs[0] && has_line(head, format->signs[0]) &&
           (!format->signs[1] || has_line(head, format->signs[1]));
}

static const struct format *by_signs(const char *head)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (shows_signs(&formats[i], head))
            return &formats[i];
    return NULL;
}

/* The start says enough, and matching can be slow on a long line. The caller frees it. */
static char *head_of(const char *text)
{
    return text_format("%.*s", 1 << 16, text);
}

static const struct format *by_hint(char *head)
{
    struct lines lines = {head, 0};
    const char *first = lines_next(&lines);
    while (first && strchr("#;", *first))
        first = lines_next(&lines);
    for (size_t i = 0; first && i < COUNT_OF(formats); i++)
        if (formats[i].hint && has_line(first, formats[i].hint))
            return &formats[i];
    return NULL;
}

static const struct format *find_format(const char *text, const char *name)
{
    const struct format *named = by_extension(name);
    /* Our own files are opened all the time, and a palette is one even if it holds a place. */
    if (named && (named->read == kfp_read || !named->read ||
                  (named->read == fringe_read && !strncmp(text, "format = ", 9))))
        return named;
    char *head = head_of(text);
    bool is_as_named = named && named->read != ugr_read && shows_signs(named, head);
    const struct format *found = is_as_named ? named : by_signs(head);
    found = found ? found : named ? named : by_hint(head);
    free(head);
    return found;
}

static bool refuse_unread(const struct format *format, struct error *error)
{
    if (format && format->unread)
        error_set(error, "it is %s, which Fringe does not read", format->unread);
    return format && format->unread;
}

reader *recognise(const char *text, const char *name, struct error *error)
{
    if (!text[strspn(text, " \t\n")]) {
        error_set(error, "it is empty");
        return NULL;
    }
    const struct format *format = find_format(text, name);
    if (!format)
        error_set(
            error,
            "it is not a location or a palette that Fringe knows (.fringe, .png, .jpg, .exr, "
            ".kfr, .toml, .par, .xpf, .mdz, .ini, .fdn, .fct, .upr, .map, .ggr, .gpl, .ugr, .kfp)");
    return format && !refuse_unread(format, error) ? format->read : NULL;
}

bool recognise_unread(const char *name, struct error *error)
{
    return refuse_unread(by_extension(name), error);
}

bool recognise_signs(const char *text)
{
    char *head = head_of(text);
    bool shows = by_signs(head);
    free(head);
    return shows;
}

bool recognise_extension(const char *name)
{
    return by_extension(name) && by_extension(name)->read;
}
