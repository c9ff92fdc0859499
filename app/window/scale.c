#include "app/window/scale.h"

#include "render/base/base.h"

#include <SDL_syswm.h>
#include <dlfcn.h>
#include <math.h>

#define USUAL_DPI 96

/* The X resource Xft.dpi, by which most desktops on X11 give their scale; or 0. */
static double resource_dpi(SDL_Window *window)
{
#ifdef SDL_VIDEO_DRIVER_X11
    SDL_SysWMinfo info;
    SDL_VERSION(&info.version);
    if (!SDL_GetWindowWMInfo(window, &info) || info.subsystem != SDL_SYSWM_X11)
        return 0;
    /* SDL has loaded the library, and Fringe needs none under Wayland. */
    void *library = dlopen("libX11.so.6", RTLD_LAZY | RTLD_NOLOAD);
    if (!library)
        return 0;
    __typeof__(XResourceManagerString) *resources_of;
    memcpy(&resources_of, &(void *){dlsym(library, "XResourceManagerString")}, sizeof resources_of);
    const char *resources = resources_of ? resources_of(info.info.x11.display) : NULL;
    const char *line = resources ? strstr(resources, "Xft.dpi:") : NULL;
    dlclose(library);
    return line ? strtod(line + strlen("Xft.dpi:"), NULL) : 0;
#else
    (void)window;
    return 0;
#endif
}

/* From the size that the monitor claims, which is often wrong by a little. */
static double monitor_scale(SDL_Window *window)
{
    float dpi = 0;
    SDL_GetDisplayDPI(MAX(SDL_GetWindowDisplayIndex(window), 0), NULL, &dpi, NULL);
    return dpi > 130 ? round(4.0 * dpi / USUAL_DPI) / 4 : 1;
}

float scale_of_desktop(SDL_Window *window, double pixel_ratio)
{
    if (pixel_ratio > 1)
        return (float)pixel_ratio;
    const char *given = getenv("GDK_SCALE");
    double scale = given ? strtod(given, NULL) : 0;
    scale = scale > 0 ? scale : resource_dpi(window) / USUAL_DPI;
    scale = scale > 0 ? scale : monitor_scale(window);
    return (float)CLAMP(scale, 1, 4);
}
