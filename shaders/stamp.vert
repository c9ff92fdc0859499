#version 330 core
// One coloured tile, as a strip of four corners.

uniform vec2 origin, across, down; // its top left corner and its sides, in clip space
out vec2 place;                    // 0 to 1 over the tile

void main()
{
    place = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = vec4(origin + place.x * across + place.y * down, 0.0, 1.0);
}
