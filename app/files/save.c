#include "app/files/save.h"

#include "app/files/readers.h"

bool name_needs_limit(const char *name)
{
    return text_ends_with(name, ".kfr");
}

char *location_write_as(const struct location *location, const char *name, int64_t limit,
                        struct error *error)
{
    if (text_ends_with(name, ".kfr"))
        return kfr_write(location, limit, error);
    if (text_ends_with(name, ".fringe") ||
        !strchr(strrchr(name, '/') ? strrchr(name, '/') : name, '.'))
        return location_write(location);
    error_set(error, "got \"%.200s\"; it accepts a name that ends in .fringe or .kfr", name);
    return NULL;
}
