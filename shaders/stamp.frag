#version 330 core

uniform sampler2D tile;
in vec2 place;
out vec4 colour;

void main()
{
    colour = texture(tile, place);
}
