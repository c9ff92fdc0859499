#version 330 core
// The overlays' triangles, in pixels from the top left.

uniform vec2 screen;
layout(location = 0) in vec4 corner; // on the screen, then in the glyph atlas
layout(location = 1) in vec4 tint;
out vec2 glyph;
out vec4 ink;

void main()
{
    glyph = corner.zw;
    ink = tint;
    gl_Position = vec4(corner.xy / screen * vec2(2.0, -2.0) + vec2(-1.0, 1.0), 0.0, 1.0);
}
