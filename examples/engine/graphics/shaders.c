#include "graphics/shaders.h"

/* clang-format off */
static const char shared[] =
    "uniform mat4 view_projection, sun_projection, placement;\n"
    "uniform vec3 eye, toward_sun;\n"
    "uniform float haze_distance, shadow_texel, alpha_cutoff;\n"
    "uniform vec4 base_color;\n"
    "uniform mat2x3 uv_transform;\n"
    "uniform bool shows_weights;\n"
    "uniform sampler2D base_texture;\n"
    "uniform sampler2DShadow shadow_map;\n"
    "const vec3 haze = vec3(0.72, 0.78, 0.86);\n"
    "float sunlight(vec3 point, vec3 normal) {\n"
    "    vec3 at = (sun_projection * vec4(point + 3 * shadow_texel * normal, 1)).xyz;\n"
    "    float inside = 1 - smoothstep(0.9, 1, max(abs(at.x), abs(at.y)));\n"
    "    vec2 texel = 1.0 / textureSize(shadow_map, 0);\n"
    "    float sum = 0;\n"
    "    for (int i = 0; i < 4; i++) {\n"
    "        vec2 tap = (vec2(i & 1, i >> 1) * 1.6 - 0.8) * texel;\n"
    "        sum += textureLod(shadow_map, at * 0.5 + 0.5 + vec3(tap, 0), 0);\n"
    "    }\n"
    "    return mix(1, sum / 4, inside);\n"
    "}\n"
    "vec3 light(vec3 albedo, vec3 point, vec3 normal, float gloss) {\n"
    "    vec3 to_eye = normalize(eye - point);\n"
    "    vec3 sun = vec3(0.95, 0.85, 0.7) * sunlight(point, normal);\n"
    "    sun *= max(dot(normal, toward_sun), 0);\n"
    "    vec3 sky = mix(vec3(0.2, 0.18, 0.17), vec3(0.33, 0.39, 0.5), normal.y * 0.5 + 0.5);\n"
    "    float glint = pow(max(dot(normal, normalize(to_eye + toward_sun)), 0), 40);\n"
    "    float rim = pow(1 - min(abs(dot(normal, to_eye)), 1), 4);\n"
    "    vec3 lit = albedo * (sun + sky) + gloss * (glint * sun + rim * sky);\n"
    "    float depth = distance(eye, point) / haze_distance;\n"
    "    return mix(haze, lit, exp(-depth * depth * depth));\n"
    "}\n"
    "vec3 encode(vec3 linear) {\n"
    "    return pow(max(linear, 0), vec3(1 / 2.2));\n"
    "}\n";

static const char mesh_vertex[] =
    "layout(location = 0) in vec3 position;\n"
    "layout(location = 1) in vec3 normal;\n"
    "layout(location = 2) in vec2 uv;\n"
    "layout(location = 3) in vec4 color;\n"
    "layout(location = 4) in vec4 weight_color;\n"
    "out Surface { vec3 point, normal; vec2 uv; vec4 color; } surface;\n"
    "void main() {\n"
    "    surface.point = (placement * vec4(position, 1)).xyz;\n"
    "    surface.normal = mat3(placement) * normal / length(placement[0].xyz);\n"
    "    surface.uv = vec3(uv, 1) * uv_transform;\n"
    "    surface.color = color * base_color;\n"
    "    if (shows_weights) surface.color.rgb = weight_color.rgb;\n"
    "    gl_Position = view_projection * vec4(surface.point, 1);\n"
    "}\n";

static const char shadow_fragment[] =
    "in Surface { vec3 point, normal; vec2 uv; vec4 color; } surface;\n"
    "void main() {\n"
    "    if (surface.color.a * texture(base_texture, surface.uv).a < alpha_cutoff) discard;\n"
    "}\n";

#define SURFACE_SHADING \
    "in Surface { vec3 point, normal; vec2 uv; vec4 color; } surface;\n" \
    "out vec4 pixel;\n" \
    "void shade(vec2 uv, float paint) {\n" \
    "    vec4 texel = texture(base_texture, uv);\n" \
    "    vec4 albedo = surface.color * (shows_weights ? vec4(1, 1, 1, texel.a) : texel);\n" \
    "    if (albedo.a < alpha_cutoff) discard;\n" \
    "    albedo.rgb = mix(albedo.rgb, vec3(0.01, 0.02, 0.25), paint);\n" \
    "    vec3 normal = surface.normal / max(length(surface.normal), 1e-6);\n" \
    "    normal = gl_FrontFacing ? normal : -normal;\n" \
    "    pixel = vec4(encode(light(albedo.rgb, surface.point, normal, 0.22)), albedo.a);\n" \
    "}\n"

static const char surface_fragment[] =
    SURFACE_SHADING
    "void main() {\n"
    "    shade(surface.uv, 0);\n"
    "}\n";

/* Triangles share vertices, so only this stage can tell each corner its place in the quad. */
static const char warped_geometry[] =
    "layout(triangles) in;\n"
    "layout(triangle_strip, max_vertices = 3) out;\n"
    "uniform isamplerBuffer warped_triangles;\n"
    "uniform int first_triangle;\n"
    "in Surface { vec3 point, normal; vec2 uv; vec4 color; } corners[];\n"
    "out Surface { vec3 point, normal; vec2 uv; vec4 color; } surface;\n"
    "out vec2 place;\n"
    "flat out int slot;\n"
    "void main() {\n"
    "    ivec4 triangle = texelFetch(warped_triangles, first_triangle + gl_PrimitiveIDIn);\n"
    "    for (int k = 0; k < 3; k++) {\n"
    "        surface.point = corners[k].point;\n"
    "        surface.normal = corners[k].normal;\n"
    "        surface.uv = corners[k].uv;\n"
    "        surface.color = corners[k].color;\n"
    "        place = vec2((triangle[k + 1] + 1) >> 1 & 1, triangle[k + 1] >> 1);\n"
    "        slot = triangle.x;\n"
    "        gl_Position = gl_in[k].gl_Position;\n"
    "        EmitVertex();\n"
    "    }\n"
    "}\n";

/* The UV moves by a difference, so that a quad at rest looks just as its two triangles do.
 * A lone triangle is a quad whose last side has shrunk to its third corner. */
static const char warped_fragment[] =
    SURFACE_SHADING
    "uniform samplerBuffer vertex_uvs;\n"
    "uniform isamplerBuffer face_corners;\n"
    "uniform int first_uv;\n"
    "uniform float warp_frame, spot_radius;\n"
    "uniform bool warps;\n"
    "in vec2 place;\n"
    "flat in int slot;\n"
    "vec2 uv_at(ivec4 face, vec2 at) {\n"
    "    vec2 uvs[4];\n"
    "    for (int k = 0; k < 4; k++) uvs[k] = texelFetch(vertex_uvs, first_uv + face[k]).xy;\n"
    "    return mix(mix(uvs[0], uvs[1], at.x), mix(uvs[3], uvs[2], at.x), at.y);\n"
    "}\n"
    "void main() {\n"
    "    ivec4 face = texelFetch(face_corners, max(slot, 0));\n"
    "    vec2 here = clamp(place, 0, 1);\n"
    "    if (face.z == face.w) here.x = clamp((here.x - here.y) / max(1 - here.y, 1e-6), 0, 1);\n"
    "    vec2 source = warps ? deform_warp_inverse(slot, warp_frame, here) : here;\n"
    "    vec2 shift = slot < 0 ? vec2(0) : uv_at(face, source) - uv_at(face, here);\n"
    "    float inside = spot_radius - distance(source, vec2(0.5));\n"
    "    float paint = clamp(inside / max(fwidth(inside), 1e-6) + 0.5, 0, 1);\n"
    "    paint = slot < 0 || spot_radius == 0 ? 0 : paint;\n"
    "    shade(surface.uv + vec3(shift, 0) * uv_transform, paint);\n"
    "}\n";

static const char backdrop_vertex[] =
    "out vec3 ray;\n"
    "void main() {\n"
    "    gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4 - 1, 0, 1);\n"
    "    vec4 point = inverse(view_projection) * gl_Position;\n"
    "    ray = point.xyz / point.w - eye;\n"
    "}\n";

/* The sky, and a tiled floor without end. */
static const char backdrop_fragment[] =
    "in vec3 ray;\n"
    "out vec4 pixel;\n"
    "void main() {\n"
    "    vec3 way = normalize(ray);\n"
    "    vec3 point = eye + way * eye.y / max(-way.y, 1e-5);\n"
    "    vec2 line = abs(fract(point.xz) - 0.5) / max(fwidth(point.xz), 0.004);\n"
    "    float joint = max(1 - min(line.x, line.y), 0) / (1 + 20 * length(fwidth(point.xz)));\n"
    "    vec3 ground = light(vec3(0.5, 0.49, 0.46) * (1 - 0.3 * joint), point, vec3(0, 1, 0), 0);\n"
    "    vec3 sky = mix(haze, vec3(0.3, 0.47, 0.78), smoothstep(0, 0.5, way.y));\n"
    "    pixel = vec4(encode(way.y < 0 ? ground : sky), 1);\n"
    "    vec4 clip = view_projection * vec4(point, 1);\n"
    "    gl_FragDepth = way.y < 0 ? min(clip.z / clip.w * 0.5 + 0.5, 1) : 1;\n"
    "}\n";

static const char box_vertex[] =
    "void main() {\n"
    "    ivec3 bits = ivec3(gl_VertexID, gl_VertexID >> 1, gl_VertexID >> 2) & 1;\n"
    "    vec3 corner = gl_VertexID < 8 ? bits : gl_VertexID < 16 ? bits.yzx : bits.zxy;\n"
    "    gl_Position = view_projection * placement * vec4(corner, 1);\n"
    "}\n";

static const char box_fragment[] =
    "out vec4 pixel;\n"
    "void main() {\n"
    "    pixel = vec4(0, 0.6, 0.2, 1);\n"
    "}\n";
/* clang-format on */

const program_source program_sources[PROGRAM_COUNT] = {
    [PROGRAM_SHADOW] = {shared, mesh_vertex, shadow_fragment, NULL, NULL},
    [PROGRAM_SURFACE] = {shared, mesh_vertex, surface_fragment, NULL, NULL},
    [PROGRAM_BACKDROP] = {shared, backdrop_vertex, backdrop_fragment, NULL, NULL},
    [PROGRAM_BOX] = {shared, box_vertex, box_fragment, NULL, NULL},
};

program_source warped_surface_source(const char *warp_glsl) {
    return (program_source){shared, mesh_vertex, warped_fragment, warped_geometry, warp_glsl};
}
