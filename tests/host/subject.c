#include "host/subject.h"

subject body;

void make_subject(void) {
    const mesh_maker limb_mesh = tube_mesh(
        (tube){.length = 12, .radius = 1, .segments = SEGMENTS, .sides = SIDES, .capped = true});
    const mesh_maker cage = tube_mesh((tube){{-1, 0, 0}, 14, 2, 6, 6, true});
    const random_rig rig = make_rig(1, (rig_shape){VERTICES, JOINTS, 2, JOINTS});
    body = (subject){.mesh = made_mesh(&limb_mesh),
                     .cage = made_mesh(&cage),
                     .joints = make_chain(JOINTS, 4, &test_memory),
                     .skin = rig_desc(&rig, DEFORM_BACKEND_AUTO),
                     .target = {VERTICES, NULL, {.positions.data = rig.rest.normals}},
                     .palette = random_motions(&(random_source){2}, JOINTS, 60)};
    body.skin.rest.positions = body.mesh.positions;
    body.skin.allocator = host_allocator();
}

deform_surface *subject_surface(void) {
    const deform_surface_desc desc = {
        .size = sizeof desc, .mesh = body.mesh, .allocator = host_allocator()};
    deform_surface *surface = NULL;
    assert_ok(deform_surface_create(&desc, &surface, &last_error));
    return surface;
}

deform_weights_from_skeleton_desc subject_skeleton(const deform_surface *surface) {
    return (deform_weights_from_skeleton_desc){.size = sizeof(deform_weights_from_skeleton_desc),
                                               .surface = surface,
                                               .joint_count = JOINTS,
                                               .parents = body.joints.parents,
                                               .world = body.joints.world,
                                               .allocator = host_allocator()};
}

deform_vertex_buffers vertex_output(const work *call) {
    const size_t stride = 10 * sizeof(float);
    return (deform_vertex_buffers){
        {call->output, stride}, {call->output + 3, stride}, {call->output + 6, stride}};
}

deform_skin_job skin_job(const work *call, const float *palette) {
    return (deform_skin_job){.size = sizeof(deform_skin_job),
                             .palette = palette,
                             .output = vertex_output(call),
                             .scheduler = call->scheduler};
}
