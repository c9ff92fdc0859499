/* The `name { key=value ... }` syntax of Fractint's and Ultra Fractal's files. */
#include "app/files/readers.h"

#include <stdlib.h>
#include <strings.h>

enum { MAX_ENTRIES = 10000 };

/* Blanks out comments, and braces within quotes, which then cannot be mistaken for structure. */
static void blank_comments(char *text)
{
    for (bool quoted = false, comment = false; *text; text++) {
        if (*text == '\n')
            quoted = comment = false;
        quoted ^= *text == '"' && !comment;
        comment |= *text == ';' && !quoted;
        if (comment)
            *text = ' ';
        else if (quoted && strchr("{} \t", *text))
            *text = '_';
    }
}

static int count_lines(const char *from, const char *to)
{
    int lines = 0;
    for (; from < to; from++)
        lines += *from == '\n';
    return lines;
}

static void list_entry(struct import *import, const char *name)
{
    struct error plain; /* for its way with control characters */
    error_set(&plain, "%.80s", name);
    import->entries =
        reallocate(import->entries, (size_t)import->entry_count + 1, sizeof *import->entries);
    import->entries[import->entry_count++] = text_format("%s", plain.text);
}

bool entry_choose(struct import *import, char *text, bool or_first, struct entry *chosen,
                  struct error *error)
{
    blank_comments(text);
    struct entry named = {0}, numbered = {0};
    double number = import->entry ? 0 : 1;
    if (import->entry)
        text_to_number(import->entry, &number);
    int line = 1;
    for (char *open; (open = strchr(text, '{'));) {
        char *close = open + 1 + strcspn(open + 1, "{}");
        struct entry entry = {text, open + 1, line += count_lines(text, open), false};
        if (*close != '}')
            return FAIL(error, "line %d: a { has no }", line);
        if (import->entry_count == MAX_ENTRIES)
            return FAIL(error, "it has more than %d entries", MAX_ENTRIES);
        line += count_lines(open, close);
        *open = *close = '\0';
        entry.name = text_trim(entry.name);
        if (strchr(entry.name, '\n'))
            entry.name = text_trim(strrchr(entry.name, '\n'));
        text = close + 1;
        if (!strcasecmp(entry.name, "comment") || !strncasecmp(entry.name, "frm:", 4))
            continue;
        list_entry(import, entry.name);
        if (import->entry && !named.name &&
            !strcasecmp(import->entries[import->entry_count - 1], import->entry))
            named = entry;
        if (import->entry_count == number)
            numbered = entry;
    }

    int count = import->entry_count;
    *chosen = named.name ? named : numbered;
    if (!count)
        return FAIL(error, "it has no name { ... } entries");
    if (!chosen->name)
        return FAIL(error, "it has no entry \"%.60s\"; choose one of %d by name or number",
                    import->entry, count);
    if (!import->entry && count > 1 && !or_first)
        return FAIL(error, "it has %d entries; choose one with --entry", count);
    if (!import->entry && count > 1)
        error_set(&import->warning,
                  "Using \"%s\", the first of %d gradients; --entry chooses another",
                  import->entries[0], count);
    while (import->entry_count)
        free(import->entries[--import->entry_count]);
    return true;
}

bool entry_next(struct entry *entry, char **key, char **value)
{
    char *in = entry->body;
    entry->line += entry->pending_line;
    for (; *in && strchr(" \t\n", *in); in++)
        entry->line += *in == '\n';
    char *out = *key = in;
    /* A backslash continues a word on the next line, and spaces may surround the = sign. */
    for (bool valued = false; *in;) {
        size_t gap = strspn(in + (*in == '\\'), " \t");
        if (*in == '\\' && in[1 + gap] == '\n') {
            size_t blank = strspn(in + 1, " \t\n");
            entry->line += count_lines(in, in + 1 + blank);
            in += 1 + blank;
        } else if (*in != '\\' && gap && !valued && in[gap] == '=') {
            in += gap;
        } else if (*in == '=' && !valued) {
            valued = true;
            *out++ = *in++;
            gap = strspn(in, " \t");
            in += in[gap + strcspn(in + gap, "= \t\n")] == '=' ? 0 : gap;
        } else if (strchr(" \t\n", *in)) {
            break;
        } else {
            *out++ = *in++;
        }
    }

    entry->pending_line = *in == '\n';
    entry->body = *in ? in + 1 : in;
    *out = '\0';
    if (!**key)
        return false;
    if (!(*value = text_split(key, '=')))
        *value = out;
    return true;
}
