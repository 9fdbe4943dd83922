/* The lives of the library's objects. Between them they make every public call. */
#ifndef TEST_SCENARIOS_H
#define TEST_SCENARIOS_H

#include "hardening/arguments.h"

/* A mesh along +X, with two influences on each vertex. An array with no elements is NULL. */
typedef struct specimen {
    deform_mesh mesh;
    uint32_t vertex_count, corner_count, joint_count;
    const float *positions, *normals, *tangents;
    const float *shares;      /* From 0 to 1, and more than any scenario needs. */
    const uint32_t *counting; /* 0, 1, 2... and as many. */
    const uint32_t *joints;
    const int32_t *parents;
    const float *world, *palette;
} specimen;

/* What the scenarios work on. */
extern specimen body;
struct mesh_maker;
specimen make_specimen(const struct mesh_maker *maker, uint32_t joint_count);

/* Arguments that several scenarios need. */
deform_mesh body_mesh(void);
deform_vertex_views body_rest(void);
deform_influences body_influences(void);
deform_vertex_buffers body_output(void);
const deform_morph_target *body_target(void);
float *matrices(const char *name, const float *values);
const deform_weights_from_skeleton_desc *
body_skeleton(const char *name, const deform_surface *surface, deform_auto_method method);
deform_vertex_encodings body_encodings(void);
const deform_vertex_list *body_list(void);
const deform_shader_vertices_job *shader_vertices_job(void);
const deform_shader_texels_job *shader_texels_job(const float *frames, uint32_t texel_count);
const deform_skin_bounds_job *bounds_job(const float *frames);
const deform_skin_job *skin_job(const float *palette, const float *frames);
const deform_skin_job *listed_job(const float *palette, const float *frames);
deform_surface *body_surface(void);

/* A save writes to `*record`, and a load reads it. */
const deform_save_job *save_job(deform_bytes *record);
deform_bytes saved_bytes(deform_bytes record);
const deform_load_desc *load_desc(deform_bytes record);

typedef struct actor {
    deform_rig *rig;
    deform_character *character;
} actor;

/* Makes a rig of one node and binds it. Settings are checked on binding, so this is one call here.
 */
deform_status bind_node(deform_node only, const deform_part *parts, const deform_bytes *saved,
                        actor *made, deform_error *error);
const deform_part *bare_part(void);
const deform_vertex_value *vertex_edit(const char *name, uint32_t total);
void play_and_destroy(actor made);

/* They leave out the calls that need a face or a vertex, if the specimen has none. */
#define SCENARIOS(X)                                                                               \
    X(skeletons)                                                                                   \
    X(skins)                                                                                       \
    X(dual_quaternions)                                                                            \
    X(bone_links)                                                                                  \
    X(morphs)                                                                                      \
    X(remapping)                                                                                   \
    X(mesh_tools)                                                                                  \
    X(surfaces)                                                                                    \
    X(subdivisions)                                                                                \
    X(weight_tables)                                                                               \
    X(falloffs)                                                                                    \
    X(automatic_weights)                                                                           \
    X(linear_figures)                                                                              \
    X(turning_figures)                                                                             \
    X(figure_weights)                                                                              \
    X(bakes)                                                                                       \
    X(characters)                                                                                  \
    X(skinning_modules)                                                                            \
    X(shaping_modules)                                                                             \
    X(proxy_modules) X(cages) X(regions) X(own_modules) MOS_SCENARIOS(X) WARP_SCENARIOS(X)

#if defined(DEFORM_WITH_MOS)
#define MOS_SCENARIOS(X) X(mos_controls) X(mos_skeletons) X(mos_figures)
#else
#define MOS_SCENARIOS(X)
#endif

#if defined(DEFORM_WITH_WARP)
#define WARP_SCENARIOS(X) X(warps) X(warp_modules) X(uv_warps) X(uv_warp_modules)
#else
#define WARP_SCENARIOS(X)
#endif

#define DECLARE_SCENARIO(name) void try_##name(void);
SCENARIOS(DECLARE_SCENARIO)

#endif
