/* Fringe's own format: `name = value` lines. location_write writes it. */
#include "app/files/readers.h"

bool fringe_read(struct import *import, char *text, struct error *error)
{
    struct target target = {.location = &import->location, .from_file = true};
    struct lines lines = {text, 0};
    bool any = false;
    for (char *name; (name = lines_next(&lines));) {
        if (*name == '#')
            continue;
        const char *value = text_split(&name, '=');
        if (!value)
            return FAIL(error, "line %d: expected name = value, got \"%.40s\"", lines.number, name);
        const struct setting *setting = setting_find(name, FOR_LOCATION);
        if (!setting)
            return FAIL(error, "line %d: \"%.40s\" is not a setting of a location", lines.number,
                        name);
        if (!setting_apply(setting, &target, value, error))
            return FAIL_IN(error, "line %d", lines.number);
        any = true;
    }
    return any || FAIL(error, "it holds no settings");
}
