/* A proxy whose frames lie on the limit surface of a cage. */
#include "core/tasks.h"
#include "geometry/limit.h"
#include "geometry/projection.h"
#include "pipeline/character.h"
#include "pipeline/modules/proxy.h"

#include <deform/pipeline.h>
#include <deform/proxies.h>

enum {
    FRAMES_PER_TASK = 1024,
    FRAMES_PER_BATCH = 64,
    ENOUGH_FACES = 8000,
    MOST_DEFAULT_LEVELS = 4
};

typedef struct wrap {
    dfm_proxy proxy;
    deform_wrap_settings settings;
    deform_part cage;
    dfm_limit_stencils stencils;
    vec4 *vertices; /* The reference cage. */
    dfm_vec3 *normals;
    dfm_tree triangles;
    deform_character *driver;
    size_t driver_pose_count;
    size_t driver_size; /* Of an instance of the driver; 0 if it cannot have any. */
} wrap;

typedef struct cage_pass {
    const wrap *self;
    vec4 *vertices;
    dfm_posed_proxy posed;
} cage_pass;

static inline dfm_proxy_frame frame_at(const wrap *self, vec4 *vertices, size_t point) {
    const dfm_limit_stencils *stencils = &self->stencils;
    const size_t first = stencils->offsets[point];
    float *base = vertices[stencils->vertices[first]];
    dfm_proxy_frame frame = {0};
    /* Measured from one vertex, so that rounding does not grow with the distance from the origin.
     */
    for (size_t i = first + 1; i < stencils->offsets[point + 1]; i++) {
        vec4 offset;
        glm_vec4_sub(vertices[stencils->vertices[i]], base, offset);
        glm_vec4_muladds(offset, stencils->weights[3 * i], frame.columns[3]);
        glm_vec4_muladds(offset, stencils->weights[3 * i + 1], frame.columns[0]);
        glm_vec4_muladds(offset, stencils->weights[3 * i + 2], frame.columns[1]);
    }
    glm_vec4_add(frame.columns[3], base, frame.columns[3]);
    return frame;
}

static void set_references(const void *context, deform_range range) {
    const cage_pass *pass = context;
    for (size_t i = range.first; i < (size_t)range.first + range.count; i++) {
        const dfm_proxy_frame frame = frame_at(pass->self, pass->vertices, i);
        dfm_proxy_set_reference(pass->posed.references + i, &frame);
    }
}

static void set_live(const void *context, deform_range range) {
    const cage_pass *pass = context;
    for (uint32_t done = 0; done < range.count; done += FRAMES_PER_BATCH) {
        const deform_range batch = {range.first + done, range.count - done < FRAMES_PER_BATCH
                                                            ? range.count - done
                                                            : FRAMES_PER_BATCH};
        for (size_t i = batch.first; i < (size_t)batch.first + batch.count; i++) {
            pass->posed.palette[i] = frame_at(pass->self, pass->vertices, i);
        }
        dfm_proxy_find_motions(&pass->self->proxy, &pass->posed, batch);
    }
}

static void load_cage(const wrap *self, const float *positions, vec4 *vertices) {
    for (size_t v = 0; v < self->cage.mesh.vertex_count; v++) {
        memcpy(vertices[v], positions + 3 * v, 3 * sizeof(float));
        vertices[v][3] = 0;
    }
}

static void for_frames(const cage_pass *pass, dfm_range_task task,
                       const deform_scheduler *scheduler) {
    dfm_for_range(scheduler, (deform_range){0, pass->self->proxy.frame_count}, FRAMES_PER_TASK,
                  task, pass);
}

static void *lend_work(size_t size, size_t alignment, void *work) {
    (void)size;
    (void)alignment;
    return work;
}

static void leave_work(void *block, size_t size, void *work) {
    (void)block;
    (void)size;
    (void)work;
}

/* With `work`, the driver runs as an instance there. */
static deform_status load_live_cage(const wrap *self, const float *pose, vec4 *vertices, char *work,
                                    const deform_scheduler *scheduler, deform_error *error) {
    if (!self->driver) {
        load_cage(self, pose, vertices);
        return DEFORM_OK;
    }
    memset(vertices, 0, self->cage.mesh.vertex_count * sizeof *vertices);
    const deform_part_output output = {.positions = {vertices, sizeof(vec4)}};
    const deform_character_job job = {
        .size = sizeof job, .outputs = &output, .scheduler = *scheduler};
    if (!work || self->driver_size == 0) {
        DFM_TRY(deform_character_set_pose(self->driver, 0, pose, self->driver_pose_count, error));
        return deform_character_evaluate(self->driver, &job, error);
    }
    const deform_prototype *prototype = self->driver->body.prototype;
    const deform_instance_desc desc = {sizeof desc, prototype, {lend_work, leave_work, work}};
    deform_instance *instance = NULL;
    DFM_TRY(deform_instance_create(&desc, &instance, error));
    DFM_TRY(deform_instance_set_pose(instance, 0, pose, self->driver_pose_count, error));
    return deform_instance_evaluate(
        instance, &job, (deform_workspace){work + self->driver_size, dfm_workspace_size(prototype)},
        error);
}

static deform_status prepare_wrap(void *state, const deform_module_prepare_job *job,
                                  deform_error *error) {
    const wrap *self = state;
    const dfm_posed_proxy posed = dfm_proxy_in_work(&self->proxy, job->work);
    const cage_pass pass = {self, posed.spare, posed};
    const size_t count = self->cage.mesh.vertex_count;
    if (self->settings.has_reference) {
        load_cage(self, job->pose + 3 * count, pass.vertices);
        for_frames(&pass, set_references, &job->scheduler);
        dfm_proxy_place_sites(&self->proxy, &posed);
    }
    DFM_TRY(load_live_cage(self, job->pose, pass.vertices,
                           (char *)(pass.vertices + dfm_padded(count)), &job->scheduler, error));
    for_frames(&pass, set_live, &job->scheduler);
    return DEFORM_OK;
}

static dfm_site find_site(const void *state, dfm_vec3 position) {
    const wrap *self = state;
    const dfm_nearest hit = dfm_project_smoothly(&self->triangles, self->normals, position);
    dfm_site site;
    for (size_t k = 0; k < 3; k++) {
        site.frames[k] = self->triangles.shapes.corners[3 * (size_t)hit.item + k];
        site.weights[k] = (float)dfm_max(hit.shares[k], 0);
    }
    return site;
}

static bool plant_triangles(wrap *self, const dfm_level *level, dfm_pool *pool) {
    const size_t size = self->settings.scheme == DEFORM_SCHEME_LOOP ? 3 : 4;
    const size_t count = (size - 2) * level->face_count;
    dfm_vec3 *positions = DFM_NEW(pool, dfm_vec3, level->point_count);
    uint32_t *corners = DFM_NEW(pool, uint32_t, 3 * count);
    self->normals = DFM_NEW(pool, dfm_vec3, level->point_count);
    if (!positions || !corners || !self->normals) {
        return false;
    }
    for (size_t p = 0; p < level->point_count; p++) {
        const dfm_proxy_frame frame = frame_at(self, self->vertices, p);
        self->normals[p] = dfm_proxy_set_reference(self->proxy.references + p, &frame);
        positions[p] = dfm_vec3_of(frame.columns[3]);
    }
    for (size_t t = 0; t < count; t++) {
        const uint32_t *face = level->corners + t / (size - 2) * size;
        memcpy(corners + 3 * t,
               (uint32_t[]){face[0], face[1 + t % (size - 2)], face[2 + t % (size - 2)]},
               3 * sizeof *corners);
    }
    return dfm_tree_build(&self->triangles, (dfm_shapes){positions, corners, 3, (uint32_t)count},
                          pool);
}

static deform_status bind_driver(wrap *self, const deform_module_bind_job *job,
                                 deform_binding *binding, deform_error *error) {
    const deform_node node = {
        .size = sizeof node, .name = "driver", .module = self->settings.driver};
    const deform_rig_desc rig_desc = {
        .size = sizeof rig_desc, .nodes = &node, .node_count = 1, .allocator = job->allocator};
    deform_rig *rig = NULL;
    DFM_TRY(deform_rig_create(&rig_desc, &rig, error));
    if (self->settings.has_reference || node.module.type->kind == DEFORM_MODULE_TIMED ||
        node.module.type == deform_wrap_module(NULL).type) {
        return DFM_INVALID(error, "driver: a wrap, TIMED, or used with has_reference");
    }
    const deform_character_desc desc = {.size = sizeof desc,
                                        .rig = rig,
                                        .parts = &self->cage,
                                        .part_count = 1,
                                        .backend = job->backend,
                                        .scheduler = job->scheduler,
                                        .allocator = job->allocator};
    DFM_TRY(deform_character_create(&desc, &self->driver, error));
    DFM_TRY(deform_character_get_pose(self->driver, 0, &binding->rest_pose,
                                      &self->driver_pose_count, error));
    binding->pose_count = self->driver_pose_count;
    const deform_prototype *prototype = self->driver->body.prototype;
    if (!node.module.type->prepare || prototype->nodes[0].binding.is_shared) {
        self->driver_size = dfm_instance_size(prototype);
    }
    return DEFORM_OK;
}

/* Copies the settings' cage, and on binding again the reference that replaces it. */
static deform_status read_cage(wrap *self, const deform_module_bind_job *job,
                               deform_binding *binding, deform_error *error) {
    const size_t count = self->cage.mesh.vertex_count;
    deform_view positions = self->cage.mesh.positions;
    float *copies = DFM_BOUND(job, float, (job->pose ? 6 : 3) * count);
    self->vertices = DFM_BOUND(job, vec4, count);
    if (!copies || !self->vertices) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_resolve_finite(&positions, 3, (uint32_t)count, "cage.positions", error));
    DFM_TRY(self->settings.driver.type ? bind_driver(self, job, binding, error) : DEFORM_OK);
    if (job->pose) {
        DFM_TRY(load_live_cage(self, job->pose + (self->settings.has_reference ? 3 * count : 0),
                               self->vertices, NULL, &job->scheduler, error));
    }
    for (size_t v = 0; v < count; v++) {
        memcpy(copies + 3 * v, dfm_view_at(positions, v), 3 * sizeof *copies);
        if (job->pose) {
            memcpy(copies + 3 * (count + v), self->vertices[v], 3 * sizeof *copies);
        }
    }
    self->proxy.source.controls = copies;
    self->proxy.source.reference = job->pose ? copies + 3 * count : NULL;
    return DEFORM_OK;
}

/* Beyond this, a difference of two vertices may overflow, and leave nothing finite to search. */
static deform_status check_reach(const dfm_proxy *proxy, deform_error *error) {
    const dfm_proxy_source *source = &proxy->source;
    const float *cage = source->reference ? source->reference : source->controls;
    const bool is_saved = proxy->is_loaded && source->reference;
    for (size_t i = 0; i < 3 * (size_t)source->control_count; i++) {
        if (!(fabsf(cage[i]) <= 1e37f)) {
            return DFM_FAIL(error, is_saved ? DEFORM_ERROR_BAD_DATA : DEFORM_ERROR_INVALID_ARGUMENT,
                            "%s: vertex %zu is farther out than 1e37", is_saved ? "saved" : "cage",
                            i / 3);
        }
    }
    return DEFORM_OK;
}

/* Loads the reference cage. Without a driver, that is the rest pose too. */
static bool take_reference(const wrap *self, const deform_module_bind_job *job,
                           deform_binding *binding) {
    const dfm_proxy_source *source = &self->proxy.source;
    const float *reference = source->reference ? source->reference : source->controls;
    const size_t count = 3 * (size_t)source->control_count;
    load_cage(self, reference, self->vertices);
    if (self->driver) {
        return true;
    }
    binding->pose_count = self->settings.has_reference ? 2 * count : count;
    float *rest = DFM_BOUND(job, float, binding->pose_count);
    for (size_t start = 0; rest && start < binding->pose_count; start += count) {
        memcpy(rest + start, reference, count * sizeof *rest);
    }
    binding->rest_pose = rest;
    return rest != NULL;
}

/* FNV-1a, a corner at a time. */
static uint32_t hash_faces(const dfm_level *level) {
    uint32_t hash = 2166136261u;
    for (size_t c = 0; c < level->face_offsets[level->face_count]; c++) {
        hash = (hash ^ level->corners[c]) * 16777619u;
    }
    return hash;
}

static uint32_t level_for(const wrap *self) {
    uint32_t level = 1;
    while (level < MOST_DEFAULT_LEVELS &&
           (uint64_t)self->cage.mesh.face_count << 2 * level < ENOUGH_FACES) {
        level++;
    }
    return self->settings.level ? self->settings.level : level;
}

static deform_status bind_wrap(const deform_module_bind_job *job, deform_binding *binding,
                               deform_error *error) {
    wrap *self = binding->state = DFM_BOUND(job, wrap, 1);
    dfm_builder builder = {{.allocator = job->allocator}, {.allocator = job->allocator}};
    dfm_level level;
    if (!self) {
        return DFM_NO_MEMORY(error);
    }
    const deform_wrap_settings *settings = &self->settings;
    DFM_TRY(dfm_read_struct(&self->settings, sizeof *settings, job->settings, "settings", error));
    DFM_TRY(dfm_read_struct(&self->cage, sizeof self->cage, settings->cage, "cage", error));
    DFM_TRY(dfm_subdivide(&self->cage.mesh, settings->scheme, level_for(self), &builder.scratch,
                          &level, error));
    DFM_TRY(dfm_check_shares((deform_view){settings->site_weights, 0}, self->cage.mesh.vertex_count,
                             "site_weights", error));
    self->proxy = (dfm_proxy){.source = {.kind = DEFORM_SAVED_WRAP,
                                         .scheme = (uint32_t)settings->scheme,
                                         .level = level_for(self),
                                         .face_hash = hash_faces(&level),
                                         .control_count = self->cage.mesh.vertex_count},
                              .frame_count = level.point_count,
                              .reference_moves = settings->has_reference,
                              .searches = settings->searches_each_frame,
                              .find_site = find_site};
    DFM_TRY(read_cage(self, job, binding, error));
    DFM_TRY(dfm_proxy_begin(&self->proxy, job, error));
    DFM_TRY(check_reach(&self->proxy, error));
    float *weights = DFM_NEW(&builder.scratch, float, level.point_count);
    if (!weights || !take_reference(self, job, binding) ||
        !dfm_limit_stencils_build(&level, settings->scheme, &builder, &self->stencils)) {
        return DFM_NO_MEMORY(error);
    }
    if (!dfm_proxy_needs_search(&self->proxy)) {
        for_frames(&(cage_pass){self, self->vertices, {.references = self->proxy.references}},
                   set_references, &job->scheduler);
    } else if (!plant_triangles(self, &level,
                                settings->searches_each_frame ? &builder.kept : &builder.scratch)) {
        return DFM_NO_MEMORY(error);
    }
    for (size_t p = 0; settings->site_weights && p < level.point_count; p++) {
        for (size_t i = self->stencils.offsets[p]; i < self->stencils.offsets[p + 1]; i++) {
            weights[p] +=
                self->stencils.weights[3 * i] * settings->site_weights[self->stencils.vertices[i]];
        }
    }
    DFM_TRY(
        dfm_proxy_bind(&self->proxy, job, settings->site_weights ? weights : NULL, binding, error));
    binding->is_shared = !self->driver || self->driver_size > 0;
    binding->work_size += dfm_padded(self->cage.mesh.vertex_count) * sizeof(vec4);
    if (self->driver_size > 0) {
        binding->work_size += self->driver_size + dfm_workspace_size(self->driver->body.prototype);
    }
    return dfm_builder_end(&builder, DEFORM_OK);
}

deform_module deform_wrap_module(const deform_wrap_settings *settings) {
    static const deform_module_type type = {
        sizeof type, DEFORM_MODULE_SPACE, bind_wrap, prepare_wrap, dfm_proxy_deform, 0, NULL};
    return (deform_module){&type, settings};
}
