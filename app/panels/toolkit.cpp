/* Input is passed on by hand. The library's own SDL back end polls the mouse at each frame, so in
 * version 1.86 a quick click lands wherever the pointer has gone since. */
#include "app/panels/toolkit.h"

#include "app/panels/ui.h"

#include <SDL.h>
#include <fontconfig/fontconfig.h>
#include <imgui.h>

#include <backends/imgui_impl_opengl3.h>
#include <imgui_internal.h>

#include <cfloat>
#include <cmath>
#include <string>

namespace
{

constexpr float FONT_PIXELS = 15, ROW_PADDING = 4;

float present_scale;

struct key_name {
    SDL_Keycode sdl;
    ImGuiKey imgui;
};

constexpr key_name keys[] = {{SDLK_TAB, ImGuiKey_Tab},
                             {SDLK_LEFT, ImGuiKey_LeftArrow},
                             {SDLK_RIGHT, ImGuiKey_RightArrow},
                             {SDLK_UP, ImGuiKey_UpArrow},
                             {SDLK_DOWN, ImGuiKey_DownArrow},
                             {SDLK_HOME, ImGuiKey_Home},
                             {SDLK_END, ImGuiKey_End},
                             {SDLK_DELETE, ImGuiKey_Delete},
                             {SDLK_BACKSPACE, ImGuiKey_Backspace},
                             {SDLK_RETURN, ImGuiKey_Enter},
                             {SDLK_ESCAPE, ImGuiKey_Escape},
                             {SDLK_a, ImGuiKey_A},
                             {SDLK_c, ImGuiKey_C},
                             {SDLK_v, ImGuiKey_V},
                             {SDLK_x, ImGuiKey_X},
                             {SDLK_y, ImGuiKey_Y},
                             {SDLK_z, ImGuiKey_Z}};

/* A field is one line. */
const char *read_clipboard()
{
    static std::string text;
    char *pasted = SDL_GetClipboardText();
    text = pasted;
    SDL_free(pasted);
    for (char &c : text)
        c = static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    return text.c_str();
}

void add_font(FcConfig *config, const char *names, float pixels)
{
    /* Latin, Greek and Cyrillic; punctuation, superscripts, arrows and mathematics. */
    static const ImWchar ranges[] = {0x20,   0x17f,  0x370,  0x4ff,  0x2010, 0x207f,
                                     0x2190, 0x2195, 0x2212, 0x221e, 0};
    FcPattern *wanted = FcNameParse(reinterpret_cast<const FcChar8 *>(names));
    FcConfigSubstitute(config, wanted, FcMatchPattern);
    FcDefaultSubstitute(wanted);
    FcResult result;
    FcPattern *match = FcFontMatch(config, wanted, &result);
    FcChar8 *path = nullptr;
    ImFontConfig options;
    options.OversampleH = 2;
    options.SizePixels = pixels;
    ImFontAtlas *fonts = ImGui::GetIO().Fonts;
    if (match && FcPatternGetString(match, FC_FILE, 0, &path) == FcResultMatch)
        fonts->AddFontFromFileTTF(reinterpret_cast<const char *>(path), pixels, &options, ranges);
    else
        fonts->AddFontDefault(&options);
    if (match)
        FcPatternDestroy(match);
    FcPatternDestroy(wanted);
}

void set_colours(ImGuiStyle &style)
{
    const struct {
        uint32_t colour;
        std::initializer_list<ImGuiCol> uses;
    } theme[] = {{COLOUR_TEXT, {ImGuiCol_Text}},
                 {COLOUR_FAINT, {ImGuiCol_TextDisabled}},
                 {COLOUR_GROUND, {ImGuiCol_WindowBg, ImGuiCol_MenuBarBg}},
                 {0x1b2030ff, {ImGuiCol_PopupBg}},
                 {0x00000000, {ImGuiCol_ChildBg, ImGuiCol_ScrollbarBg}},
                 {0x333b55ff, {ImGuiCol_Border, ImGuiCol_Separator, ImGuiCol_ScrollbarGrab}},
                 {COLOUR_WELL, {ImGuiCol_FrameBg}},
                 {0x2d3650ff, {ImGuiCol_FrameBgHovered, ImGuiCol_FrameBgActive, ImGuiCol_Button}},
                 {COLOUR_CHOSEN,
                  {ImGuiCol_Header, ImGuiCol_HeaderHovered, ImGuiCol_ButtonHovered,
                   ImGuiCol_ScrollbarGrabHovered}},
                 {0x4c6399ff,
                  {ImGuiCol_HeaderActive, ImGuiCol_ButtonActive, ImGuiCol_ScrollbarGrabActive,
                   ImGuiCol_TextSelectedBg, ImGuiCol_SliderGrab}},
                 {0x6482c4ff, {ImGuiCol_SliderGrabActive}},
                 {0xb07c1aff, {ImGuiCol_PlotHistogram}},
                 {COLOUR_ACCENT, {ImGuiCol_CheckMark}}};
    for (const auto &row : theme)
        for (ImGuiCol use : row.uses)
            style.Colors[use] = ImGui::ColorConvertU32ToFloat4(SDL_Swap32(row.colour));
}

void set_scale(float scale)
{
    ImGuiStyle style;
    set_colours(style);
    style.WindowPadding = {12, 10};
    style.FramePadding = {8, ROW_PADDING};
    style.ItemSpacing = {8, 6};
    style.WindowBorderSize = 0;
    style.WindowMinSize = {4, 4};
    style.FrameRounding = style.GrabRounding = 4;
    style.PopupRounding = style.ScrollbarRounding = 6;
    style.ScrollbarSize = 11;
    style.DisabledAlpha = 0.4F;
    style.ScaleAllSizes(scale);
    ImGui::GetStyle() = style;

    ImGui_ImplOpenGL3_DestroyDeviceObjects();
    ImGui::GetIO().Fonts->Clear();
    FcConfig *config = FcInitLoadConfigAndFonts();
    add_font(config, "DejaVu Sans,sans-serif:fontformat=TrueType", toolkit_em(scale));
    add_font(config, "DejaVu Sans Mono,monospace:fontformat=TrueType", toolkit_em(scale));
    FcConfigDestroy(config);
    present_scale = scale;
}

} // namespace

bool toolkit_open(void)
{
    ImGui::CreateContext();
    ImGuiIO &io = ImGui::GetIO();
    io.IniFilename = io.LogFilename = nullptr;
    io.ConfigInputTextCursorBlink = false; /* which would keep the window awake */
#if IMGUI_VERSION_NUM >= 19110
    ImGuiPlatformIO &system = ImGui::GetPlatformIO();
    system.Platform_GetClipboardTextFn = [](ImGuiContext *) { return read_clipboard(); };
    system.Platform_SetClipboardTextFn = [](ImGuiContext *, const char *text) {
        SDL_SetClipboardText(text);
    };
#else
    io.GetClipboardTextFn = [](void *) { return read_clipboard(); };
    io.SetClipboardTextFn = [](void *, const char *text) { SDL_SetClipboardText(text); };
#endif
#if IMGUI_VERSION_NUM < 18700
    for (const key_name &key : keys)
        io.KeyMap[key.imgui] = key.imgui;
#else
    io.ConfigInputTrickleEventQueue = false;
#endif
    present_scale = 0;
    return ImGui_ImplOpenGL3_Init("#version 330 core");
}

void toolkit_close(void)
{
    ImGui_ImplOpenGL3_Shutdown();
    ImGui::DestroyContext();
}

#if IMGUI_VERSION_NUM < 18700
void toolkit_pointer(float x, float y, bool is_inside)
{
    ImGui::GetIO().MousePos = is_inside ? ImVec2(x, y) : ImVec2(-FLT_MAX, -FLT_MAX);
}

void toolkit_button(int button, bool is_down)
{
    ImGui::GetIO().MouseDown[button] = is_down;
}

void toolkit_wheel(float notches)
{
    ImGui::GetIO().MouseWheel += notches;
}

void toolkit_key(SDL_Keycode key, int modifiers, bool is_down)
{
    ImGuiIO &io = ImGui::GetIO();
    io.KeyCtrl = is_down && modifiers & KMOD_CTRL;
    io.KeyShift = is_down && modifiers & KMOD_SHIFT;
    for (const key_name &name : keys)
        io.KeysDown[name.imgui] = is_down && name.sdl == key;
}
#else
void toolkit_pointer(float x, float y, bool is_inside)
{
    ImGui::GetIO().AddMousePosEvent(is_inside ? x : -FLT_MAX, is_inside ? y : -FLT_MAX);
}

void toolkit_button(int button, bool is_down)
{
    ImGui::GetIO().AddMouseButtonEvent(button, is_down);
}

void toolkit_wheel(float notches)
{
    ImGui::GetIO().AddMouseWheelEvent(0, notches);
}

void toolkit_key(SDL_Keycode key, int modifiers, bool is_down)
{
#if IMGUI_VERSION_NUM < 18900
    const ImGuiKey control = ImGuiKey_ModCtrl, shift = ImGuiKey_ModShift;
#else
    const ImGuiKey control = ImGuiMod_Ctrl, shift = ImGuiMod_Shift;
#endif
    ImGuiIO &io = ImGui::GetIO();
    io.AddKeyEvent(control, is_down && modifiers & KMOD_CTRL);
    io.AddKeyEvent(shift, is_down && modifiers & KMOD_SHIFT);
    for (const key_name &name : keys)
        io.AddKeyEvent(name.imgui, is_down && name.sdl == key);
}
#endif

void toolkit_text(const char *text)
{
    ImGui::GetIO().AddInputCharactersUTF8(text);
}

float toolkit_em(float scale)
{
    return std::round(FONT_PIXELS * scale);
}

float toolkit_row_height(float scale)
{
    return toolkit_em(scale) + 2 * std::floor(ROW_PADDING * scale);
}

void toolkit_begin(int width, int height, float scale)
{
    static Uint64 last;
    Uint64 now = SDL_GetTicks64();
    ImGuiIO &io = ImGui::GetIO();
    io.DisplaySize = {static_cast<float>(width), static_cast<float>(height)};
    io.DeltaTime = ImClamp(static_cast<float>(now - last) / 1000, 1e-4F, 10.0F);
    last = now;
    if (scale != present_scale)
        set_scale(scale);
    ImGui_ImplOpenGL3_NewFrame();
    ImGui::NewFrame();
}

void toolkit_end(void)
{
    ImGui::Render();
}

void toolkit_draw(void)
{
    if (ImGui::GetDrawData())
        ImGui_ImplOpenGL3_RenderDrawData(ImGui::GetDrawData());
}

bool toolkit_wants_pointer(void)
{
    return ImGui::GetIO().WantCaptureMouse;
}

bool toolkit_wants_keys(void)
{
    return ImGui::GetActiveID() && ImGui::GetInputTextState(ImGui::GetActiveID());
}

bool toolkit_is_held(void)
{
    return ImGui::IsAnyItemActive() && ImGui::IsMouseDown(0);
}

bool toolkit_has_popup(void)
{
    return !ImGui::GetCurrentContext()->OpenPopupStack.empty();
}

bool toolkit_close_popups(void)
{
    bool any = toolkit_has_popup();
    if (any)
        ImGui::ClosePopupToLevel(0, true);
    return any;
}
