/* Posing a figure, and running its binding's kernel over one part. */
#include "core/status.h"
#include "core/view.h"
#include "figure/figure.h"
#include "skin/frames/jobs.h"

/* Placed input goes through 10 KiB of stack. A multiple of every lane count. */
enum { STAGED_VERTICES = 256 };

deform_status deform_figure_pose(const deform_figure *figure, const deform_figure_pose_job *job,
                                 deform_error *error) {
    deform_figure_pose_job own;
    DFM_TRY(dfm_require(figure, "figure", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
#if defined(DEFORM_WITH_MOS)
    if (figure->mos) {
        const deform_mos_pose_job controls = {.size = sizeof controls,
                                              .palette = own.palette,
                                              .frames = own.frames,
                                              .adjustments = own.adjustments,
                                              .joint_twists = own.joint_twists};
        return deform_mos_pose(figure->mos, &controls, error);
    }
#endif
    if (!figure->skin) {
        const deform_frames_job frames = {sizeof frames, own.palette, own.frames};
        return figure->dqs ? deform_dqs_pose(figure->dqs, &frames, error)
                           : deform_links_pose(figure->links, &frames, error);
    }
    DFM_TRY(dfm_require_array(own.frames, figure->joint_count, "frames", error));
    DFM_TRY(
        dfm_check_matrices(figure->kernels, own.palette, figure->joint_count, "palette", error));
    if (own.frames != own.palette && figure->joint_count > 0) {
        memcpy(own.frames, own.palette, sizeof(float) * DFM_FRAME_FLOATS * figure->joint_count);
    }
    return DEFORM_OK;
}

typedef struct part_call {
    dfm_call whole;
    uint32_t first_block;
    const dfm_placement *placement;
    const dfm_kernels *kernels;
} part_call;

static void run_part(const void *arguments, const dfm_streams *streams, uint32_t first_block,
                     uint32_t block_count) {
    const part_call *call = arguments;
    call->whole.kernel(&call->whole.arguments, streams, call->first_block + first_block,
                       block_count);
}

/* On whole blocks. Any stride goes through the same kernel, and so gives the same bits. */
static void place_input(const part_call *call, size_t attribute, deform_view input, uint32_t count,
                        float *placed) {
    const size_t size = 3 * sizeof(float);
    if (attribute == DFM_TANGENT) {
        dfm_place(call->placement, attribute, input, count, placed);
        return;
    }
    const bool is_packed = input.stride == size && (uintptr_t)input.data % sizeof(float) == 0;
    for (size_t v = 0; !is_packed && v < count; v++) {
        memcpy(placed + 3 * v, dfm_view_at(input, v), size);
    }
    call->kernels->transform(call->placement->matrices[attribute], is_packed ? input.data : placed,
                             placed, count);
}

static void run_placed_part(const void *arguments, const dfm_streams *streams, uint32_t first_block,
                            uint32_t block_count) {
    const part_call *call = arguments;
    const uint32_t lanes = call->whole.lanes;
    DFM_ASSERT(STAGED_VERTICES % lanes == 0);
    float staged[(3 + 3 + 4) * STAGED_VERTICES];
    for (uint32_t done = 0; done < block_count * lanes; done += STAGED_VERTICES) {
        const uint32_t left = block_count * lanes - done;
        const uint32_t count = left < STAGED_VERTICES ? left : STAGED_VERTICES;
        dfm_streams piece = {.outgrows_cache = streams->outgrows_cache};
        for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
            const deform_view input = streams->input[a];
            const deform_buffer output = streams->output[a];
            float *placed = staged + 3 * a * STAGED_VERTICES;
            piece.encodings[a] = streams->encodings[a];
            piece.input[a] =
                (deform_view){input.data ? placed : NULL, dfm_attribute_width(a) * sizeof(float)};
            piece.output[a] =
                (deform_buffer){output.data ? dfm_buffer_at(output, done) : NULL, output.stride};
            if (input.data) {
                place_input(call, a, (deform_view){dfm_view_at(input, done), input.stride}, count,
                            placed);
            }
        }
        run_part(call, &piece, first_block + done / lanes, count / lanes);
    }
}

static deform_status read_job(const deform_figure *figure, uint32_t part,
                              const deform_skin_job *job, deform_skin_job *own,
                              deform_error *error) {
    DFM_TRY(dfm_require(figure, "figure", error));
    DFM_TRY(dfm_read_struct(own, sizeof *own, job, "job", error));
    if (part >= figure->layout.part_count) {
        return DFM_INVALID(error, "part: %u, but there are %u", part, figure->layout.part_count);
    }
    DFM_TRY(DFM_CHECK_CHOICE(deform_normal_mode, own->normal_mode, DEFORM_NORMALS_HEAVIEST_JOINT,
                             "normal_mode", error));
    if (own->normal_mode == DEFORM_NORMALS_HEAVIEST_JOINT && (figure->dqs || figure->mos)) {
        return DFM_INVALID(error, "normal_mode: %d, but this method has SCALE_CORRECT and BLENDED",
                           (int)own->normal_mode);
    }
    return dfm_choose_figure_frames(figure, &own->palette, own->frames, error);
}

deform_status deform_figure_evaluate(const deform_figure *figure, uint32_t part,
                                     const deform_skin_job *job, deform_error *error) {
    deform_skin_job own;
    deform_range range;
    DFM_TRY(read_job(figure, part, job, &own, error));
    const dfm_figure_part *kept = &figure->layout.parts[part];
    dfm_rest_blocks rest = *figure->rest;
    rest.vertex_count = figure->layout.ranges[part].count;
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        rest.attributes[a] = kept->has[a] ? rest.attributes[a] : NULL;
    }
    DFM_ASSERT(figure->layout.ranges[part].first % rest.lanes == 0);
    const part_call call = {.whole = dfm_figure_call(figure, own.palette, own.normal_mode),
                            .first_block = figure->layout.ranges[part].first / rest.lanes,
                            .placement = &kept->placement,
                            .kernels = figure->kernels};
    const bool places =
        !kept->placement.is_identity &&
        (own.input.positions.data || own.input.normals.data || own.input.tangents.data);
    dfm_streams streams;
    DFM_TRY(dfm_resolve_skin_job(&own, &rest, &streams, &range, error));
    const dfm_launch launch = {places ? run_placed_part : run_part, &call, rest.lanes, &streams};
    dfm_run_kernel(&launch, range, &own.scheduler);
    return DEFORM_OK;
}
