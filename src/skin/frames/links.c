/* Bone links: extra frames that turn part of the way from a parent to its joint. Linear blending
 * between neighbouring ones loses little volume. */
#include "skin/frames/links.h"

#include "core/influences/influences.h"
#include "core/influences/rows.h"
#include "core/status.h"
#include "geometry/hierarchy.h"
#include "kernel/tables/joint_kernels.h"
#include "skin/frames/jobs.h"
#include "skin/frames/motions.h"
#include "skin/sections.h"

enum { MAX_LINKS = 16 };

struct deform_links {
    dfm_pool memory;
    const dfm_kernels *kernels;
    deform_skin *skin;
    uint32_t joint_count, link_count, hinge_count;
    bool is_legacy; /* See dfm_motion_arguments. */
    /* By hinge, which is a joint that has links toward its parent; in whole blocks. The links of
     * hinge h follow the joints, from h * link_count. */
    uint32_t *joints, *parents;
    float *pivots;
};

typedef struct linker {
    uint32_t max_influences;
    deform_links *links;
    const int32_t *parents;
    dfm_influence_table table;
    uint32_t *hinge_of_joint; /* Plus 1. */
    double *weights;          /* By joint, for one vertex. */
    double *partners;         /* By joint: the weight on its parent and children there. */
} linker;

/* With no hinge, the frames are the palette, and either will do. */
static dfm_stamp stamp_of(const deform_links *links) {
    return (dfm_stamp){links->hinge_count > 0 ? DFM_FRAMES_LINKS : DFM_FRAMES_PALETTE,
                       deform_links_frame_count(links)};
}

static bool allocate_hinges(deform_links *links, uint32_t count, dfm_pool *pool) {
    const size_t padded_count = (size_t)count + DFM_MAX_LANES;
    links->joints = DFM_NEW(pool, uint32_t, padded_count);
    links->parents = DFM_NEW(pool, uint32_t, padded_count);
    links->pivots = DFM_NEW(pool, float, 3 * padded_count);
    return links->joints && links->parents && links->pivots;
}

static void set_hinge(deform_links *links, size_t hinge, uint32_t joint, uint32_t parent,
                      const float *pivot) {
    links->joints[hinge] = joint;
    links->parents[hinge] = parent;
    dfm_vec3_to_blocks(links->pivots, hinge, links->kernels->lanes, dfm_vec3_of(pivot));
}

static void load_vertex(const linker *work, uint32_t vertex, bool clear) {
    const dfm_influence_table *table = &work->table;
    for (uint32_t i = table->offsets[vertex]; i < table->offsets[vertex + 1]; i++) {
        work->weights[table->joints[i]] = clear ? 0 : (double)table->weights[i];
        work->partners[table->joints[i]] = 0;
    }
    for (uint32_t i = table->offsets[vertex]; i < table->offsets[vertex + 1]; i++) {
        const int32_t parent = work->parents[table->joints[i]];
        if (parent >= 0 && work->weights[parent] > 0) {
            work->partners[parent] += (double)table->weights[i];
            work->partners[table->joints[i]] += work->weights[parent];
            if (work->hinge_of_joint[table->joints[i]] == 0) {
                work->hinge_of_joint[table->joints[i]] = 1; /* list_hinges numbers it. */
            }
        }
    }
}

/* A joint shares its weight among its hinges by its partners' weights. What a hinge gets from its
 * two joints goes to the two links on either side of their ratio. */
static void relink_vertex(const linker *work, uint32_t vertex, dfm_rows *rows) {
    const deform_links *links = work->links;
    for (uint32_t i = work->table.offsets[vertex]; i < work->table.offsets[vertex + 1]; i++) {
        const uint32_t joint = work->table.joints[i];
        const int32_t parent = work->parents[joint];
        dfm_rows_add(rows, joint, work->partners[joint] > 0 ? 0 : work->weights[joint]);
        if (parent < 0 || work->weights[parent] == 0) {
            continue;
        }
        const double product = work->weights[joint] * work->weights[parent];
        const double from_joint = product / work->partners[joint];
        const double mass = from_joint + product / work->partners[parent];
        const double place = dfm_min(from_joint / mass, 1 - 1e-12) * (links->link_count + 1);
        const uint32_t before = (uint32_t)place;
        DFM_ASSERT(work->hinge_of_joint[joint] > 0 && before <= links->link_count);
        const uint32_t first_link =
            links->joint_count + (work->hinge_of_joint[joint] - 1) * links->link_count;
        dfm_rows_add(rows, before == 0 ? (uint32_t)parent : first_link + before - 1,
                     mass * (before + 1 - place));
        dfm_rows_add(rows, before == links->link_count ? joint : first_link + before,
                     mass * (place - before));
    }
    dfm_rows_taper(rows, work->max_influences);
    dfm_rows_end(rows);
}

static void list_hinges(const linker *work, const float *world) {
    deform_links *links = work->links;
    for (uint32_t v = 0; v < work->table.vertex_count; v++) {
        load_vertex(work, v, false);
        load_vertex(work, v, true);
    }
    for (uint32_t j = 0; j < links->joint_count; j++) {
        if (work->hinge_of_joint[j]) {
            set_hinge(links, links->hinge_count, j, (uint32_t)work->parents[j],
                      world + 16 * (size_t)j + 12);
            links->hinge_count++;
            work->hinge_of_joint[j] = links->hinge_count;
        }
    }
}

static deform_status build(const deform_links_desc *desc, deform_skin_desc *skin,
                           uint32_t max_influences, dfm_builder *builder, deform_links **result,
                           deform_error *error) {
    const uint32_t joint_count = skin->joint_count;
    uint32_t *order = NULL;
    linker work = {.max_influences = max_influences, .parents = desc->parents};
    DFM_TRY(dfm_order_joints(desc->parents, joint_count, &builder->scratch, &order, error));
    DFM_TRY(dfm_check_floats(desc->world, 16, joint_count, "world", error));
    DFM_TRY(dfm_read_influences(&skin->influences, skin->vertex_count, joint_count,
                                &builder->scratch, &work.table, error));
    deform_links *links = DFM_NEW(&builder->kept, deform_links, 1);
    work.links = links;
    work.hinge_of_joint = DFM_NEW(&builder->scratch, uint32_t, joint_count);
    work.weights = DFM_NEW(&builder->scratch, double, joint_count);
    work.partners = DFM_NEW(&builder->scratch, double, joint_count);
    if (!links || !allocate_hinges(links, joint_count, &builder->kept) || !work.hinge_of_joint ||
        !work.weights || !work.partners) {
        return DFM_NO_MEMORY(error);
    }
    links->memory = builder->kept;
    links->joint_count = joint_count;
    links->link_count = desc->link_count ? desc->link_count : 3;
    DFM_TRY(dfm_choose_kernels(skin->backend, &links->kernels, error));
    list_hinges(&work, desc->world);
    skin->joint_count = deform_links_frame_count(links);
    DFM_TRY(dfm_check_limit(skin->joint_count, DEFORM_MAX_JOINTS, "joints and links", error));
    /* Move weight from the joints to the links, and bind the result as a linear skin. */
    dfm_rows rows;
    rows.failed = !dfm_rows_begin(&rows, skin->vertex_count, skin->joint_count, &builder->scratch);
    for (uint32_t v = 0; v < skin->vertex_count && !rows.failed; v++) {
        load_vertex(&work, v, false);
        relink_vertex(&work, v, &rows);
        load_vertex(&work, v, true);
    }
    if (rows.failed) {
        return DFM_NO_MEMORY(error);
    }
    skin->size = sizeof *skin;
    skin->influences = dfm_influences_of(&rows.table);
    DFM_TRY(deform_skin_create(skin, &links->skin, error));
    dfm_skin_expect_stamp(links->skin, stamp_of(links));
    *result = links;
    return DEFORM_OK;
}

deform_status dfm_links_create(const deform_links_desc *desc, uint32_t max_influences,
                               deform_links **links, deform_error *error) {
    deform_links_desc own;
    deform_skin_desc skin;
    dfm_builder builder;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_read_struct(&skin, sizeof skin, own.skin, "skin", error));
    DFM_TRY(dfm_require(links, "links", error));
    DFM_TRY(dfm_check_limit(own.link_count, MAX_LINKS, "link_count", error));
    DFM_TRY(dfm_builder_begin(&builder, &skin.allocator, error));
    return dfm_builder_end(&builder, build(&own, &skin, max_influences, &builder, links, error));
}

deform_status deform_links_create(const deform_links_desc *desc, deform_links **links,
                                  deform_error *error) {
    return dfm_links_create(desc, 0, links, error);
}

static void write_links(dfm_writer *writer, const void *object) {
    const deform_links *links = object;
    dfm_write_motion_marker(writer, links->is_legacy);
    dfm_begin_section(writer, "LINK");
    dfm_write_word(writer, links->link_count);
    dfm_begin_section(writer, "HING");
    for (size_t h = 0; h < links->hinge_count; h++) {
        dfm_write_words(writer, (uint32_t[]){links->joints[h], links->parents[h]}, 2);
    }
    dfm_begin_section(writer, "PIVO");
    for (size_t h = 0; h < links->hinge_count; h++) {
        float pivot[3];
        dfm_vec3_store(pivot, dfm_vec3_in_blocks(links->pivots, h, links->kernels->lanes));
        dfm_write_words(writer, pivot, 3);
    }
    dfm_write_skin(writer, links->skin);
}

deform_status deform_links_save(const deform_links *links, const deform_save_job *job,
                                deform_error *error) {
    deform_skin_info skin = {.size = sizeof skin};
    DFM_TRY(dfm_require(links, "links", error));
    DFM_TRY(deform_skin_get_info(links->skin, &skin, error));
    const dfm_summary summary = {DEFORM_SAVED_LINKS, skin.vertex_count, links->joint_count,
                                 links->hinge_count * links->link_count};
    return dfm_save(job, summary, write_links, links, error);
}

static deform_status load_hinges(dfm_loader *loader, deform_links *links, deform_error *error) {
    const dfm_record *record = &loader->record;
    const uint32_t hidden_count = record->summary.control_count;
    dfm_pool *scratch = &loader->builder.scratch;
    uint32_t *words = NULL;
    float *pivots = NULL;
    DFM_TRY(dfm_read_words(record, "LINK", 1, scratch, &words, error));
    links->joint_count = record->summary.joint_count;
    links->link_count = words[0];
    if (links->link_count == 0 || links->link_count > MAX_LINKS ||
        hidden_count % links->link_count != 0 ||
        hidden_count > DEFORM_MAX_JOINTS - links->joint_count) {
        return DFM_BAD_DATA(error, "%u links cannot be %u at each hinge", hidden_count,
                            links->link_count);
    }
    links->hinge_count = hidden_count / links->link_count;
    DFM_TRY(
        dfm_read_words(record, "HING", 2 * (uint64_t)links->hinge_count, scratch, &words, error));
    DFM_TRY(
        dfm_read_floats(record, "PIVO", 3 * (uint64_t)links->hinge_count, scratch, &pivots, error));
    if (!allocate_hinges(links, links->hinge_count, &loader->builder.kept)) {
        return DFM_NO_MEMORY(error);
    }
    for (size_t h = 0; h < links->hinge_count; h++) {
        set_hinge(links, h, words[2 * h], words[2 * h + 1], pivots + 3 * h);
        if (words[2 * h] >= links->joint_count || words[2 * h + 1] >= links->joint_count) {
            return DFM_BAD_DATA(error, "hinge %zu joins %u and %u, but there are %u joints", h,
                                words[2 * h], words[2 * h + 1], links->joint_count);
        }
    }
    return DEFORM_OK;
}

/* The links' own pool stays empty, as the skin takes over all that is kept. */
static deform_status load(dfm_loader *loader, deform_links **result, deform_error *error) {
    deform_links *links = DFM_NEW(&loader->builder.kept, deform_links, 1);
    if (!links) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_choose_kernels(loader->backend, &links->kernels, error));
    links->is_legacy = dfm_is_legacy_record(&loader->record);
    DFM_TRY(load_hinges(loader, links, error));
    DFM_TRY(dfm_load_skin(loader, deform_links_frame_count(links), &links->skin, error));
    dfm_skin_expect_stamp(links->skin, stamp_of(links));
    *result = links;
    return DEFORM_OK;
}

deform_status deform_links_load(const deform_load_desc *desc, deform_links **links,
                                deform_error *error) {
    dfm_loader loader;
    DFM_TRY(dfm_require(links, "links", error));
    DFM_TRY(
        dfm_load_begin(desc, DEFORM_SAVED_LINKS, "LINK HING PIVO " DFM_SKIN_TAGS, &loader, error));
    return dfm_builder_end(&loader.builder, load(&loader, links, error));
}

void deform_links_destroy(deform_links *links) {
    if (links) {
        const dfm_pool memory = links->memory;
        deform_skin_destroy(links->skin);
        dfm_pool_release(&memory);
    }
}

uint32_t deform_links_frame_count(const deform_links *links) {
    return links ? links->joint_count + links->hinge_count * links->link_count : 0;
}

const deform_skin *deform_links_skin(const deform_links *links) {
    return links ? links->skin : NULL;
}

deform_status deform_links_pose(const deform_links *links, const deform_frames_job *job,
                                deform_error *error) {
    deform_frames_job own;
    DFM_TRY(dfm_require(links, "links", error));
    DFM_TRY(dfm_read_frames_job(job, links->kernels, links->joint_count, &own, error));
    /* The joints' own frames hold their rotations until the links are done. */
    dfm_find_motions(links->kernels, &(dfm_motion_arguments){links->joint_count, own.palette,
                                                             own.frames, links->is_legacy, NULL});
    const dfm_hinge_arguments hinges = {.hinge_count = links->hinge_count,
                                        .link_count = links->link_count,
                                        .joints = links->joints,
                                        .parents = links->parents,
                                        .pivots = links->pivots,
                                        .palette = own.palette,
                                        .motions = own.frames,
                                        .links = own.frames + 16 * (size_t)links->joint_count};
    links->kernels->joints->link(&hinges);
    if (links->joint_count > 0) {
        memcpy(own.frames, own.palette, sizeof(float) * 16 * links->joint_count);
    }
    dfm_stamp_frames(own.frames, stamp_of(links));
    return DEFORM_OK;
}

deform_status deform_links_evaluate(const deform_links *links, const deform_skin_job *job,
                                    deform_error *error) {
    DFM_TRY(dfm_require(links, "links", error));
    return deform_skin_evaluate(links->skin, job, error);
}

deform_status deform_links_bounds(const deform_links *links, const deform_skin_bounds_job *job,
                                  deform_error *error) {
    DFM_TRY(dfm_require(links, "links", error));
    return deform_skin_bounds(links->skin, job, error);
}
