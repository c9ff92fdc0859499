#include "app/files/formats/readers.h"

#include <dirent.h>
#include <stdarg.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

void import_ignores(struct import *import, const char *format, ...)
{
    char what[160];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);

    const struct error before = import->warning;
    size_t length = strlen(what);
    for (const char *at = before.text; length && (at = strstr(at, what)); at++)
        if (at > before.text && at[-1] == ' ' && (at[length] == ',' || !at[length]))
            return;
    const char *lead = !*before.text                         ? "Not reproduced: "
                       : strstr(before.text, "reproduced: ") ? ", "
                                                             : ". Not reproduced: ";
    error_set(&import->warning, "%s%s%s", before.text, lead, what);
}

/* These files come from systems that ignore letter case. The caller frees the path. */
static char *find_near(const char *neighbour, const char *way, const char *name)
{
    const char *slash = strrchr(neighbour, '/');
    char *folder = text_format("%.*s%s", slash ? (int)(slash + 1 - neighbour) : 0, neighbour, way);
    char *found = NULL;
    DIR *listing = opendir(folder);
    for (const struct dirent *item; listing && !found && (item = readdir(listing));)
        if (!strcasecmp(item->d_name, name))
            found = text_format("%s/%s", folder, item->d_name);
    if (listing)
        closedir(listing);
    free(folder);
    return found;
}

/* NULL unless it is a plain file of text. The caller frees it. */
static char *load_text(const char *path)
{
    struct stat status;
    bool is_plain =
        !stat(path, &status) && S_ISREG(status.st_mode) && status.st_size <= TEXT_MAX_BYTES;
    FILE *file = is_plain ? fopen(path, "rbe") : NULL;
    if (!file)
        return NULL;
    char *bytes = allocate((size_t)status.st_size + 1, 1);
    char *text =
        text_decode(bytes, fread(bytes, 1, (size_t)status.st_size, file), &(struct error){0});
    free(bytes);
    fclose(file);
    return text;
}

bool import_map_beside(struct import *import, const char *map, enum colour_lines kind,
                       struct palette *palette)
{
    /* Its folder was on its maker's machine, and a file may not send us elsewhere. */
    while (strpbrk(map, "/\\:"))
        map = strpbrk(map, "/\\:") + 1;
    char *name = text_format("%s%s", map, strchr(map, '.') ? "" : ".map");
    static const char *const ways[] = {".", "../map", "../maps"}; /* as Fractint is installed */
    char *path = NULL;
    for (size_t i = 0; import->name && !path && i < COUNT_OF(ways); i++)
        path = find_near(import->name, ways[i], name);
    char *text = path ? load_text(path) : NULL;
    struct import *inner = allocate(1, sizeof *inner);
    bool read = text && colour_lines_read(inner, text, kind, &(struct error){0});
    if (read)
        *palette = inner->location.look.palette;
    else
        import_ignores(import, "the colours of %.80s (%s)", name,
                       path ? "it is not a .map" : "put it beside this file");
    free(inner);
    free(text);
    free(path);
    free(name);
    return read;
}
