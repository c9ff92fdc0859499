#version 330 core

uniform sampler2D atlas; // coverage
in vec2 glyph;
in vec4 ink;
out vec4 colour;

void main()
{
    colour = vec4(ink.rgb, ink.a * texelFetch(atlas, ivec2(glyph), 0).r);
}
