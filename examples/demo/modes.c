/* Draws the four modes: a plane is bent, and then a cone is grown on it, or it is twisted. */
#include "base/files.h"
#include "render/picture.h"
#include "scene/shapes.h"

#include <math.h>
#include <stdio.h>

enum { MODES = 4, CELLS = 80 };

static const deform_axis_settings axis = {
    .size = sizeof axis, .start = {0, 0, 1}, .end = {4, 0, 1}, .toward = {0, 1, 0}};

static deform_part make_plane(arena *memory, primitive *shape) {
    mesh_maker maker = new_mesh_maker(memory);
    add_grid(&maker, CELLS, CELLS / 2, 4, 2);
    float *cone = NEW(memory, float, 3 * (size_t)maker.vertex_count);
    for (size_t v = 0; v < maker.vertex_count; v++) {
        float *p = made_position(&maker, v);
        p[2] = 2 - p[1];
        p[1] = 0;
        cone[3 * v + 1] = 3 * fmaxf(0, 0.45f - hypotf(p[0] - 2.2f, p[2] - 1));
    }
    const deform_mesh plane = made_mesh(&maker);
    uint32_t *triangles = NEW(memory, uint32_t, 6 * (size_t)plane.face_count);
    for (size_t i = 0; i < 6 * (size_t)plane.face_count; i++) {
        triangles[i] =
            ((const uint32_t *)plane.indices)[i / 6 * 4 + (size_t[]){0, 1, 2, 0, 2, 3}[i % 6]];
    }
    *shape = (primitive){.vertex_count = plane.vertex_count,
                         .positions = plane.positions.data,
                         .triangle_count = 2 * plane.face_count,
                         .triangles = triangles,
                         .material = NO_INDEX};
    deform_morph_target *target = NEW(memory, deform_morph_target, 1);
    *target =
        (deform_morph_target){.delta_count = plane.vertex_count, .deltas.positions.data = cone};
    return (deform_part){
        .size = sizeof(deform_part), .mesh = plane, .target_count = 1, .targets = target};
}

static bool layer(const deform_part *plane, deform_mode mode, bool twists,
                  const deform_part_output *output, deform_error *error) {
    const deform_node nodes[] = {
        {.size = sizeof *nodes, .module = deform_bend_module(&axis)},
        {.size = sizeof *nodes,
         .module = twists ? deform_twist_module(&axis) : deform_morph_module(),
         .mode = mode}};
    const deform_rig_desc graph = {.size = sizeof graph, .nodes = nodes, .node_count = 2};
    const deform_character_job job = {.size = sizeof job, .outputs = output};
    deform_rig *rig = NULL;
    deform_character *bound = NULL;
    bool failed = deform_rig_create(&graph, &rig, error);
    const deform_character_desc desc = {
        .size = sizeof desc, .rig = rig, .parts = plane, .part_count = 1, .has_normals = true};
    failed =
        failed || deform_character_create(&desc, &bound, error) ||
        deform_character_set_pose(bound, 0, (float[]){1.3f}, 1, error) ||
        deform_character_set_pose(bound, 1, (float[]){1}, 1, error) ||
        deform_character_set_weight(bound, 1, mode == DEFORM_MODE_BLENDING ? 0.5f : 1, error) ||
        deform_character_evaluate(bound, &job, error);
    deform_character_destroy(bound);
    deform_rig_destroy(rig);
    return !failed;
}

int main(int argc, char **argv) {
    static const char *const labels[MODES] = {"Sequential", "Parallel", "Blending, weight 0.5",
                                              "Hierarchical"};
    if (argc != 2 || !has_extension(argv[1], ".png")) {
        fputs("Usage: deform-modes OUT.png\n", stderr);
        return 2;
    }
    arena memory = {0};
    primitive shape;
    const deform_part plane = make_plane(&memory, &shape);
    panel panels[2 * MODES];
    drawable drawables[2 * MODES];
    deform_error error;
    failure why;
    bool drawn = true;
    for (int i = 0; drawn && i < 2 * MODES; i++) {
        float *vectors = NEW(&memory, float, 6 * (size_t)shape.vertex_count);
        const deform_part_output output = {{vectors, 0},
                                           {vectors + 3 * (size_t)shape.vertex_count, 0}};
        drawn = layer(&plane, (deform_mode)(i % MODES), i >= MODES, &output, &error) ||
                FAIL(&why, "%s", error.message);
        drawables[i] =
            (drawable){.shape = &shape, .positions = vectors, .normals = output.normals.data};
        panels[i] = (panel){labels[i % MODES], i < MODES ? "bend, then cone" : "bend, then twist",
                            1, &drawables[i]};
    }
    const picture sheet = {.panel_count = 2 * MODES,
                           .panels = panels,
                           .columns = MODES,
                           .panel_width = 300,
                           .panel_height = 260,
                           .view = (float[]){-20, 15}};
    drawn = drawn && save_picture(&sheet, argv[1], &why);
    if (!drawn) {
        fprintf(stderr, "%s\n", why.message);
    }
    arena_release(&memory);
    return !drawn;
}
