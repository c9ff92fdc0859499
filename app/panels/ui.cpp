#include "app/panels/ui.h"

#include <imgui.h>

#include <imgui_internal.h>

#include <string>

void (*ui_observer)(const char *name, struct box box);

namespace
{

constexpr float LABEL_EMS = 7.6F;

int open_sheets;
const char *row_tooltip;

ImU32 packed(uint32_t colour)
{
    return IM_COL32(colour >> 24, colour >> 16 & 255, colour >> 8 & 255, colour & 255);
}

ImVec2 low_of(box b)
{
    return {b.x, b.y};
}

ImVec2 high_of(box b)
{
    return {b.x + b.w, b.y + b.h};
}

ImDrawList *canvas()
{
    return open_sheets ? ImGui::GetWindowDrawList() : ImGui::GetBackgroundDrawList();
}

std::string hidden(const char *id)
{
    return std::string("##") + id;
}

/* Ends each widget. */
bool made(const char *name, bool result)
{
    if (ui_observer && ImGui::IsItemVisible())
        ui_observer(name, ui_last_box());
    if (row_tooltip)
        ui_tooltip(row_tooltip);
    row_tooltip = nullptr;
    return result;
}

void focus_next_widget()
{
    ImGui::SetKeyboardFocusHere();
#if IMGUI_VERSION_NUM >= 19000 && IMGUI_VERSION_NUM < 19020
    /* Version 1.90.1 gives the keyboard only to a widget of the sheet that last had it:
     * https://github.com/ocornut/imgui/issues/7226 */
    ImGui::GetCurrentContext()->NavFocusScopeId = ImGui::GetCurrentContext()->CurrentFocusScopeId;
#endif
}

/* The field that has the keyboard. */
struct {
    ImGuiID id;
    std::string text;
} editing;

struct field_call {
    const field *asked;
    std::string *text;
    bool is_new;
};

int on_field_event(ImGuiInputTextCallbackData *data)
{
    const auto *call = static_cast<field_call *>(data->UserData);
    if (data->EventFlag == ImGuiInputTextFlags_CallbackResize) {
        call->text->resize(static_cast<size_t>(data->BufTextLen));
        data->Buf = call->text->data();
    } else if (data->EventFlag == ImGuiInputTextFlags_CallbackAlways) {
        if (call->is_new && call->asked->flags & FIELD_KEEP_FOCUS &&
            !(call->asked->flags & FIELD_SELECT))
            data->CursorPos = data->SelectionStart = data->SelectionEnd = data->BufTextLen;
    } else {
        field_key key = ImGui::GetIO().KeyShift ? FIELD_BACK_TAB : FIELD_TAB;
        if (data->EventFlag == ImGuiInputTextFlags_CallbackHistory)
            key = data->EventKey == ImGuiKey_UpArrow ? FIELD_UP : FIELD_DOWN;
        if (const char *text = call->asked->on_key(call->asked->context, key)) {
            data->DeleteChars(0, data->BufTextLen);
            data->InsertChars(0, text);
        }
    }
    return 0;
}

} // namespace

float ui_em(void)
{
    return ImGui::GetFontSize();
}

float ui_row_height(void)
{
    return ImGui::GetFrameHeight();
}

float ui_gap(void)
{
    return ImGui::GetStyle().ItemSpacing.x;
}

spot ui_room(void)
{
    return {ImGui::GetContentRegionAvail().x, ImGui::GetContentRegionAvail().y};
}

spot ui_measure(const char *text, float wrap)
{
    ImVec2 size = ImGui::CalcTextSize(text, nullptr, false, wrap > 0 ? wrap : -1);
    return {size.x, size.y};
}

void ui_sheet_begin(const char *id, box b, int flags)
{
    const ImGuiStyle &style = ImGui::GetStyle();
    ImGui::SetNextWindowPos(low_of(b));
    ImGui::SetNextWindowSize({ImMax(b.w, 1.0F), ImMax(b.h, 1.0F)});
    ImGui::PushStyleVar(ImGuiStyleVar_WindowRounding,
                        flags & SHEET_ROUNDED ? style.PopupRounding : 0);
    ImGui::PushStyleVar(ImGuiStyleVar_WindowBorderSize, flags & SHEET_ROUNDED ? 1.0F : 0);
    ImGui::PushStyleVar(ImGuiStyleVar_WindowPadding,
                        flags & SHEET_TIGHT ? style.FramePadding : style.WindowPadding);
    ImGui::Begin(id, nullptr,
                 ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove |
                     ImGuiWindowFlags_NoScrollWithMouse | ImGuiWindowFlags_NoFocusOnAppearing |
                     (flags & SHEET_INERT ? ImGuiWindowFlags_NoInputs : 0) |
                     (flags & SHEET_ON_TOP ? 0 : ImGuiWindowFlags_NoBringToFrontOnFocus));
    ImGui::PopStyleVar(3);
    if (flags & SHEET_FOREMOST && ImGui::GetCurrentContext()->OpenPopupStack.empty())
        ImGui::BringWindowToDisplayFront(ImGui::GetCurrentWindow());
    open_sheets++;
}

void ui_sheet_end(void)
{
    open_sheets--;
    ImGui::End();
}

void ui_scroll_begin(const char *id, float spare)
{
    ImGui::BeginChild(id, {0, ImMax(ui_room().y - spare, 1.0F)});
}

void ui_scroll_end(void)
{
    ImGui::EndChild();
}

void ui_rows_begin(int count, float height, int *first, int *end)
{
    *first = ImClamp(static_cast<int>(ImGui::GetScrollY() / height), 0, count);
    *end = ImMin(*first + static_cast<int>(ImGui::GetWindowHeight() / height) + 2, count);
    ImGui::PushStyleVar(ImGuiStyleVar_ItemSpacing, {ImGui::GetStyle().ItemSpacing.x, 0});
    ImGui::Dummy({0, static_cast<float>(*first) * height});
}

void ui_rows_end(int count, float height, int end)
{
    ImGui::Dummy({0, static_cast<float>(count - end) * height});
    ImGui::PopStyleVar();
}

void ui_scroll_by(float pixels)
{
    ImGui::SetScrollY(ImMax(ImGui::GetScrollY() + pixels, 0.0F));
}

void ui_scroll_to(float y)
{
    ImGui::SetScrollY(ImMax(y - ImGui::GetWindowHeight() / 2, 0.0F));
}

bool ui_menu_bar_begin(void)
{
    return ImGui::BeginMainMenuBar();
}

void ui_menu_bar_end(void)
{
    ImGui::EndMainMenuBar();
}

bool ui_menu_begin(const char *label)
{
    bool is_open = ImGui::BeginMenu(label);
    return is_open || made((std::string(label) + " menu").c_str(), false);
}

void ui_menu_end(void)
{
    ImGui::EndMenu();
}

bool ui_menu_item(const char *label, const char *keys, bool is_on)
{
    return made(label, ImGui::MenuItem(label, keys, is_on));
}

bool ui_drop_down_begin(const char *id, const char *text)
{
    bool is_open = ImGui::BeginCombo(hidden(id).c_str(), text, ImGuiComboFlags_HeightLarge);
    row_tooltip = is_open ? nullptr : row_tooltip;
    return is_open || made(id, false);
}

void ui_drop_down_end(void)
{
    ImGui::EndCombo();
}

void ui_same_line(void)
{
    ImGui::SameLine();
}

void ui_move_to(float x)
{
    ImGui::SameLine(ImMax(x, 1.0F));
}

void ui_column_begin(void)
{
    ImGui::BeginGroup();
}

void ui_column_end(void)
{
    ImGui::EndGroup();
}

void ui_scope_begin(const char *id)
{
    ImGui::PushID(id);
}

void ui_scope_end(void)
{
    ImGui::PopID();
}

bool ui_is_in_sight(float height)
{
    bool is_in_sight = ImGui::IsRectVisible({1, height});
    if (!is_in_sight)
        ImGui::Dummy({1, height});
    return is_in_sight;
}

void ui_rule(void)
{
    ImGui::Separator();
}

void ui_text(const char *text, uint32_t colour)
{
    ImGui::PushStyleColor(ImGuiCol_Text, packed(colour));
    ImGui::TextUnformatted(text);
    ImGui::PopStyleColor();
}

void ui_title(const char *text)
{
    ImGui::AlignTextToFramePadding();
    ui_text(text, COLOUR_ACCENT);
}

void ui_paragraph(const char *text, uint32_t colour)
{
    ImGui::PushTextWrapPos();
    ui_text(text, colour);
    ImGui::PopTextWrapPos();
}

bool ui_section(const char *label, bool starts_open)
{
    ImGui::Spacing();
    ImGui::PushStyleColor(ImGuiCol_Header, 0U);
    ImGui::PushStyleColor(ImGuiCol_Text, packed(COLOUR_ACCENT));
    bool is_open = ImGui::CollapsingHeader(label, starts_open ? ImGuiTreeNodeFlags_DefaultOpen : 0);
    ImGui::PopStyleColor(2);
    return made(label, is_open);
}

void ui_label(const char *label, const char *tooltip)
{
    ImGui::AlignTextToFramePadding();
    ui_text(label, COLOUR_FAINT);
    ui_tooltip(row_tooltip = tooltip);
    ImGui::SameLine(LABEL_EMS * ui_em());
    ImGui::SetNextItemWidth(-FLT_MIN);
}

void ui_next_width(float width)
{
    ImGui::SetNextItemWidth(ImMax(width, 1.0F));
}

void ui_tooltip(const char *text)
{
    if (!text || !ImGui::IsItemHovered(ImGuiHoveredFlags_AllowWhenDisabled) ||
        ImGui::IsAnyItemActive())
        return;
    ImGui::PushStyleVar(ImGuiStyleVar_Alpha, 1.0F);
    ImGui::BeginTooltip();
    ImGui::PushTextWrapPos(18 * ui_em());
    ui_text(text, COLOUR_TEXT);
    ImGui::PopTextWrapPos();
    ImGui::EndTooltip();
    ImGui::PopStyleVar();
}

void ui_fixed_width(bool is_on)
{
    ImFont *font = ImGui::GetIO().Fonts->Fonts[1];
    if (!is_on)
        ImGui::PopFont();
    else
#if IMGUI_VERSION_NUM >= 19200
        ImGui::PushFont(font, 0);
#else
        ImGui::PushFont(font);
#endif
}

void ui_dim_begin(bool is_dim)
{
    ImGui::BeginDisabled(is_dim);
}

void ui_dim_end(void)
{
    ImGui::EndDisabled();
}

bool ui_button(const char *label, float width, button_kind kind)
{
    const uint32_t grounds[] = {0x2d3650ff, COLOUR_ACCENT, 0, COLOUR_WELL};
    const uint32_t inks[] = {COLOUR_TEXT, COLOUR_GROUND, COLOUR_FAINT, COLOUR_ACCENT};
    ImGui::PushStyleColor(ImGuiCol_Button, packed(grounds[kind]));
    ImGui::PushStyleColor(ImGuiCol_ButtonHovered,
                          packed(kind == BUTTON_MAIN ? 0xffd67fff : COLOUR_CHOSEN));
    ImGui::PushStyleColor(ImGuiCol_Text, packed(inks[kind]));
    ImGui::PushStyleVar(
        ImGuiStyleVar_FramePadding,
        {width > 0 ? 0 : ImGui::GetStyle().FramePadding.x, ImGui::GetStyle().FramePadding.y});
    bool is_pressed = ImGui::Button(label, {width, 0});
    ImGui::PopStyleVar();
    ImGui::PopStyleColor(3);
    return made(label, is_pressed);
}

bool ui_check(const char *label, bool *value)
{
    return made(label, ImGui::Checkbox(label, value));
}

bool ui_option(const char *text, bool is_chosen, float indent)
{
    ImVec2 at = ImGui::GetCursorScreenPos();
    ImGui::PushID(static_cast<int>(ImGui::GetCursorPosY()));
    bool is_picked = ImGui::Selectable("##option", is_chosen, 0, {0, ui_row_height()});
    ImGui::PopID();
    ImGui::GetWindowDrawList()->AddText(
        {at.x + indent + ui_em() / 2, at.y + ImGui::GetStyle().FramePadding.y}, packed(COLOUR_TEXT),
        text);
    return made(text, is_picked);
}

bool ui_slider(const char *id, double *value, double low, double high, bool is_whole)
{
    ImGuiSliderFlags flags = low > 0 && high >= 50 * low ? ImGuiSliderFlags_Logarithmic : 0;
    const char *format = is_whole || high - low > 150 || ImAbs(*value) >= 1000 ? "%.0f" : "%.3f";
    return made(id, ImGui::SliderScalar(hidden(id).c_str(), ImGuiDataType_Double, value, &low,
                                        &high, format, flags));
}

bool ui_colour(const char *id, uint8_t rgb[3], bool is_open)
{
    float shares[3];
    for (int i = 0; i < 3; i++)
        shares[i] = static_cast<float>(rgb[i]) / 255;
    ImGuiColorEditFlags flags = ImGuiColorEditFlags_DisplayHex | ImGuiColorEditFlags_NoOptions |
                                ImGuiColorEditFlags_NoTooltip | ImGuiColorEditFlags_NoDragDrop |
                                ImGuiColorEditFlags_NoSidePreview;
    bool changed = is_open ? ImGui::ColorPicker3(hidden(id).c_str(), shares, flags)
                           : ImGui::ColorEdit3(hidden(id).c_str(), shares, flags);
    for (int i = 0; i < 3; i++)
        rgb[i] = static_cast<uint8_t>(IM_F32_TO_INT8_SAT(shares[i]));
    return made(id, changed);
}

void ui_progress(double done, const char *text)
{
    ImGui::ProgressBar(static_cast<float>(done), {-FLT_MIN, 0}, text);
}

typing ui_field(field f)
{
    std::string label = hidden(f.id);
    ImGuiID id = ImGui::GetID(label.c_str());
    bool was_active = editing.id == id;
    bool is_idle = !ImGui::IsAnyMouseDown() && !ImGui::IsAnyItemActive() &&
                   ImGui::GetCurrentContext()->OpenPopupStack.empty();
    if (f.flags & FIELD_FOCUS || (f.flags & FIELD_KEEP_FOCUS && !was_active && is_idle))
        focus_next_widget();
    /* A copy, with no spare room: the library takes our capacity for that of its own buffer, which
     * it has sized for the text alone. */
    std::string text = was_active ? editing.text.c_str() : f.text;
    field_call call = {&f, &text, !was_active};
    ImGuiInputTextFlags flags =
        ImGuiInputTextFlags_CallbackResize | ImGuiInputTextFlags_CallbackAlways |
        ImGuiInputTextFlags_EnterReturnsTrue |
        (f.flags & FIELD_READ_ONLY ? ImGuiInputTextFlags_ReadOnly : 0) |
        (f.on_key ? ImGuiInputTextFlags_CallbackCompletion | ImGuiInputTextFlags_CallbackHistory
                  : 0);
    bool is_entered = ImGui::InputTextWithHint(label.c_str(), f.hint ? f.hint : "", text.data(),
                                               text.size() + 1, flags, on_field_event, &call);
    bool is_active = made(f.id, ImGui::IsItemActive());
    if (!is_active && !was_active)
        return {};
    editing.text = text;
    editing.id = is_active ? id : 0;
    return {editing.text.c_str(), is_entered, is_entered || (!is_active && editing.text != f.text)};
}

void ui_mark_field(const char *text, int position)
{
    const char *at = text;
    for (int i = 1; i < position && *at; i += (*at & 0xc0) != 0x80)
        at++;
    const ImGuiInputTextState *state = ImGui::GetInputTextState(ImGui::GetItemID());
#if IMGUI_VERSION_NUM >= 19110
    float scrolled = state ? state->Scroll.x : 0;
#else
    float scrolled = state ? state->ScrollX : 0;
#endif
    box b = ui_last_box();
    float width = ImGui::CalcTextSize("0").x,
          x = ImGui::GetStyle().FramePadding.x + ImGui::CalcTextSize(text, at).x - scrolled;
    ui_outline(b, COLOUR_BAD, 1);
    ui_fill({b.x + ImClamp(x, 0.0F, b.w - width), b.y + b.h - ui_em() / 4, width, ui_em() / 6},
            COLOUR_BAD);
}

box ui_last_box(void)
{
    return {ImGui::GetItemRectMin().x, ImGui::GetItemRectMin().y, ImGui::GetItemRectSize().x,
            ImGui::GetItemRectSize().y};
}

area ui_area(const char *id, float width, float height)
{
    bool is_clicked = ImGui::InvisibleButton(id, {ImMax(width, 1.0F), ImMax(height, 1.0F)});
    ImVec2 pointer = ImGui::GetMousePos();
    area result = {ui_last_box(),
                   {pointer.x, pointer.y},
                   ImGui::IsItemVisible(),
                   ImGui::IsItemHovered(),
                   ImGui::IsItemActivated(),
                   ImGui::IsItemActive(),
                   is_clicked,
                   ImGui::IsItemClicked(1)};
    made(id, false);
    return result;
}

void ui_fill(box b, uint32_t colour)
{
    canvas()->AddRectFilled(low_of(b), high_of(b), packed(colour), ImGui::GetStyle().FrameRounding);
}

void ui_fade(box b, uint32_t left, uint32_t right)
{
    canvas()->AddRectFilledMultiColor(low_of(b), high_of(b), packed(left), packed(right),
                                      packed(right), packed(left));
}

void ui_outline(box b, uint32_t colour, float width)
{
    canvas()->AddRect(low_of(b), high_of(b), packed(colour), ImGui::GetStyle().FrameRounding, 0,
                      width);
}

void ui_line(spot from, spot to, uint32_t colour, float width)
{
    canvas()->AddLine({from.x, from.y}, {to.x, to.y}, packed(colour), width);
}

void ui_disc(spot centre, float radius, uint32_t colour)
{
    canvas()->AddCircleFilled({centre.x, centre.y}, radius, packed(colour));
}

void ui_image(box b, unsigned texture)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): in older versions it is a pointer */
    auto name = (ImTextureID) static_cast<uintptr_t>(texture);
    canvas()->AddImageRounded(name, low_of(b), high_of(b), {0, 0}, {1, 1}, IM_COL32_WHITE,
                              ImGui::GetStyle().FrameRounding);
}

void ui_print(box b, const char *text, uint32_t colour)
{
    ImVec4 clip = {b.x, b.y, b.x + b.w, b.y + b.h};
    canvas()->AddText(nullptr, 0, {ImFloor(b.x), ImFloor(b.y)}, packed(colour), text, nullptr,
                      b.h < 2 * ui_em() ? 0 : b.w, &clip);
}
