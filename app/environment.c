/* Keeps the environment as it was at the start. Libraries change it as they load, and PoCL does so
 * on a GPU's thread: the C library then moves the array that another thread's getenv is reading.
 *
 * These functions take the place of the C library's, in each of Fringe's programs. A change goes
 * into a list that only ever grows, which getenv reads first. So a library sees what it set, and
 * `environ`, which is also what child processes get, is never written. */
#include "render/base/base.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct change {
    const struct change *earlier;
    char *text; /* NAME=VALUE; or NAME alone, if it is unset */
};

static _Atomic(const struct change *) latest;

/* What follows the name, if the text begins with it. */
static char *after_name(char *text, const char *name)
{
    for (; *name && *name == *text; name++)
        text++;
    return !*name && (*text == '=' || !*text) ? text : NULL;
}

char *getenv(const char *name)
{
    char *rest = NULL;
    for (const struct change *change = latest; change && !rest; change = change->earlier)
        rest = after_name(change->text, name);
    for (char **entry = environ; entry && *entry && !rest; entry++)
        rest = after_name(*entry, name);
    return rest && *rest ? rest + 1 : NULL;
}

/* As the standard says, the text itself becomes part of the environment. */
int putenv(char *string)
{
    struct change *change = allocate(1, sizeof *change);
    *change = (struct change){latest, string};
    while (!atomic_compare_exchange_weak(&latest, &change->earlier, change))
        continue;
    return 0;
}

static bool is_name(const char *name)
{
    bool valid = *name && !strchr(name, '=');
    errno = valid ? errno : EINVAL;
    return valid;
}

int setenv(const char *name, const char *value, int replace)
{
    if (!is_name(name))
        return -1;
    const char *present = getenv(name);
    return present && (!replace || !strcmp(present, value))
               ? 0
               : putenv(text_format("%s=%s", name, value));
}

int unsetenv(const char *name)
{
    if (!is_name(name))
        return -1;
    return getenv(name) ? putenv(text_format("%s", name)) : 0;
}
