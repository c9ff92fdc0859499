/* For LeakSanitizer. Once the OpenGL driver is unloaded, what it still holds looks leaked, and
 * cannot be told from our own. */
#include <dlfcn.h>

int dlclose(void *handle)
{
    (void)handle;
    return 0;
}
