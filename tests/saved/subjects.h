/* One small binding of each variety, made or loaded. The fixtures in v1/ were saved from
 * these, so the meshes and poses must never change; add new subjects at the end. */
#ifndef TEST_SUBJECTS_H
#define TEST_SUBJECTS_H

#include "support/rigs.h"

/* A square bar along X from 0 to 6, and a loose vertex. */
enum {
    RINGS = 5,
    BAR_VERTICES = 4 * RINGS + 1,
    BAR_JOINTS = 3,
    CAGE_RINGS = 3,
    CURVE_CONTROLS = 4
};

typedef struct subject {
    const char *name;
    deform_saved_kind kind;
    /* Skins lose their normals and tangents, DQS gains linear shares, MOS is literal with a direct
     * control, a wrap is Loop's, and a figure has dual quaternions. */
    bool is_variant;
    bool is_rebound, has_reference, searches, is_driven;
    bool is_on_skeleton; /* MOS then has muscles, and a cage with pivots. */
    bool has_options; /* A wrap blends and scales, a curve has a root and is carried, a cage has no
                         slopes. */
} subject;

static const subject subjects[] = {
    {"skin", .kind = DEFORM_SAVED_SKIN},
    {"skin_positions", DEFORM_SAVED_SKIN, .is_variant = true},
    {"dqs", .kind = DEFORM_SAVED_DQS},
    {"dqs_shares", DEFORM_SAVED_DQS, .is_variant = true},
    {"links", .kind = DEFORM_SAVED_LINKS},
#if defined(DEFORM_WITH_MOS)
    {"mos", .kind = DEFORM_SAVED_MOS},
    {"mos_literal", DEFORM_SAVED_MOS, .is_variant = true},
#endif
    {"wrap", .kind = DEFORM_SAVED_WRAP},
    {"wrap_loop_rebound", DEFORM_SAVED_WRAP, .is_variant = true, .is_rebound = true},
    {"curve", .kind = DEFORM_SAVED_CURVE},
    {"curve_rebound", DEFORM_SAVED_CURVE, .is_rebound = true, .searches = true},
    /* The same bindings as above, whose fixtures lack the section `hand`. */
    {"dqs_hand", .kind = DEFORM_SAVED_DQS},
    {"links_hand", .kind = DEFORM_SAVED_LINKS},
#if defined(DEFORM_WITH_MOS)
    {"mos_hand", .kind = DEFORM_SAVED_MOS},
#endif
    {"figure", .kind = DEFORM_SAVED_FIGURE},
    {"figure_dqs", DEFORM_SAVED_FIGURE, .is_variant = true},
    {"morph", .kind = DEFORM_SAVED_MORPH},
    {"morph_positions", DEFORM_SAVED_MORPH, .is_variant = true},
#if defined(DEFORM_WITH_MOS)
    {"mos_muscles", DEFORM_SAVED_MOS, .is_on_skeleton = true},
#endif
    {"wrap_options", DEFORM_SAVED_WRAP, .has_options = true},
    {"curve_options", DEFORM_SAVED_CURVE, .is_rebound = true, .has_options = true},
    {"cage", .kind = DEFORM_SAVED_CAGE},
    {"cage_rebound", DEFORM_SAVED_CAGE, .is_rebound = true, .has_options = true},
};

#define EACH_SUBJECT(name)                                                                         \
    const subject *name = subjects;                                                                \
    (name) < subjects + COUNT_OF(subjects);                                                        \
    (name)++

/* At most one object is set. */
typedef struct held {
    deform_skin *skin;
    deform_dqs *dqs;
    deform_links *links;
    deform_mos *mos;
    deform_character *character;
    deform_figure *figure;
    deform_morph *morph;
} held;

static inline mesh_maker bar_mesh(uint32_t rings, double half_width) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    for (uint32_t v = 0; v < 4 * rings; v++) {
        const uint32_t ring = v / 4;
        add_vertex(&maker, 6.0 * ring / (rings - 1), (v + 1) % 4 < 2 ? half_width : -half_width,
                   v % 4 < 2 ? 0.75 * half_width : -half_width);
    }
    for (uint32_t f = 0; f < 4 * (rings - 1); f++) {
        const uint32_t next = f - f % 4 + (f + 1) % 4;
        add_face(&maker, (uint32_t[]){f, next, next + 4, f + 4}, 4);
    }
    return maker;
}

static inline mesh_maker bar_model(void) {
    mesh_maker maker = bar_mesh(RINGS, 0.5);
    add_vertex(&maker, 2.25, 0.125, 0.875);
    return maker;
}

/* A vertex at x has a hat of weight round each joint; the loose one has none. */
static inline deform_skin_desc weigh_bar(const mesh_maker *maker, bool has_directions) {
    const size_t count = maker->vertex_count;
    const vertex_arrays rest = new_vertices(maker->vertex_count);
    uint32_t *joints = ARRAY(uint32_t, BAR_JOINTS * count);
    float *weights = ARRAY(float, BAR_JOINTS *count);
    for (size_t v = 0; v < count; v++) {
        const float *at = memcpy(rest.positions + 3 * v, made_position(maker, v), sizeof(float[3]));
        memcpy(rest.normals + 3 * v, (float[]){0.25f, at[1], at[2]}, sizeof(float[3]));
        memcpy(rest.tangents + 4 * v, (float[]){1, -at[1], 0, v % 2 ? 1 : -1}, sizeof(float[4]));
        for (uint32_t j = 0; j < BAR_JOINTS && v + 1 != BAR_VERTICES; j++) {
            joints[BAR_JOINTS * v + j] = j;
            weights[BAR_JOINTS * v + j] = fmaxf(0, 2.25f - fabsf(at[0] - 1 - 2 * (float)j));
        }
    }
    return (deform_skin_desc){
        .size = sizeof(deform_skin_desc),
        .vertex_count = maker->vertex_count,
        .joint_count = BAR_JOINTS,
        .rest = has_directions ? views_of(rest)
                               : (deform_vertex_views){.positions.data = rest.positions},
        .influences = {.per_vertex = BAR_JOINTS, .joints.data = joints, .weights.data = weights}};
}

static inline float *bar_palette(size_t count, double degrees, arena *memory) {
    float *palette = NEW(memory, float, 16 * count);
    for (size_t j = 0; j < count; j++) {
        turn_about(palette + 16 * j, (float[]){2 * (float)j, 0, 0}, (float[]){1, 0.5f, 2},
                   degrees * (double)(j + 1));
        palette[16 * j + 5] *= j == 1 ? 1.25f : 1;
    }
    return palette;
}

static inline deform_module wrap_for(const subject *item) {
    const mesh_maker maker = bar_mesh(CAGE_RINGS, 1);
    deform_part *cage = ARRAY(deform_part, 1);
    deform_skinning_settings *driver = ARRAY(deform_skinning_settings, 1);
    deform_wrap_settings *settings = ARRAY(deform_wrap_settings, 1);
    *cage = part_of(&maker);
    cage->influences = weigh_bar(&maker, false).influences;
    *driver = (deform_skinning_settings){.size = sizeof *driver, .joint_count = BAR_JOINTS};
    *settings = (deform_wrap_settings){
        .size = sizeof *settings,
        .cage = cage,
        .scheme = item->is_variant ? DEFORM_SCHEME_LOOP : DEFORM_SCHEME_CATMULL_CLARK,
        .level = 2,
        .has_reference = item->has_reference,
        .searches_each_frame = item->searches,
        .driver = item->is_driven ? deform_skin_module(driver) : (deform_module){0},
        .site_count = item->has_options ? 3 : 0,
        .scales_offsets = item->has_options};
    return deform_wrap_module(settings);
}

static inline deform_module cage_for(const subject *item) {
    mesh_maker maker = bar_mesh(CAGE_RINGS, 1);
    deform_part *cage = ARRAY(deform_part, 1);
    deform_cage_settings *settings = ARRAY(deform_cage_settings, 1);
    add_face(&maker, (uint32_t[]){3, 2, 1, 0}, 4);
    add_face(&maker, (uint32_t[]){8, 9, 10, 11}, 4);
    *cage = part_of(&maker);
    *settings = (deform_cage_settings){
        .size = sizeof *settings, .cage = cage, .omits_slopes = item->has_options};
    return deform_cage_module(settings);
}

static const float curve_controls[3 * CURVE_CONTROLS] = {0, 0, 0,     2, 0.25f, 0,
                                                         4, 0, 0.25f, 6, 0,     0};

static inline deform_module curve_for(const subject *item) {
    static const float site_weights[CURVE_CONTROLS] = {1, 1, 0.75f, 0.5f};
    deform_curve_settings *settings = ARRAY(deform_curve_settings, 1);
    *settings = (deform_curve_settings){.size = sizeof *settings,
                                        .controls = curve_controls,
                                        .control_count = CURVE_CONTROLS,
                                        .has_reference = item->has_reference,
                                        .searches_each_frame = item->searches,
                                        .site_weights = site_weights,
                                        .has_root = item->has_options,
                                        .carries_frames = item->has_options};
    return deform_curve_module(settings);
}

/* A subject with what binding or loading it needs. */
typedef struct stage {
    const subject *item;
    mesh_maker model;
    const deform_rig *rig;
} stage;

static inline stage stage_for(const subject *item) {
    const deform_node only =
        NODE(.name = item->name, .module = item->kind == DEFORM_SAVED_WRAP   ? wrap_for(item)
                                           : item->kind == DEFORM_SAVED_CAGE ? cage_for(item)
                                                                             : curve_for(item));
    return (stage){item, bar_model(), rig_of((deform_rig_desc){.nodes = &only, .node_count = 1})};
}

/* The pose depends on nothing that was saved. */
static inline void pose_proxy(const subject *item, deform_character *character, float amount,
                              arena *memory) {
    const mesh_maker cage = bar_mesh(CAGE_RINGS, 1);
    size_t count = 0;
    assert_ok(deform_character_get_pose(character, 0, NULL, &count, &last_error));
    float *pose =
        item->is_driven ? bar_palette(BAR_JOINTS, 50 * amount, memory) : NEW(memory, float, count);
    for (size_t i = 0; !item->is_driven && i < count; i++) {
        const float rest = item->kind != DEFORM_SAVED_CURVE
                               ? made_position(&cage, 0)[i % (3 * (size_t)cage.vertex_count)]
                           : i % 4 < 3 ? curve_controls[i / 4 % CURVE_CONTROLS * 3 + i % 4]
                                       : 0;
        pose[i] = rest + amount * (float)(i * i % 7) / 7;
    }
    assert_ok(deform_character_set_pose(character, 0, pose, count, &last_error));
}

/* A wrap or a curve with no bytes binds afresh. */
static inline deform_status load_held(const stage *set, deform_load_desc desc, held *object) {
    const deform_part part = part_of(&set->model);
    const deform_character_desc character = {.size = sizeof character,
                                             .rig = set->rig,
                                             .parts = &part,
                                             .part_count = 1,
                                             .backend = desc.backend,
                                             .allocator = desc.allocator,
                                             .saved = &desc.saved};
    desc.size = sizeof desc;
    *object = (held){0};
    switch (set->item->kind) {
    case DEFORM_SAVED_SKIN:
        return deform_skin_load(&desc, &object->skin, &last_error);
    case DEFORM_SAVED_DQS:
        return deform_dqs_load(&desc, &object->dqs, &last_error);
    case DEFORM_SAVED_LINKS:
        return deform_links_load(&desc, &object->links, &last_error);
    case DEFORM_SAVED_MOS:
        return deform_mos_load(&desc, &object->mos, &last_error);
    case DEFORM_SAVED_FIGURE:
        return deform_figure_load(&desc, &object->figure, &last_error);
    case DEFORM_SAVED_MORPH:
        return deform_morph_load(&desc, &object->morph, &last_error);
    default:
        return deform_character_create(&character, &object->character, &last_error);
    }
}

#if defined(DEFORM_WITH_MOS)
static inline deform_mos *make_mos(const deform_skin_desc *bar, bool is_variant) {
    const deform_mos_control controls[] = {{{0, 0, 0}, .joint = 0},
                                           {{2, 0, 0}, {0.1f, 0.2f, 0.3f, 0.9f}, 1, 0.5f, 0, 0.25f},
                                           {{4, 0.25f, 0}, {0.7f, 0, 0.1f, 0.3f}, 2, 0.25f, 1, 0},
                                           {{6, 0, 0}, .joint = is_variant ? -1 : 2}};
    const deform_mos_desc desc = {.size = sizeof desc,
                                  .vertex_count = bar->vertex_count,
                                  .joint_count = BAR_JOINTS,
                                  .rest = bar->rest,
                                  .control_count = COUNT_OF(controls),
                                  .controls = controls,
                                  .form = is_variant ? DEFORM_MOS_LITERAL : DEFORM_MOS_TURNING,
                                  .backend = bar->backend};
    deform_mos *mos = NULL;
    assert_ok(deform_mos_create(&desc, &mos, &last_error));
    return mos;
}

static inline deform_mos *make_skeleton_mos(const mesh_maker *model, const deform_skin_desc *bar,
                                            joint_chain chain) {
    const deform_surface_desc shape = {.size = sizeof shape, .mesh = made_mesh(model)};
    deform_surface *surface = NULL;
    assert_ok(deform_surface_create(&shape, &surface, &last_error));
    const deform_weights_from_skeleton_desc skeleton = {.size = sizeof skeleton,
                                                        .surface = surface,
                                                        .joint_count = BAR_JOINTS,
                                                        .parents = chain.parents,
                                                        .world = chain.world};
    const deform_mos_from_skeleton_desc desc = {.size = sizeof desc,
                                                .weights = &skeleton,
                                                .rest = bar->rest,
                                                .spacing = 4,
                                                .backend = bar->backend,
                                                .strategy = deform_mos_catmull_clark()};
    deform_mos *mos = NULL;
    assert_ok(deform_mos_from_skeleton(&desc, &mos, &last_error));
    deform_surface_destroy(surface);
    return mos;
}
#endif

/* The bar in two parts, of which the second is placed by a mirror. */
static inline deform_figure *make_figure(const deform_skin_desc *bar, bool is_variant) {
    enum { CUT = 10 };
    static const float mirror[16] = {-2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 1, 0.5f, 0, 1};
    deform_figure_part parts[2];
    for (size_t p = 0; p < 2; p++) {
        const size_t first = p * CUT;
        parts[p] = (deform_figure_part){
            .size = sizeof *parts,
            .mesh = {.vertex_count = p ? BAR_VERTICES - CUT : CUT,
                     .positions.data = (const float *)bar->rest.positions.data + 3 * first},
            .normals.data = is_variant ? NULL : (const float *)bar->rest.normals.data + 3 * first,
            .tangents.data = is_variant ? NULL : (const float *)bar->rest.tangents.data + 4 * first,
            .placement = p ? mirror : NULL,
            .influences = {.per_vertex = BAR_JOINTS,
                           .joints = bar->influences.joints,
                           .weights.data =
                               (const float *)bar->influences.weights.data + BAR_JOINTS * first}};
    }
    const deform_figure_desc desc = {sizeof desc,
                                     parts,
                                     2,
                                     BAR_JOINTS,
                                     .method =
                                         is_variant ? DEFORM_FIGURE_DQS : DEFORM_FIGURE_LINEAR,
                                     .backend = bar->backend};
    deform_figure *figure = NULL;
    assert_ok(deform_figure_create(&desc, &figure, &last_error));
    return figure;
}

/* A dense target, an empty one, and one whose indices repeat and are out of order. */
static inline deform_morph *make_morph(const deform_skin_desc *bar) {
    const deform_view deltas = bar->rest.positions;
    const deform_morph_target targets[] = {
        {BAR_VERTICES, NULL, {.positions = deltas, .tangents = deltas}},
        {0},
        {6, (const uint32_t[]){20, 3, 17, 3, 10, 0}, {.positions = deltas, .normals = deltas}}};
    const deform_morph_desc desc = {sizeof desc, BAR_VERTICES, COUNT_OF(targets),
                                    bar->rest,   targets,      .backend = bar->backend};
    deform_morph *morph = NULL;
    assert_ok(deform_morph_create(&desc, &morph, &last_error));
    return morph;
}

static inline held make_held(const stage *set, deform_backend backend) {
    const subject *item = set->item;
    const joint_chain chain = make_chain(BAR_JOINTS, 2, &test_memory);
    deform_skin_desc bar = weigh_bar(&set->model, !item->is_variant);
    float shares[BAR_VERTICES];
    for (size_t v = 0; v < BAR_VERTICES; v++) {
        shares[v] = (float)(v % 5) / 4;
    }
    bar.backend = backend;
    if (item->kind == DEFORM_SAVED_FIGURE) {
        return (held){.figure = make_figure(&bar, item->is_variant)};
    }
    if (item->kind == DEFORM_SAVED_MORPH) {
        return (held){.morph = make_morph(&bar)};
    }
    const deform_dqs_desc dqs = {sizeof dqs, &bar, {item->is_variant ? shares : NULL, 0}};
    const deform_links_desc links = {sizeof links, &bar, 2, chain.parents, chain.world};
    held object = {0};
    assert_ok(item->kind == DEFORM_SAVED_SKIN  ? deform_skin_create(&bar, &object.skin, &last_error)
              : item->kind == DEFORM_SAVED_DQS ? deform_dqs_create(&dqs, &object.dqs, &last_error)
              : item->kind == DEFORM_SAVED_LINKS
                  ? deform_links_create(&links, &object.links, &last_error)
              : item->kind == DEFORM_SAVED_MOS
                  ? DEFORM_OK
                  : load_held(set, (deform_load_desc){.backend = backend}, &object));
#if defined(DEFORM_WITH_MOS)
    if (item->kind == DEFORM_SAVED_MOS) {
        object.mos = item->is_on_skeleton ? make_skeleton_mos(&set->model, &bar, chain)
                                          : make_mos(&bar, item->is_variant);
    }
#endif
    if (item->is_rebound) {
        pose_proxy(item, object.character, -0.25f, &test_memory);
        assert_ok(deform_character_rebind(object.character, 0, &last_error));
    }
    return object;
}

static inline void release_held(held object) {
    deform_skin_destroy(object.skin);
    deform_dqs_destroy(object.dqs);
    deform_links_destroy(object.links);
    deform_character_destroy(object.character);
    deform_figure_destroy(object.figure);
    deform_morph_destroy(object.morph);
#if defined(DEFORM_WITH_MOS)
    deform_mos_destroy(object.mos);
#endif
}

#endif
