/* Every call that writes vertices, bound to one limb and posed, behind one function. */
#ifndef TEST_POSERS_H
#define TEST_POSERS_H

#include "support/limbs.h"

typedef enum poser_kind {
    POSER_LINEAR,
    POSER_DQS,
    POSER_LINKS,
    POSER_MORPH,
    POSER_PLACED_FIGURE, /* The second part of a figure, which a matrix places. */
#if defined(DEFORM_WITH_MOS)
    POSER_MOS,
#endif
    POSER_KIND_COUNT
} poser_kind;

typedef struct poser {
    poser_kind kind;
    uint32_t vertex_count;
    deform_skin *skin;
    deform_dqs *dqs;
    deform_links *links;
    deform_morph *morph;
    deform_figure *figure;
    const deform_mos *mos;
    float *frames;
} poser;

static inline void bind_figure(poser *self, const limb *shape, const float *palette) {
    const bool is_placed = self->kind == POSER_PLACED_FIGURE;
    float placement[16];
    turn_about(placement, (const float[]){1, 0, 0}, (const float[]){0, 1, 0}, 20);
    deform_figure_part parts[2] = {{.size = sizeof *parts,
                                    .mesh = made_mesh(&shape->maker),
                                    .normals = shape->skin.rest.normals,
                                    .tangents = shape->skin.rest.tangents,
                                    .influences = shape->skin.influences}};
    parts[1] = parts[0];
    parts[1].placement = placement;
    const deform_figure_desc desc = {.size = sizeof desc,
                                     .parts = parts,
                                     .part_count = is_placed ? 2 : 1,
                                     .joint_count = 2,
                                     .parents = shape->joints.parents,
                                     .world = shape->joints.world,
                                     .method = is_placed ? DEFORM_FIGURE_LINEAR : DEFORM_FIGURE_MOS,
                                     .backend = shape->skin.backend};
    deform_figure_info info = {.size = sizeof info};
    assert_ok(deform_figure_create(&desc, &self->figure, &last_error));
    assert_ok(deform_figure_get_info(self->figure, &info, &last_error));
    self->mos = info.mos;
    self->frames = ARRAY(float, 16 * (size_t)deform_figure_frame_count(self->figure));
    const deform_figure_pose_job job = {
        .size = sizeof job, .palette = palette, .frames = self->frames};
    assert_ok(deform_figure_pose(self->figure, &job, &last_error));
}

static inline poser make_poser(limb shape, poser_kind kind, deform_backend backend) {
    enum { MOST_FRAMES = 32 };
    shape.skin.backend = backend;
    float *palette = limb_pose(70, 50);
    poser self = {.kind = kind,
                  .vertex_count = shape.skin.vertex_count,
                  .frames = ARRAY(float, (size_t)16 * MOST_FRAMES)};
    const deform_frames_job pose = {sizeof pose, palette, self.frames};
    if (kind == POSER_LINEAR) {
        assert_ok(deform_skin_create(&shape.skin, &self.skin, &last_error));
        self.frames = palette;
    } else if (kind == POSER_DQS) {
        const deform_dqs_desc desc = {.size = sizeof desc, .skin = &shape.skin};
        assert_ok(deform_dqs_create(&desc, &self.dqs, &last_error));
        assert_ok(deform_dqs_pose(self.dqs, &pose, &last_error));
    } else if (kind == POSER_LINKS) {
        const deform_links_desc desc = {sizeof desc, &shape.skin, 3, shape.joints.parents,
                                        shape.joints.world};
        assert_ok(deform_links_create(&desc, &self.links, &last_error));
        assert_ok(deform_links_pose(self.links, &pose, &last_error));
    } else if (kind == POSER_MORPH) {
        const deform_view deltas = {shape.rest.positions, 0};
        const deform_morph_target target = {self.vertex_count, NULL, {deltas, deltas, deltas}};
        const deform_morph_desc desc = {.size = sizeof desc,
                                        .vertex_count = self.vertex_count,
                                        .target_count = 1,
                                        .rest = shape.skin.rest,
                                        .targets = &target,
                                        .backend = backend};
        assert_ok(deform_morph_create(&desc, &self.morph, &last_error));
    } else {
        bind_figure(&self, &shape, palette);
    }
    return self;
}

/* A morph ignores the job's input. */
static inline deform_status run_poser(const poser *self, deform_skin_job job) {
    job.size = sizeof job;
    job.frames = self->frames;
    if (self->morph) {
        const float weight = 0.37f;
        const deform_morph_job morphing = {sizeof morphing, &weight,       job.output,
                                           job.range,       job.scheduler, job.list,
                                           job.base_vertex, job.encodings};
        return deform_morph_evaluate(self->morph, &morphing, &last_error);
    }
#if defined(DEFORM_WITH_MOS)
    if (self->mos) {
        return deform_mos_evaluate(self->mos, &job, &last_error);
    }
#endif
    return self->skin    ? deform_skin_evaluate(self->skin, &job, &last_error)
           : self->dqs   ? deform_dqs_evaluate(self->dqs, &job, &last_error)
           : self->links ? deform_links_evaluate(self->links, &job, &last_error)
                         : deform_figure_evaluate(self->figure, 1, &job, &last_error);
}

static inline void destroy_poser(const poser *self) {
    deform_skin_destroy(self->skin);
    deform_dqs_destroy(self->dqs);
    deform_links_destroy(self->links);
    deform_morph_destroy(self->morph);
    deform_figure_destroy(self->figure);
}

static inline void check_every_poser(void (*check)(const poser *self, vertex_arrays rest)) {
    const limb shape = make_limb();
    for (EACH_BACKEND(backend)) {
        for (int kind = 0; kind < POSER_KIND_COUNT; kind++) {
            const poser self = make_poser(shape, (poser_kind)kind, backend);
            check(&self, shape.rest);
            destroy_poser(&self);
        }
    }
}

#endif
