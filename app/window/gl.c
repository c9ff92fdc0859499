#include "app/window/gl.h"

#include "app/location/assets.h"

#define WITHOUT_WINDOW "; `fringe render` makes pictures without a window"

static bool start_video(struct error *error)
{
    SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
    SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
    SDL_setenv("SDL_VIDEO_X11_WMCLASS", "fringe", 0); /* ties the window to the desktop entry */
    SDL_setenv("SDL_VIDEO_WAYLAND_WMCLASS", "fringe", 0);
    if (SDL_Init(SDL_INIT_VIDEO))
        return FAIL(error, "there is no display (%s)" WITHOUT_WINDOW, SDL_GetError());
    /* With no display, SDL falls back to drivers that show nothing. */
    const char *driver = SDL_GetCurrentVideoDriver();
    bool blind =
        !strcmp(driver, "offscreen") || !strcmp(driver, "dummy") || !strcmp(driver, "evdev");
    return !blind || SDL_getenv("SDL_VIDEODRIVER") ||
           FAIL(error, "there is no display" WITHOUT_WINDOW);
}

bool screen_open(struct screen *screen, struct error *error)
{
    *screen = (struct screen){0};
    if (!start_video(error))
        return false;
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MAJOR_VERSION, 3);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MINOR_VERSION, 3);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_PROFILE_MASK, SDL_GL_CONTEXT_PROFILE_CORE);
    SDL_GL_SetAttribute(SDL_GL_RED_SIZE, 8);
    SDL_GL_SetAttribute(SDL_GL_GREEN_SIZE, 8);
    SDL_GL_SetAttribute(SDL_GL_BLUE_SIZE, 8);
    SDL_GL_SetAttribute(SDL_GL_DEPTH_SIZE, 0);
    screen->window = SDL_CreateWindow(
        "Fringe", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, 640, 480,
        SDL_WINDOW_HIDDEN | SDL_WINDOW_OPENGL | SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
    return screen_connect(screen, error);
}

SDL_Rect screen_room(const struct screen *screen)
{
    SDL_Rect room = {0, 0, LARGEST_WINDOW, LARGEST_WINDOW};
    SDL_GetDisplayUsableBounds(MAX(SDL_GetWindowDisplayIndex(screen->window), 0), &room);
    return room;
}

void screen_show(struct screen *screen, int width, int height)
{
    SDL_Rect room = screen_room(screen);
    SDL_SetWindowSize(screen->window, width, height);
    /* If it is too large, it is the menus that must be in sight. */
    SDL_SetWindowPosition(screen->window, room.x + MAX(room.w - width, 0) / 2,
                          room.y + MAX(room.h - height, 0) / 2);
    SDL_ShowWindow(screen->window);
}

bool screen_connect(struct screen *screen, struct error *error)
{
    if (!screen->window || !(screen->context = SDL_GL_CreateContext(screen->window)))
        return FAIL(
            error,
            "the window needs OpenGL 3.3, which this display does not offer (%s)" WITHOUT_WINDOW,
            SDL_GetError());
    glewExperimental = GL_TRUE;
    glewInit(); /* it reports a missing GLX under Wayland, having loaded all that matters */
    if (!GLEW_VERSION_3_3)
        return FAIL(error, "the window needs OpenGL 3.3, and this display has %s" WITHOUT_WINDOW,
                    glGetString(GL_VERSION));
    SDL_GL_SetSwapInterval(1);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    return true;
}

void screen_close(struct screen *screen)
{
    if (screen->context)
        SDL_GL_DeleteContext(screen->context);
    if (screen->window)
        SDL_DestroyWindow(screen->window);
    SDL_Quit();
}

/* A shader's text, with the defines after its first line, and the files that it includes in place.
 * Those include no others. The caller frees it. */
static char *shader_text(const char *path, const char *defines)
{
    static const char directive[] = "#include \"";
    const char *text = asset_at(path, 0)->text, *rest = strchr(text, '\n') + 1;
    char *whole = text_format("%.*s%s", (int)(rest - text), text, defines);
    for (const char *line; rest; rest = line ? strchr(line, '\n') : NULL) {
        line = strstr(rest, directive);
        const char *name = line ? line + strlen(directive) : "";
        char *file = text_format("%.*s", (int)strcspn(name, "\""), name), *before = whole;
        whole = text_format("%s%.*s%s", before, (int)(line ? (size_t)(line - rest) : strlen(rest)),
                            rest, line ? asset_at(file, 0)->text : "");
        free(before);
        free(file);
    }
    return whole;
}

static void attach(GLuint program, GLenum kind, const char *name, const char *defines, char *log,
                   int size)
{
    char path[64];
    snprintf(path, sizeof path, "shaders/%s.%s", name, kind == GL_VERTEX_SHADER ? "vert" : "frag");
    char *text = shader_text(path, defines);
    GLuint shader = glCreateShader(kind);
    glShaderSource(shader, 1, (const char *[]){text}, NULL);
    free(text);
    glCompileShader(shader);
    if (!*log)
        glGetShaderInfoLog(shader, size, NULL, log);
    glAttachShader(program, shader);
    glDeleteShader(shader);
}

GLuint program_build(const char *name, const char *defines, struct error *error)
{
    char log[400] = "";
    GLuint program = glCreateProgram();
    attach(program, GL_VERTEX_SHADER, name, defines, log, sizeof log);
    attach(program, GL_FRAGMENT_SHADER, name, defines, log, sizeof log);
    glLinkProgram(program);
    GLint linked;
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    if (linked)
        return program;
    if (!*log)
        glGetProgramInfoLog(program, sizeof log, NULL, log);
    glDeleteProgram(program);
    error_set(error, "this OpenGL driver rejects the %s shader (%s)" WITHOUT_WINDOW, name, log);
    return 0;
}

GLuint texture_create(void)
{
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    return texture;
}
