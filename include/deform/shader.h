/** @file
 * Skinning in a vertex shader, with the results of the CPU. Upload each vertex's joints and weights
 * once; then for each pose make the frames as usual, turn them into *texels* of 4 floats, and
 * upload those. docs/shaders.md has an example, and the layout of the texels.
 *
 * The source needs one function before it, which reads the texels from wherever the host has them:
 *
 *     vec4 deform_texel(int index);
 *
 * It then defines these, in HLSL with `float3`, `float4` and `int4` for the types. `first` is the
 * index of the pose's first texel.
 *
 *     struct deform_motion { vec3 x, y, z, origin; }; // The columns of a vertex's matrix.
 *     deform_bones deform_four(ivec4 joints, vec4 weights);
 *     deform_bones deform_eight(ivec4 joints, vec4 weights, ivec4 more_joints, vec4 more_weights);
 *
 *     deform_motion deform_linear(int first, deform_bones bones);                  // LINEAR
 *     deform_motion deform_dqs(int first, deform_bones bones, float linear_share); // DQS
 *     deform_motion deform_mos(int first, deform_bones bones);                     // MOS
 *
 *     vec3 deform_position(deform_motion motion, vec3 position);
 *     vec3 deform_normal(deform_motion motion, vec3 normal); // As DEFORM_NORMALS_SCALE_CORRECT.
 *     vec4 deform_tangent(deform_motion motion, vec4 tangent);
 *
 * Two kinds of binding give DEFORM_ERROR_UNSUPPORTED here: MOS in its literal form, which
 * deform_mos_info hands to any skinning shader, and dual quaternions that release 0.1 saved.
 */
#ifndef DEFORM_SHADER_H
#define DEFORM_SHADER_H

#include "dqs.h"
#include "figure.h"
#include "mos.h"

#ifdef __cplusplus
extern "C" {
#endif

/** What a shader's source is written in. */
typedef enum deform_shader_language {
    DEFORM_SHADER_GLSL = 0, /**< 3.30 or ES 3.00, and later; without a `#version` line. */
    DEFORM_SHADER_HLSL = 1  /**< Shader model 4 and later. */
} deform_shader_language;

/** Where to write what a shader needs of each vertex. */
typedef struct deform_shader_vertices_job {
    size_t size;
    /** 4 or 8. A vertex with more gives DEFORM_ERROR_LIMIT: bind with `max_influences`. */
    uint32_t per_vertex;
    deform_format joint_format; /**< U8, U16 or U32; it must hold every index in use. */
    /** `per_vertex` indices of joints, links or controls. They ascend, and the shaders need them in
     * that order. Unused slots come last, with index 0 and weight 0. */
    deform_buffer joints;
    deform_buffer weights;       /**< `per_vertex` floats, which sum to 1 or are all 0. */
    deform_buffer linear_shares; /**< A float, which is 0 unless DQS has shares; may be absent. */
    /** Receives those rest attributes that are set; each must be in the binding. For a figure they
     * are in its own space, as the shaders take them: the part's `placement` has been applied. */
    deform_vertex_buffers rest;
} deform_shader_vertices_job;

/** One pose, for a shader. */
typedef struct deform_shader_texels_job {
    size_t size;
    const float *frames; /**< From the binding's `_pose` call. */
    /** Receives 4 floats for each of the binding's `_texel_count`. They are never read, and must
     * not overlap the frames. */
    float *texels;
} deform_shader_texels_job;

/** Static text with a method's functions. Links use those of LINEAR. The texts of several methods
 * may follow each other in one shader. NULL for an unknown choice, or MOS in a build without it. */
DEFORM_API const char *deform_shader_source(deform_figure_method method,
                                            deform_shader_language language);

/** Writes the shader's data for each vertex of one part, counted from the part's vertex 0. */
DEFORM_API deform_status deform_figure_shader_vertices(const deform_figure *figure, uint32_t part,
                                                       const deform_shader_vertices_job *job,
                                                       deform_error *error);

/** How many texels a pose takes, for all parts; 0 for NULL. */
DEFORM_API uint32_t deform_figure_texel_count(const deform_figure *figure);

/** Turns a pose's frames into texels. It allocates nothing. */
DEFORM_API deform_status deform_figure_shader_texels(const deform_figure *figure,
                                                     const deform_shader_texels_job *job,
                                                     deform_error *error);

/** As deform_figure_shader_vertices. */
DEFORM_API deform_status deform_dqs_shader_vertices(const deform_dqs *dqs,
                                                    const deform_shader_vertices_job *job,
                                                    deform_error *error);

/** One, and 5 for each joint; 0 for NULL. */
DEFORM_API uint32_t deform_dqs_texel_count(const deform_dqs *dqs);

/** As deform_figure_shader_texels. */
DEFORM_API deform_status deform_dqs_shader_texels(const deform_dqs *dqs,
                                                  const deform_shader_texels_job *job,
                                                  deform_error *error);

/** As deform_figure_shader_vertices. This call and the next two need `DEFORM_WITH_MOS`. */
DEFORM_API deform_status deform_mos_shader_vertices(const deform_mos *mos,
                                                    const deform_shader_vertices_job *job,
                                                    deform_error *error);

/** One, and 6 for each control; 0 for NULL. */
DEFORM_API uint32_t deform_mos_texel_count(const deform_mos *mos);

/** As deform_figure_shader_texels. */
DEFORM_API deform_status deform_mos_shader_texels(const deform_mos *mos,
                                                  const deform_shader_texels_job *job,
                                                  deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
