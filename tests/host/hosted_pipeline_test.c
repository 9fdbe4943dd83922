/* The pipeline with every built-in module, in a host that owns all memory and threads. */
#include "host/subject.h"
#include "support/rigs.h"

#include <deform/instance.h>

typedef struct cast {
    deform_rig *rig;
    deform_prototype *prototype;
    uint32_t node_count;
    deform_character *characters[RUN_COUNT]; /* A character belongs to one thread at a time. */
} cast;

static deform_part subject_part(void) {
    return (deform_part){.size = sizeof(deform_part),
                         .mesh = body.mesh,
                         .influences = body.skin.influences,
                         .target_count = 1,
                         .targets = &body.target};
}

static void nudge(float *moved, const float *pose, size_t count) {
    for (size_t i = 0; i < count; i++) {
        moved[i] = pose[i] + 0.01f * (float)(1 + i % 5);
    }
}

/* Moves every number of every pose a little. */
static deform_status play(const work *call) {
    const cast *all = call->object;
    deform_character *character = all->characters[call->run];
    float *moved = call->output + AFTER_VERTICES;
    for (uint32_t n = 0; n < all->node_count; n++) {
        const float *pose = NULL;
        size_t count = 0;
        TRY(deform_character_get_pose(character, n, &pose, &count, call->error));
        nudge(moved, pose, count);
        TRY(deform_character_set_pose(character, n, moved, count, call->error));
    }
    const deform_vertex_buffers buffers = vertex_output(call);
    const deform_character_job job = {.size = sizeof job,
                                      .outputs =
                                          &(deform_part_output){buffers.positions, buffers.normals},
                                      .time_step = 0.02f,
                                      .scheduler = call->scheduler};
    return deform_character_evaluate(character, &job, call->error);
}

static deform_status bind_character(const work *call) {
    cast *all = *(cast *const *)call->object;
    const deform_part part = subject_part();
    const deform_character_desc desc = {.size = sizeof desc,
                                        .rig = all->rig,
                                        .parts = &part,
                                        .part_count = 1,
                                        .has_normals = true,
                                        .scheduler = call->scheduler,
                                        .allocator = host_allocator()};
    TRY(deform_character_create(&desc, &all->characters[call->run], call->error));
    return play(&(work){all, call->run, {0}, call->output, call->error});
}

static deform_status bind_again(const work *call) {
    const cast *all = call->object;
    const deform_part part = subject_part();
    TRY(deform_character_rebind(all->characters[call->run], all->node_count - 1, call->error));
    TRY(deform_character_set_model(all->characters[call->run], &part, 1, call->error));
    return play(call);
}

static deform_status play_member(const work *call, deform_instance *member, deform_workspace lent) {
    const cast *all = call->object;
    float *moved = call->output + AFTER_VERTICES;
    for (uint32_t n = 0; n < all->node_count; n++) {
        const float *pose = NULL;
        size_t count = 0;
        TRY(deform_instance_get_pose(member, n, &pose, &count, call->error));
        nudge(moved, pose, count);
        TRY(deform_instance_set_pose(member, n, moved, count, call->error));
    }
    const deform_vertex_buffers buffers = vertex_output(call);
    const deform_part_output output = {buffers.positions, buffers.normals};
    const deform_character_job job = {
        .size = sizeof job, .outputs = &output, .time_step = 0.02f, .scheduler = call->scheduler};
    return deform_instance_evaluate(member, &job, lent, call->error);
}

/* Each thread spawns an instance of the one prototype, and plays two frames. */
static deform_status join_crowd(const work *call) {
    const cast *all = call->object;
    const deform_allocator memory = host_allocator();
    const deform_instance_desc desc = {sizeof desc, all->prototype, memory};
    deform_prototype_info info = {.size = sizeof info};
    deform_instance *member = NULL;
    TRY(deform_prototype_get_info(all->prototype, &info, call->error));
    TRY(deform_instance_create(&desc, &member, call->error));
    const deform_workspace lent = {memory.allocate(info.workspace_size, 16, memory.user),
                                   info.workspace_size};
    deform_status status = DEFORM_OK;
    for (int frame = 0; frame < 2 && status == DEFORM_OK; frame++) {
        status = play_member(call, member, lent);
    }
    memory.release(lent.data, lent.size, memory.user);
    deform_instance_destroy(member);
    return status;
}

static void check_crowd(cast *all) {
    const deform_part part = subject_part();
    const deform_character_desc desc = {.size = sizeof desc,
                                        .rig = all->rig,
                                        .parts = &part,
                                        .part_count = 1,
                                        .has_normals = true,
                                        .allocator = host_allocator()};
    assert_ok(deform_prototype_create(&desc, &all->prototype, &last_error));
    check_work(join_crowd, all, ALLOCATES | USES_WORKERS);
    deform_prototype_destroy(all->prototype);
}

static void check_rig(deform_rig_desc desc, int binding_traits) {
    cast all = {.node_count = desc.node_count};
    desc.size = sizeof desc;
    desc.allocator = host_allocator();
    begin_watch();
    assert_ok(deform_rig_create(&desc, &all.rig, &last_error));
    check_work(bind_character, &(cast *){&all}, ALLOCATES | binding_traits);
    check_work(play, &all, USES_WORKERS);
    check_work(bind_again, &all, ALLOCATES | USES_WORKERS);
    check_crowd(&all);
    for (size_t i = 0; i < RUN_COUNT; i++) {
        deform_character_destroy(all.characters[i]);
    }
    deform_rig_destroy(all.rig);
    end_watch();
}

TEST(skinning_modules_in_branches) {
    const deform_skinning_settings skinning = {.size = sizeof skinning,
                                               .joint_count = JOINTS,
                                               .parents = body.joints.parents,
                                               .world = body.joints.world};
    deform_skinning_settings automatic = skinning;
    automatic.ignores_influences = true;
    const deform_node nodes[] = {
        NODE(.name = "morph", .module = deform_morph_module()),
        NODE(.name = "skin", .module = deform_skin_module(&automatic)),
#if defined(DEFORM_WITH_MOS)
        NODE(.module = deform_mos_module(&skinning), .input = "morph"),
#endif
        NODE(.name = "dqs", .module = deform_dqs_module(&skinning), .mode = DEFORM_MODE_BLENDING),
    };
    check_rig((deform_rig_desc){.nodes = nodes,
                                .node_count = COUNT_OF(nodes),
                                .branch_count = 2,
                                .branches = (const char *[]){"skin", "dqs"}},
              USES_WORKERS);
}

TEST(handles_filter_smoothing_and_relaxer) {
    const deform_axis_settings axis = {.size = sizeof axis, .end = {12, 0, 0}, .toward = {0, 1, 0}};
    const deform_lattice_settings lattice = {
        .size = sizeof lattice, .box = {{0, -1, -1}, {12, 1, 1}}, .counts = {4, 3, 3}};
    const deform_filter_settings filter = {sizeof filter, DEFORM_TAG_UNBOUND, REGION(.radius = 2)};
    const deform_region *fading =
        REGION(.kind = DEFORM_REGION_FALLOFF, .focal = REGION(.radius = 3),
               .falloff = REGION(.radius = 6));
    const deform_node nodes[] = {
        NODE(.module = deform_cluster_module(), .weights = fading),
        NODE(.module = deform_bend_module(&axis), .mode = DEFORM_MODE_HIERARCHICAL),
        NODE(.module = deform_twist_module(&axis), .mode = DEFORM_MODE_PARALLEL),
        NODE(.module = deform_filter_module(&filter)),
        NODE(.module = deform_lattice_module(&lattice), .mask = REGION(.radius = 4)),
        NODE(.module = deform_smoothing_module(NULL)),
        NODE(.module = deform_relaxer_module()),
        NODE(.module = deform_jiggle_module()),
    };
    check_rig((deform_rig_desc){.nodes = nodes, .node_count = COUNT_OF(nodes)}, USES_WORKERS);
}

TEST(wraps_and_curves) {
    const deform_part cage = {.size = sizeof cage, .mesh = body.cage};
    const float controls[] = {0, 0, 0, 4, 0, 0, 8, 0, 0, 12, 0, 0};
    const deform_wrap_settings wrap = {.size = sizeof wrap, .cage = &cage, .level = 3};
    const deform_wrap_settings searching_wrap = {
        .size = sizeof wrap, .cage = &cage, .level = 1, .searches_each_frame = true};
    const deform_curve_settings curve = {
        .size = sizeof curve, .controls = controls, .control_count = 4, .has_reference = true};
    const deform_node nodes[] = {
        NODE(.module = deform_wrap_module(&wrap)),
        NODE(.module = deform_wrap_module(&searching_wrap)),
        NODE(.module = deform_curve_module(&curve)),
    };
    check_rig((deform_rig_desc){.nodes = nodes, .node_count = COUNT_OF(nodes)}, USES_WORKERS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(skinning_modules_in_branches),
        cmocka_unit_test(handles_filter_smoothing_and_relaxer),
        cmocka_unit_test(wraps_and_curves),
    };
    make_subject();
    return RUN_IN_HOST(tests);
}
