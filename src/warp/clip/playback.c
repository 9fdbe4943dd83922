/* Playing a clip on the CPU. */
#include "warp/clip/state.h"

enum { CHUNK = 256 };

typedef struct player {
    const deform_warp_clip *clip;
    uint32_t frames[2];
    float blend;
    bool is_inverse;
} player;

/* `places` has room, and places within the domain, up to a whole vector. */
static void play(const player *self, uint32_t slot, float (*places)[2], uint32_t count) {
    const deform_warp_clip *clip = self->clip;
    const dfm_warp_frames frames = {{dfm_transforms_of(clip, self->frames[0], slot),
                                     dfm_transforms_of(clip, self->frames[1], slot)},
                                    self->blend,
                                    {clip->grid[0], clip->grid[1]}};
    clip->kernels->warp->play(&frames, *places, count, self->is_inverse);
}

static float oriented(dfm_link link, float along) {
    return link.is_reversed ? 1 - along : along;
}

/* The adjacency rule: of two faces, the one with the lower slot answers for their edge. An edge
 * without a neighbour stays, as does a corner. */
static void play_side(const player *self, uint32_t slot, int side, const float (*inputs)[2],
                      float (*outputs)[2], uint32_t count) {
    const int axis = dfm_side_axis(side);
    const int32_t code = self->clip->links[DFM_SIDES * (size_t)slot + (size_t)side];
    const bool is_ours = code < 0 || dfm_read_link(code).slot > slot;
    const dfm_link owner = is_ours ? (dfm_link){slot, side, false} : dfm_read_link(code);
    const int owner_axis = dfm_side_axis(owner.side);
    float places[CHUNK][2] = {{0}};
    uint32_t indices[CHUNK];
    uint32_t found = 0;
    for (uint32_t k = 0; k < count; k++) {
        if (inputs[k][1 - axis] != (dfm_is_far_side(side) ? 1.0f : 0.0f)) {
            continue;
        }
        memcpy(outputs[k], inputs[k], sizeof inputs[k]);
        if (code >= 0 && inputs[k][axis] > 0 && inputs[k][axis] < 1) {
            places[found][owner_axis] = oriented(owner, inputs[k][axis]);
            places[found][1 - owner_axis] = dfm_is_far_side(owner.side) ? 1 : 0;
            indices[found++] = k;
        }
    }
    play(self, owner.slot, places, found);
    for (uint32_t k = 0; k < found; k++) {
        outputs[indices[k]][axis] = oriented(owner, dfm_snap(places[k][owner_axis], 1));
    }
}

static void play_chunk(const player *self, uint32_t slot, const deform_warp_clip_job *job,
                       deform_range range) {
    float inputs[CHUNK][2];
    float outputs[CHUNK][2];
    bool has_border = false;
    for (uint32_t k = 0; k < range.count; k++) {
        memcpy(inputs[k], dfm_view_at(job->input, range.first + k), sizeof inputs[k]);
        for (int axis = 0; axis < 2; axis++) {
            if (!(inputs[k][axis] > 0 && inputs[k][axis] < 1)) {
                inputs[k][axis] = inputs[k][axis] >= 1 ? 1 : 0;
                has_border = true;
            }
        }
    }
    memcpy(outputs, inputs, range.count * sizeof *inputs);
    for (uint32_t k = range.count; k % DFM_ROW_PADDING != 0; k++) {
        outputs[k][0] = outputs[k][1] = 0;
    }
    if (slot != DFM_NONE) {
        play(self, slot, outputs, range.count);
        for (int side = 0; has_border && side < DFM_SIDES; side++) {
            play_side(self, slot, side, (const float(*)[2])inputs, outputs, range.count);
        }
    }
    for (uint32_t k = 0; k < range.count; k++) {
        memcpy(dfm_buffer_at(job->output, range.first + k), outputs[k], sizeof outputs[k]);
    }
}

deform_status deform_warp_clip_evaluate(const deform_warp_clip *clip,
                                        const deform_warp_clip_job *job, deform_error *error) {
    deform_warp_clip_job own;
    DFM_TRY(dfm_require(clip, "clip", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_check_face(own.face, clip->mesh_face_count, error));
    DFM_TRY(dfm_check_limit(own.count, DEFORM_MAX_VERTICES, "count", error));
    DFM_TRY(dfm_check_floats(&own.frame, 1, 1, "frame", error));
    DFM_TRY(dfm_require_array(own.input.data, own.count, "input.data", error));
    DFM_TRY(dfm_require_array(own.output.data, own.count, "output.data", error));
    DFM_TRY(dfm_resolve_view(&own.input, 2 * sizeof(float), own.count, "input", error));
    DFM_TRY(dfm_resolve_buffer(&own.output, 2 * sizeof(float), own.count, "output", error));
    const float frame = fminf(fmaxf(own.frame, 0), (float)(clip->frame_count - 1));
    const uint32_t before = (uint32_t)frame;
    const float blend = frame - (float)before;
    const player self = {clip, {before, before + (blend > 0)}, blend, own.is_inverse};
    const uint32_t slot = dfm_find_slot(clip->face_ids, clip->face_count, own.face);
    for (uint32_t first = 0; first < own.count; first += CHUNK) {
        play_chunk(&self, slot, &own,
                   (deform_range){first, own.count - first < CHUNK ? own.count - first : CHUNK});
    }
    return DEFORM_OK;
}
