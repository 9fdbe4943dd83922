/* Linear blend skinning. */
#ifndef DFM_KERNELS_SKIN_H
#define DFM_KERNELS_SKIN_H

#include "kernel/kernels/shortlist.h"
#include "kernel/kernels/vertices.h"

/* A folded palette saves a quarter of a scattered block's work, if a vector is four floats. It lies
 * on the stack. */
enum { FOLDS_PALETTE = WIDE_LANES == 4, MAX_FOLDED_JOINTS = FOLDS_PALETTE ? 256 : 1 };

/* Where a run of blocks gets its matrices. */
typedef struct matrix_source {
    weight_cursor at;
    const dfm_weight_blocks *blocks;
    const float *palette;
    open_shortlist *shortlist;
} matrix_source;

DFM_INLINE wide_affine blend_next(matrix_source *from, bool is_folded) {
    wide_frame frame;
    if (HAS_SHORTLISTS && *from->at.codes & DFM_BLOCK_LISTED) {
        blend_listed(&frame, &from->at, from->palette, from->blocks->shortlists, from->shortlist);
    } else {
        blend_frames(&frame, &from->at, from->palette, identity_matrix,
                     is_folded ? USE_FOLDED : USE_AFFINE);
    }
    return is_folded ? unfold_frame(&frame) : frame_as_matrix(&frame);
}

/* What each loop below is given. They are short enough that their branches and pointers count, so
 * common cases have their own, and each is a function so that it gets all the registers. */
typedef struct skin_run {
    const dfm_rest_blocks *rest;
    const dfm_streams *streams;
    size_t first_block;
    matrix_source from;
    size_t block_count;
    deform_normal_mode mode;
} skin_run;

DFM_INLINE vertex_streams streams_of(const skin_run *run) {
    return open_streams(run->rest, run->streams, run->first_block);
}

DFM_INLINE void skin_blocks(const skin_run *run, vertex_streams io, deform_normal_mode mode,
                            bool is_folded) {
    matrix_source from = run->from;
    for (size_t left = run->block_count; left > 0; left--) {
        const wide_affine matrix = blend_next(&from, is_folded);
        write_vertices(&io, &matrix, mode);
    }
}

DFM_NOINLINE static void skin_rest_positions(const skin_run *run) {
    const vertex_streams io = {.positions = as_rest_to_dense(streams_of(run).positions)};
    skin_blocks(run, io, DEFORM_NORMALS_BLENDED, false);
}

DFM_NOINLINE static void skin_input_positions(const skin_run *run) {
    const vertex_streams io = {.positions = as_packed_to_packed(streams_of(run).positions)};
    skin_blocks(run, io, DEFORM_NORMALS_BLENDED, false);
}

/* Writes the block that starts at `vertex`, counted from where the stream stands. */
DFM_INLINE void finish_normals(attribute_stream normals, size_t vertex, wide3 turned) {
    wide_mask has_length;
    wide3 unit = wide3_unit(turned, &has_length);
    if (!DFM_LIKELY(wide_all(has_length))) {
        unit = wide3_select(has_length, unit, wide3_load(normals.rest + 3 * vertex));
    }
    normals.output.data = (char *)normals.output.data + vertex * normals.output.stride;
    write_next(&normals, (wide_attribute){unit, wide_set(0)});
}

/* Normalises one block late, beside the next blend. The first round writes rest normals, which the
 * second replaces. */
DFM_INLINE void skin_pair_late(const skin_run *run, vertex_streams io, deform_normal_mode mode) {
    matrix_source from = run->from;
    const float *rest = io.normals.rest;
    wide3 late = wide3_load(rest);
    size_t late_vertex = 0;
    const size_t end = run->block_count * WIDE_LANES;
    for (size_t vertex = 0; vertex < end; vertex += WIDE_LANES) {
        const wide_affine matrix = blend_next(&from, FOLDS_PALETTE);
        const wide3 position = transform_point(&matrix, read_next(&io.positions).xyz);
        const wide3 turned = carry_normal(&matrix, load_rest(rest + 3 * vertex, 3).xyz, mode);
        finish_normals(io.normals, late_vertex, late);
        write_next(&io.positions, (wide_attribute){position, wide_set(0)});
        late = turned;
        late_vertex = vertex;
    }
    finish_normals(io.normals, late_vertex, late);
}

/* Normalises a batch of blocks after blending them all. */
DFM_INLINE void skin_pair_batched(const skin_run *run, vertex_streams io, deform_normal_mode mode) {
    enum { BATCH = 32 };
    matrix_source from = run->from;
    wide3 turned[BATCH];
    for (size_t first = 0; first < run->block_count; first += BATCH) {
        const size_t count = run->block_count - first < BATCH ? run->block_count - first : BATCH;
        const float *rest = io.normals.rest + 3 * first * WIDE_LANES;
        for (size_t i = 0; i < count; i++) {
            const wide_affine matrix = blend_next(&from, FOLDS_PALETTE);
            write_position(&io, &matrix, read_next(&io.positions));
            turned[i] = carry_normal(&matrix, wide3_load(rest + 3 * i * WIDE_LANES), mode);
        }
        for (size_t i = 0; i < count; i++) {
            finish_normals(io.normals, (first + i) * WIDE_LANES, turned[i]);
        }
    }
}

/* Positions and normals from the rest pose. Normalising is a long chain of dependent steps, which
 * is worth overlapping with other work: in registers if there are any to spare. */
DFM_INLINE void skin_pair(const skin_run *run, vertex_streams io, deform_normal_mode mode) {
    if (WIDE_REGISTERS >= 32) {
        skin_pair_late(run, io, mode);
    } else if (WIDE_LANES == 4) {
        skin_pair_batched(run, io, mode);
    } else {
        skin_blocks(run, io, mode, FOLDS_PALETTE);
    }
}

DFM_NOINLINE static void skin_packed_blended(const skin_run *run) {
    skin_pair(run, as_packed_pair(streams_of(run)), DEFORM_NORMALS_BLENDED);
}

DFM_NOINLINE static void skin_packed_scale_correct(const skin_run *run) {
    skin_pair(run, as_packed_pair(streams_of(run)), DEFORM_NORMALS_SCALE_CORRECT);
}

DFM_INLINE void skin_encoded_normals(const skin_run *run, deform_encoding encoding) {
    vertex_streams io = as_packed_pair(streams_of(run));
    io.normals.encoding = encoding;
    io.normals.output.stride = dfm_element_size(3, encoding);
    skin_pair(run, io, run->mode);
}

/* Only with eight lanes does choosing an encoding for each block take a share of the time. */
DFM_NOINLINE static void skin_dense(const skin_run *run) {
    const vertex_streams io = streams_of(run);
    if (WIDE_LANES != 8 || io.positions.encoding != DEFORM_ENCODING_FLOAT) {
        skin_pair(run, as_dense_pair(io), run->mode);
    } else if (io.normals.encoding == DEFORM_ENCODING_HALF) {
        skin_encoded_normals(run, DEFORM_ENCODING_HALF);
    } else if (io.normals.encoding == DEFORM_ENCODING_SNORM16) {
        skin_encoded_normals(run, DEFORM_ENCODING_SNORM16);
    } else if (io.normals.encoding == DEFORM_ENCODING_SNORM8) {
        skin_encoded_normals(run, DEFORM_ENCODING_SNORM8);
    } else {
        skin_encoded_normals(run, DEFORM_ENCODING_SNORM_10_10_10_2);
    }
}

DFM_INLINE vertex_streams rest_to_pairs(const skin_run *run) {
    return (vertex_streams){.positions = as_from_rest(streams_of(run).positions),
                            .normals = as_from_rest(streams_of(run).normals),
                            .paired = true};
}

DFM_NOINLINE static void skin_pairs(const skin_run *run) {
    skin_blocks(run, rest_to_pairs(run), run->mode, FOLDS_PALETTE);
}

DFM_NOINLINE static void skin_pairs_and_tangents(const skin_run *run) {
    vertex_streams io = rest_to_pairs(run);
    io.tangents = as_from_rest(streams_of(run).tangents);
    skin_blocks(run, io, run->mode, FOLDS_PALETTE);
}

DFM_NOINLINE static void skin_any_layout(const skin_run *run) {
    skin_blocks(run, streams_of(run), run->mode, FOLDS_PALETTE);
}

DFM_NOINLINE static void skin_unfolded(const skin_run *run) {
    skin_blocks(run, streams_of(run), run->mode, false);
}

/* For a mesh that no cache holds, whose output need not be read in before it is overwritten. */
DFM_NOINLINE static void skin_past_cache(const skin_run *given) {
    enum { AHEAD = 256 / WIDE_LANES };
    skin_run run = *given;
    vertex_streams io = {.positions = as_skipping_cache(streams_of(given).positions),
                         .normals = as_skipping_cache(streams_of(given).normals),
                         .tangents = as_skipping_cache(streams_of(given).tangents)};
    const float *weights = run.from.blocks->weights;
    const uint32_t *codes = run.from.blocks->codes;
    const dfm_block_start *starts = run.from.blocks->starts + run.first_block;
    for (size_t block = 0; block < run.block_count; block++) {
        if (block + AHEAD < run.block_count) {
            prefetch_rest(&io.positions, AHEAD);
            prefetch_rest(&io.normals, AHEAD);
            prefetch_rest(&io.tangents, AHEAD);
            prefetch_vectors(weights + (size_t)starts[block + AHEAD].weight_vector * WIDE_LANES,
                             DFM_SPARE_VECTORS);
            DFM_PREFETCH(codes + starts[block + AHEAD].code);
        }
        const wide_affine matrix = blend_next(&run.from, false);
        write_vertices(&io, &matrix, run.mode);
    }
    wide_end_streaming();
}

DFM_NOINLINE static void skin_by_heaviest(const skin_run *run) {
    vertex_streams io = streams_of(run);
    matrix_source from = run->from;
    for (size_t left = run->block_count; left > 0; left--) {
        const weight_cursor block = from.at;
        wide_affine matrix = blend_next(&from, false);
        write_position(&io, &matrix, read_next(&io.positions));
        wide_frame frame;
        pick_heaviest_frame(&frame, block, from.blocks->shortlists, from.palette, identity_matrix,
                            USE_AFFINE);
        matrix = frame_as_matrix(&frame);
        write_next(&io.normals,
                   turn_normal(&matrix, read_next(&io.normals), DEFORM_NORMALS_HEAVIEST_JOINT));
        skin_tangent(&io, &matrix);
    }
}

/* These loops expect a folded palette where FOLDS_PALETTE is set. */
static void skin_by_layout(const skin_run *run) {
    const vertex_streams io = streams_of(run);
    if (run->block_count == 1) {
        skin_any_layout(run); /* A lone block has nothing to overlap with. */
        return;
    }
    if (is_packed_pair(&io) && run->mode == DEFORM_NORMALS_BLENDED) {
        skin_packed_blended(run);
    } else if (is_packed_pair(&io)) {
        skin_packed_scale_correct(run);
    } else if (is_dense_pair(&io)) {
        skin_dense(run);
    } else if (!io.paired || io.positions.has_input || io.normals.has_input ||
               io.tangents.has_input) {
        skin_any_layout(run);
    } else if (io.tangents.wanted) {
        skin_pairs_and_tangents(run);
    } else {
        skin_pairs(run);
    }
}

DFM_NOINLINE static void skin_folded(const skin_run *given, size_t joint_count) {
    float folded[MAX_FOLDED_JOINTS * DFM_FRAME_FLOATS];
    DFM_ASSERT(joint_count <= MAX_FOLDED_JOINTS);
    skin_run run = *given;
    for (size_t i = 0; i < joint_count * DFM_FRAME_FLOATS; i += DFM_FRAME_FLOATS) {
        fold_matrix(run.from.palette + i, folded + i);
    }
    run.from.palette = folded;
    skin_by_layout(&run);
}

static void skin_kernel(const void *context, const dfm_streams *streams, uint32_t first_block,
                        uint32_t block_count) {
    const dfm_skin_arguments *arguments = context;
    open_shortlist shortlist;
    shortlist.index = DFM_NONE;
    const skin_run run = {.rest = arguments->rest,
                          .streams = streams,
                          .first_block = first_block,
                          .from = {.at = seek_block(arguments->weights, first_block),
                                   .blocks = arguments->weights,
                                   .palette = arguments->palette,
                                   .shortlist = &shortlist},
                          .block_count = block_count,
                          .mode = arguments->normal_mode};
    const vertex_streams io = streams_of(&run);
    const bool turns = io.normals.wanted || io.tangents.wanted;
    if (turns && run.mode == DEFORM_NORMALS_HEAVIEST_JOINT) {
        skin_by_heaviest(&run);
    } else if (streams->outgrows_cache && can_skip_cache(&io.positions) &&
               can_skip_cache(&io.normals) && can_skip_cache(&io.tangents)) {
        skin_past_cache(&run);
    } else if (!turns && is_rest_to_dense(&io.positions)) {
        skin_rest_positions(&run);
    } else if (!turns && is_packed_to_packed(&io.positions)) {
        skin_input_positions(&run);
    } else if (!FOLDS_PALETTE) {
        skin_by_layout(&run);
    } else if (arguments->joint_count <= MAX_FOLDED_JOINTS &&
               arguments->joint_count <= 2 * block_count) {
        skin_folded(&run, arguments->joint_count);
    } else {
        skin_unfolded(&run);
    }
}

#endif
