/* The octopus's skeleton, weights, morph target and clip, as glTF. Node j is joint j; joint 0 is
 * the body, and each arm's joints follow in a row with their +Z along the arm. */
#include "gltf/builder.h"
#include "octopus.h"

enum { KEY_COUNT = 25, INFLUENCES = 4 };
static const float clip_seconds = 2;

/* A quadratic B-spline along the nearest arm; near the body, where arms meet, it fades to joint 0.
 */
static void weigh_vertex(vec3s p, uint8_t joints[INFLUENCES], float weights[INFLUENCES]) {
    const float turns = atan2f(p.x, p.z) / (2 * GLM_PIf) + 1;
    const int arm = (int)(turns * ARM_COUNT) % ARM_COUNT;
    const float radius = hypotf(p.x, p.z);
    const float spacing = arm_joint_radius(1) - arm_joint_radius(0);
    const float along =
        glm_clamp((radius - arm_joint_radius(0)) / spacing, 0, JOINTS_PER_ARM - 1.001f);
    const float t = along - floorf(along);
    const float spline[3] = {(1 - t) * (1 - t) / 2, 0.5f + t * (1 - t), t * t / 2};
    const float from_web =
        GLM_PIf * radius / ARM_COUNT * sinf(GLM_PIf * fmodf(turns * ARM_COUNT, 1));
    const float on_arm = glm_smoothstep(0.28f, 0.55f, radius) * glm_smoothstep(0.36f, 0.24f, p.y) *
                         glm_smoothstep(0, 0.12f, from_web);
    weights[0] = 1;
    for (int k = 0; k < 3; k++) {
        const int link = (int)along + k - 1;
        weights[k + 1] = link < 0 ? 0 : on_arm * spline[k];
        joints[k + 1] = (uint8_t)(weights[k + 1] > 0 ? 1 + arm * JOINTS_PER_ARM + link : 0);
        weights[0] = fmaxf(0, weights[0] - weights[k + 1]);
    }
}

static json_t *add_surface(glb_builder *builder, const octopus_surface *surface, const char *name) {
    const uint32_t count = (uint32_t)(surface->positions.size / sizeof(vec3s));
    json_t *attributes = json_object();
    glb_set_attribute(builder, attributes, "POSITION", (const float *)surface->positions.data,
                      count, 3);
    glb_set_attribute(builder, attributes, "NORMAL", (const float *)surface->normals.data, count,
                      3);
    glb_set_attribute(builder, attributes, "COLOR_0", (const float *)surface->colors.data, count,
                      3);
    json_t *shape = json_pack("{sosi}", "attributes", attributes, "material", 0);
    set_index(shape, "indices",
              glb_add_accessor(builder, surface->triangles.data,
                               (uint32_t)(surface->triangles.size / sizeof(uint32_t)), 1,
                               GLTF_UNSIGNED_INT, GLTF_INDEX_TARGET));
    glb_append(builder, "meshes", json_pack("{sss[o]}", "name", name, "primitives", shape));
    return shape;
}

static void add_skin_mesh(glb_builder *builder, arena *memory) {
    const octopus_surface surface = octopus_skin(memory);
    const vec3s *positions = (const vec3s *)surface.positions.data;
    const vec3s *normals = (const vec3s *)surface.normals.data;
    const uint32_t count = (uint32_t)(surface.positions.size / sizeof(vec3s));
    uint8_t *joints = NEW(memory, uint8_t, (size_t)count * INFLUENCES);
    float *weights = NEW(memory, float, (size_t)count *INFLUENCES);
    vec3s *breath = NEW(memory, vec3s, count);
    for (size_t v = 0; v < count; v++) {
        weigh_vertex(positions[v], joints + INFLUENCES * v, weights + INFLUENCES * v);
        breath[v] =
            glms_vec3_scale(normals[v], 0.06f * glm_smoothstep(0.6f, 0.95f, positions[v].y));
    }
    json_t *shape = add_surface(builder, &surface, "Skin");
    json_t *attributes = json_object_get(shape, "attributes");
    set_index(attributes, "JOINTS_0",
              glb_add_accessor(builder, joints, count, INFLUENCES, GLTF_UNSIGNED_BYTE,
                               GLTF_VERTEX_TARGET));
    glb_set_attribute(builder, attributes, "WEIGHTS_0", weights, count, INFLUENCES);
    json_t *target = json_object();
    glb_set_attribute(builder, target, "POSITION", (const float *)breath, count, 3);
    json_object_set_new(shape, "targets", json_pack("[o]", target));
}

static versors about(float angle, float x, float y, float z) {
    return glms_quatv(angle, (vec3s){{x, y, z}});
}

static versors rest_rotation(int arm, int link) {
    return about(link == 0 ? arm_angle(arm) : 0, 0, 1, 0);
}

/* A wave runs down each arm, which dips from the body and curls up at its tip. */
static versors swim_rotation(int arm, int link, float phase) {
    const float along = (float)link / (JOINTS_PER_ARM - 1);
    const float offset = 2.4f * (float)arm;
    const float curl = 0.62f * along * along * (1 + 0.55f * sinf(phase + offset)) +
                       0.13f * sinf(phase + offset - 5 * along);
    const float dip = link < 3 ? 0.25f : link < 6 ? -0.17f : 0;
    const float sway = 0.24f * along * sinf(phase + 1.7f * offset - 6 * along);
    return glms_quat_mul(rest_rotation(arm, link),
                         glms_quat_mul(about(sway, 0, 1, 0), about(dip - curl, 1, 0, 0)));
}

static void add_skeleton(glb_builder *builder) {
    mat4s inverse_binds[OCTOPUS_JOINT_COUNT] = {glms_mat4_identity()};
    json_t *joints = json_pack("[i]", 0);
    json_t *on_body = json_pack("[i]", OCTOPUS_JOINT_COUNT + 1);
    glb_append(builder, "nodes", json_pack("{ssso}", "name", "Body", "children", on_body));
    for (int j = 1; j < OCTOPUS_JOINT_COUNT; j++) {
        const int arm = (j - 1) / JOINTS_PER_ARM;
        const int link = (j - 1) % JOINTS_PER_ARM;
        const float radius = arm_joint_radius((float)link);
        const vec3s origin = {
            {radius * sinf(arm_angle(arm)), ARM_HEIGHT, radius * cosf(arm_angle(arm))}};
        const vec3s translation =
            link == 0 ? origin : (vec3s){{0, 0, radius - arm_joint_radius((float)link - 1)}};
        const versors rotation = rest_rotation(arm, link);
        inverse_binds[j] = glms_translate(glms_quat_mat4(about(-arm_angle(arm), 0, 1, 0)),
                                          glms_vec3_negate(origin));
        json_t *joint =
            json_pack("{sososo}", "name", json_sprintf("Arm%d.%d", arm, link), "translation",
                      json_floats(translation.raw, 3), "rotation", json_floats(rotation.raw, 4));
        if (link + 1 < JOINTS_PER_ARM) {
            json_object_set_new(joint, "children", json_pack("[i]", j + 1));
        }
        if (link == 0) {
            json_array_append_new(on_body, json_integer(j));
        }
        json_array_append_new(joints, json_integer(glb_append(builder, "nodes", joint)));
    }
    json_t *rig = json_pack("{ssso}", "name", "Octopus", "joints", joints);
    set_index(rig, "inverseBindMatrices",
              glb_add_accessor(builder, inverse_binds, OCTOPUS_JOINT_COUNT, 16, GLTF_FLOAT,
                               GLTF_NO_TARGET));
    glb_append(builder, "skins", rig);
}

static void add_channel(json_t *motion, int node_index, const char *path, uint32_t input,
                        uint32_t output) {
    json_t *samplers = json_object_get(motion, "samplers");
    json_array_append_new(json_object_get(motion, "channels"),
                          json_pack("{sis{siss}}", "sampler", (int)json_array_size(samplers),
                                    "target", "node", node_index, "path", path));
    json_array_append_new(samplers,
                          json_pack("{sisi}", "input", (int)input, "output", (int)output));
}

static void add_clip(glb_builder *builder) {
    float times[KEY_COUNT];
    float phases[KEY_COUNT];
    float breaths[KEY_COUNT];
    for (int k = 0; k < KEY_COUNT; k++) {
        times[k] = clip_seconds * (float)k / (KEY_COUNT - 1);
        phases[k] = 2 * GLM_PIf * times[k] / clip_seconds;
        breaths[k] = (1 - cosf(phases[k])) / 2;
    }
    json_t *motion = json_pack("{sss[]s[]}", "name", "Swim", "channels", "samplers");
    const uint32_t input =
        glb_add_accessor(builder, times, KEY_COUNT, 1, GLTF_FLOAT, GLTF_NO_TARGET);
    add_channel(motion, OCTOPUS_JOINT_COUNT, "weights", input,
                glb_add_accessor(builder, breaths, KEY_COUNT, 1, GLTF_FLOAT, GLTF_NO_TARGET));
    for (int j = 1; j < OCTOPUS_JOINT_COUNT; j++) {
        versors rotations[KEY_COUNT];
        for (int k = 0; k < KEY_COUNT; k++) {
            rotations[k] =
                swim_rotation((j - 1) / JOINTS_PER_ARM, (j - 1) % JOINTS_PER_ARM, phases[k]);
        }
        add_channel(motion, j, "rotation", input,
                    glb_add_accessor(builder, rotations, KEY_COUNT, 4, GLTF_FLOAT, GLTF_NO_TARGET));
    }
    glb_append(builder, "animations", motion);
}

bool octopus_write_glb(byte_buffer *file, failure *why) {
    glb_builder builder;
    glb_begin(&builder, NULL, file->memory);
    glb_append(&builder, "materials",
               json_pack("{s{sisf}}", "pbrMetallicRoughness", "metallicFactor", 0,
                         "roughnessFactor", 0.5));
    add_skin_mesh(&builder, file->memory);
    const octopus_surface eyes = octopus_eyes(file->memory);
    add_surface(&builder, &eyes, "Eyes");
    add_skeleton(&builder);
    glb_append(&builder, "nodes", json_pack("{sssisi}", "name", "Skin", "mesh", 0, "skin", 0));
    glb_append(&builder, "nodes", json_pack("{sssi}", "name", "Eyes", "mesh", 1));
    add_clip(&builder);
    set_index(
        builder.document, "scene",
        glb_append(&builder, "scenes", json_pack("{s[ii]}", "nodes", 0, OCTOPUS_JOINT_COUNT)));
    return glb_finish(&builder, file, why);
}
