/* The shaders' one source, in what GLSL and HLSL have in common: no matrices, no constructors of
 * structs, no vectors made from one number. They follow kernels/dqs_strained.h and kernels/mos.h.
 * A whole text stays within the 4,095 characters that C promises for a string. */
#include <deform/shader.h>

/* clang-format off */
#define HLSL_BEGIN "#define vec3 float3\n#define vec4 float4\n#define ivec4 int4\n"
#define HLSL_END "#undef vec3\n#undef vec4\n#undef ivec4\n"

#define SHARED_SOURCE \
    "#ifndef DEFORM_SHARED\n" \
    "#define DEFORM_SHARED\n" \
    "struct deform_motion { vec3 x, y, z, origin; };\n" \
    "struct deform_bones { ivec4 joints, more_joints; vec4 weights, more_weights; };\n" \
    "deform_bones deform_eight(ivec4 j, vec4 w, ivec4 more_j, vec4 more_w) {\n" \
    "  deform_bones b;\n" \
    "  b.joints = j; b.weights = w; b.more_joints = more_j; b.more_weights = more_w;\n" \
    "  return b;\n" \
    "}\n" \
    "deform_bones deform_four(ivec4 j, vec4 w) {\n" \
    "  return deform_eight(j, w, j, vec4(0, 0, 0, 0));\n" \
    "}\n" \
    /* Loops take the first bone and shift the rest down, until no weight is left. */ \
    "bool dfm_any(deform_bones b) {\n" \
    "  return dot(b.weights + b.more_weights, vec4(1, 1, 1, 1)) > 0.0;\n" \
    "}\n" \
    "deform_bones dfm_next(deform_bones b) {\n" \
    "  return deform_eight(ivec4(b.joints.yzw, b.more_joints.x),\n" \
    "    vec4(b.weights.yzw, b.more_weights.x), b.more_joints.yzww, vec4(b.more_weights.yzw, 0));\n" \
    "}\n" \
    "deform_motion dfm_motion(vec3 x, vec3 y, vec3 z, vec3 origin) {\n" \
    "  deform_motion m;\n" \
    "  m.x = x; m.y = y; m.z = z; m.origin = origin;\n" \
    "  return m;\n" \
    "}\n" \
    "deform_motion dfm_scaling(float s) {\n" \
    "  return dfm_motion(vec3(s, 0, 0), vec3(0, s, 0), vec3(0, 0, s), vec3(0, 0, 0));\n" \
    "}\n" \
    "deform_motion dfm_add(deform_motion a, float w, deform_motion b) {\n" \
    "  return dfm_motion(a.x + w * b.x, a.y + w * b.y, a.z + w * b.z, a.origin + w * b.origin);\n" \
    "}\n" \
    /* The product of quaternions, and the vector part of their quotient. */ \
    "vec4 dfm_times(vec4 a, vec4 b) {\n" \
    "  return vec4(a.w * b.xyz + b.w * a.xyz + cross(a.xyz, b.xyz), a.w * b.w - dot(a.xyz, b.xyz));\n" \
    "}\n" \
    "vec3 dfm_over(vec4 a, vec4 b) {\n" \
    "  return dfm_times(a, vec4(-b.xyz, b.w)).xyz / max(dot(b, b), 1e-30);\n" \
    "}\n" \
    "vec3 dfm_carry(deform_motion m, vec3 v) { return m.x * v.x + m.y * v.y + m.z * v.z; }\n" \
    "float dfm_hand(deform_motion m) { return dot(m.x, cross(m.y, m.z)) < 0.0 ? -1.0 : 1.0; }\n" \
    "vec3 dfm_unit(vec3 v, vec3 rest) { return dot(v, v) > 1e-31 ? normalize(v) : rest; }\n" \
    "vec3 deform_position(deform_motion m, vec3 p) { return dfm_carry(m, p) + m.origin; }\n" \
    "vec3 deform_normal(deform_motion m, vec3 n) {\n" \
    "  return dfm_unit(dfm_hand(m) * (cross(m.y, m.z) * n.x + cross(m.x, m.y * n.z - m.z * n.y)), n);\n" \
    "}\n" \
    "vec4 deform_tangent(deform_motion m, vec4 t) {\n" \
    "  return vec4(dfm_unit(dfm_carry(m, t.xyz), t.xyz), t.w * dfm_hand(m));\n" \
    "}\n" \
    "#endif\n"

#define LINEAR_SOURCE SHARED_SOURCE \
    "deform_motion deform_linear(int first, deform_bones bones) {\n" \
    "  deform_motion m = dfm_scaling(dfm_any(bones) ? 0.0 : 1.0);\n" \
    "  for (deform_bones b = bones; dfm_any(b); b = dfm_next(b)) {\n" \
    "    int at = first + 4 * b.joints.x;\n" \
    "    m = dfm_add(m, b.weights.x, dfm_motion(deform_texel(at).xyz, deform_texel(at + 1).xyz,\n" \
    "      deform_texel(at + 2).xyz, deform_texel(at + 3).xyz));\n" \
    "  }\n" \
    "  return m;\n" \
    "}\n"

/* Each handedness blends by itself. Rigid joints need only their first two texels. */
#define DQS_SOURCE SHARED_SOURCE \
    "deform_motion deform_dqs(int first, deform_bones bones, float linear_share) {\n" \
    "  vec4 head = deform_texel(first);\n" \
    "  deform_motion m = dfm_scaling(dfm_any(bones) ? 0.0 : 1.0);\n" \
    "  for (float hand = head.z; hand <= head.w; hand += 1.0) {\n" \
    "    vec4 q = vec4(0, 0, 0, 0), dual = q, x = q, y = q, z = q;\n" \
    "    float sum = 0.0;\n" \
    "    for (deform_bones b = bones; dfm_any(b); b = dfm_next(b)) {\n" \
    "      int at = first + 1 + 5 * b.joints.x;\n" \
    "      vec4 own = deform_texel(at), shift = deform_texel(at + 1);\n" \
    "      float w = dot(q, own) < 0.0 ? -b.weights.x : b.weights.x;\n" \
    "      if (head.x > 0.0 || linear_share > 0.0) {\n" \
    "        vec4 axis = deform_texel(at + 2);\n" \
    "        deform_motion j = dfm_motion(axis.xyz, deform_texel(at + 3).xyz,\n" \
    "          deform_texel(at + 4).xyz, 2.0 * dfm_over(shift, own));\n" \
    "        w = axis.w == hand ? w : 0.0;\n" \
    "        m = dfm_add(m, abs(w) * linear_share, j);\n" \
    "        x += w * dfm_times(vec4(j.x, 0), own);\n" \
    "        y += w * dfm_times(vec4(j.y, 0), own);\n" \
    "        z += w * dfm_times(vec4(j.z, 0), own);\n" \
    "      }\n" \
    "      q += w * own; dual += w * shift; sum += abs(w);\n" \
    "    }\n" \
    "    if (head.x == 0.0) {\n" \
    "      x = dfm_times(q, vec4(head.y, 0, 0, 0));\n" \
    "      y = dfm_times(q, vec4(0, head.y, 0, 0));\n" \
    "      z = dfm_times(q, vec4(0, 0, head.y, 0));\n" \
    "    }\n" \
    "    m = dfm_add(m, sum * (1.0 - linear_share),\n" \
    "      dfm_motion(dfm_over(x, q), dfm_over(y, q), dfm_over(z, q), 2.0 * dfm_over(dual, q)));\n" \
    "  }\n" \
    "  return m;\n" \
    "}\n"

/* The offset is found here, from the controls' rest places, so that a morphed vertex works too. */
#define MOS_SOURCE SHARED_SOURCE \
    "vec3 dfm_turn(vec4 q, vec3 v) { return dfm_over(dfm_times(q, vec4(v, 0)), q); }\n" \
    "deform_motion deform_mos(int first, deform_bones bones) {\n" \
    "  vec4 head = deform_texel(first);\n" \
    "  vec4 q = vec4(0, 0, 0, 0), place = q, rest = q, x = q, y = q, z = q;\n" \
    "  deform_motion m = dfm_scaling(head.y);\n" \
    "  if (!dfm_any(bones)) return m;\n" \
    "  for (deform_bones b = bones; dfm_any(b); b = dfm_next(b)) {\n" \
    "    int at = first + 1 + 6 * b.joints.x;\n" \
    "    float w = b.weights.x;\n" \
    "    q += w * deform_texel(at);\n" \
    "    place += w * deform_texel(at + 1);\n" \
    "    rest += w * deform_texel(at + 2);\n" \
    "    if (head.x > 0.0) {\n" \
    "      x += w * deform_texel(at + 3);\n" \
    "      y += w * deform_texel(at + 4);\n" \
    "      z += w * deform_texel(at + 5);\n" \
    "    }\n" \
    "  }\n" \
    "  if (head.x > 0.0) {\n" \
    "    vec3 twist = 0.5 * vec3(x.w, y.w, z.w);\n" \
    "    float angle = length(twist);\n" \
    "    q = dfm_times(q, vec4(twist / max(angle, 1e-15) * sin(angle), cos(angle)));\n" \
    "    m = dfm_motion(x.xyz, y.xyz, z.xyz, m.origin);\n" \
    "  }\n" \
    "  m = dfm_motion(dfm_turn(q, m.x), dfm_turn(q, m.y), dfm_turn(q, m.z), place.xyz);\n" \
    "  m.origin -= dfm_carry(m, rest.xyz);\n" \
    "  return m;\n" \
    "}\n"

#define IN_EACH_LANGUAGE(text) {text, HLSL_BEGIN text HLSL_END}
/* clang-format on */

const char *deform_shader_source(deform_figure_method method, deform_shader_language language) {
    static const char *const texts[DEFORM_FIGURE_MOS + 1][DEFORM_SHADER_HLSL + 1] = {
        [DEFORM_FIGURE_LINEAR] = IN_EACH_LANGUAGE(LINEAR_SOURCE),
        [DEFORM_FIGURE_DQS] = IN_EACH_LANGUAGE(DQS_SOURCE),
        [DEFORM_FIGURE_LINKS] = IN_EACH_LANGUAGE(LINEAR_SOURCE),
#if defined(DEFORM_WITH_MOS)
        [DEFORM_FIGURE_MOS] = IN_EACH_LANGUAGE(MOS_SOURCE),
#endif
    };
    const bool is_known =
        (unsigned)method <= DEFORM_FIGURE_MOS && (unsigned)language <= DEFORM_SHADER_HLSL;
    return is_known ? texts[method][language] : NULL;
}
