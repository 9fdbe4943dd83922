#include "crowd/crowd.h"

#include "crowd/layout.h"

#include <string.h>

/* Several batches a thread even out the load. Eight vertices fill whole cache lines. */
enum { BATCHES_PER_THREAD = 8, VERTEX_ALIGNMENT = 8 };

/* What one job has to itself. */
typedef struct batch {
    float *morphed; /* Positions, then normals, of the largest part with morph targets. */
    float *margins; /* For the parts of one group. */
    bool failed;
    failure why;
} batch;

static character new_pose(const character *shared, arena *memory) {
    const scene *model = shared->model;
    character pose = *shared;
    pose.transforms = NEW(memory, deform_transform, model->node_count);
    pose.world = NEW(memory, float, 16 * (size_t)model->node_count);
    pose.weights = NEW(memory, float *, model->node_count);
    for (uint32_t n = 0; n < model->node_count; n++) {
        if (model->nodes[n].mesh != NO_INDEX) {
            pose.weights[n] = NEW(memory, float, model->meshes[model->nodes[n].mesh].target_count);
        }
    }
    pose.parts = memcpy(NEW(memory, part, shared->part_count), shared->parts,
                        shared->part_count * sizeof(part));
    pose.groups = NEW(memory, part_group, shared->group_count);
    for (uint32_t g = 0; g < shared->group_count; g++) {
        pose.groups[g] = shared->groups[g];
        allocate_group_pose(&pose.groups[g], memory);
    }
    return pose;
}

static bool prepare_parts(crowd *people, failure *why) {
    const character *shared = &people->shared;
    people->first_vertices = NEW(&people->memory, uint32_t, shared->part_count);
    size_t morphed_count = 0;
    uint64_t matrix_count = shared->model->node_count;
    for (uint32_t p = 0; p < shared->part_count; p++) {
        const part *piece = &shared->parts[p];
        const uint32_t count = piece->shape->vertex_count;
        people->first_vertices[p] = people->slot_size;
        people->slot_size += (count + VERTEX_ALIGNMENT - 1) / VERTEX_ALIGNMENT * VERTEX_ALIGNMENT;
        morphed_count = piece->morph && count > morphed_count ? count : morphed_count;
    }
    for (uint32_t g = 0; g < shared->group_count; g++) {
        const part_group *group = &shared->groups[g];
        matrix_count += group->joint_count;
        matrix_count +=
            group->frames == group->palette ? 0 : deform_figure_frame_count(group->figure);
    }
    const uint32_t count = people->options.count;
    if ((uint64_t)count * people->slot_size > MAX_CROWD_VERTICES ||
        count * matrix_count > MAX_CROWD_MATRICES) {
        return FAIL(why,
                    "%u characters of %u vertices and %llu matrices are past a crowd's limit of %d "
                    "vertices or %d matrices",
                    count, people->slot_size, (unsigned long long)matrix_count, MAX_CROWD_VERTICES,
                    MAX_CROWD_MATRICES);
    }
    people->batch_count = BATCHES_PER_THREAD * people->options.thread_count;
    people->batches = NEW(&people->memory, batch, people->batch_count);
    for (uint32_t b = 0; b < people->batch_count; b++) {
        people->batches[b].morphed = NEW(&people->memory, float, 6 * morphed_count);
        people->batches[b].margins = NEW(&people->memory, float, shared->part_count);
    }
    return true;
}

bool crowd_create(const scene *model, crowd_options options, crowd *people, failure *why) {
    *people = (crowd){.options = options};
    const character_options binding = {.backend = options.backend,
                                       .scheduler = options.scheduler,
                                       .skinning.method = options.method,
                                       .skinning.max_influences = options.max_influences};
    if (!character_bind(model, binding, &people->shared, why) || !prepare_parts(people, why)) {
        return false;
    }
    people->instances = NEW(&people->memory, instance, options.count);
    people->visible = NEW(&people->memory, uint32_t, options.count);
    for (uint32_t i = 0; i < options.count; i++) {
        people->instances[i].pose = new_pose(&people->shared, &people->memory);
    }
    return lay_out_crowd(people, why);
}

void crowd_release(crowd *people) {
    character_release(&people->shared);
    arena_release(&people->memory);
    *people = (crowd){0};
}

/* One step of a frame, done for each of `count` items. */
typedef struct stage {
    const crowd *people;
    bool (*step)(const struct stage *work, uint32_t item, batch *own);
    uint32_t count;
    double time;
    crowd_vertex *slots;
} stage;

static void run_batch(void *context, uint32_t index) {
    const stage *work = context;
    batch *own = &work->people->batches[index];
    own->failed = false;
    for (uint32_t i = index; i < work->count && !own->failed; i += work->people->batch_count) {
        own->failed = !work->step(work, i, own);
    }
}

static bool run_stage(stage work, failure *why) {
    const crowd *people = work.people;
    const deform_scheduler *jobs = &people->options.scheduler;
    jobs->parallel_for(run_batch, &work, people->batch_count, jobs->user);
    for (uint32_t b = 0; b < people->batch_count; b++) {
        if (people->batches[b].failed) {
            return FAIL(why, "%s", people->batches[b].why.message);
        }
    }
    return true;
}

static bool bound_group(const character *pose, const part_group *group, float *margins,
                        deform_box *bounds, deform_error *error) {
    for (uint32_t i = 0; i < group->part_count; i++) {
        const part *piece = &pose->parts[group->parts[i]];
        margins[i] = 0;
        if (piece->morph &&
            deform_morph_reach(piece->morph, pose->weights[piece->node], &margins[i], error)) {
            return false;
        }
    }
    const deform_figure_bounds_job job = {sizeof job, group->palette, group->frames, margins,
                                          bounds};
    return deform_figure_bounds(group->figure, &job, error) == DEFORM_OK;
}

static bool animate_instance(const stage *work, uint32_t item, batch *own) {
    instance *self = &work->people->instances[item];
    const double duration = self->motion ? self->motion->duration : 0;
    self->time =
        duration > 0 ? fmod(self->phase * duration + self->speed * work->time, duration) : 0;
    if (!character_animate(&self->pose, self->motion, self->time, &own->why)) {
        return false;
    }
    self->bounds = EMPTY_BOX;
    for (uint32_t g = 0; g < self->pose.group_count; g++) {
        const part_group *group = &self->pose.groups[g];
        deform_box box;
        deform_error error;
        if (pose_group(group, &error) ||
            !bound_group(&self->pose, group, own->margins, &box, &error)) {
            return FAIL(&own->why, "nodes[%u]: %s", self->pose.parts[*group->parts].node,
                        error.message);
        }
        glm_vec3_minv(self->bounds.min, box.min, self->bounds.min);
        glm_vec3_maxv(self->bounds.max, box.max, self->bounds.max);
    }
    return true;
}

bool crowd_animate(crowd *people, double time, failure *why) {
    return run_stage((stage){people, animate_instance, people->options.count, .time = time}, why);
}

/* False if the box and its shadow lie wholly outside one plane. */
static bool may_show(const instance *self, const vec4s planes[6], const crowd_view *view) {
    unsigned outside = 0x3f;
    for (unsigned corner = 0; corner < 16; corner++) {
        vec3s point;
        for (unsigned k = 0; k < 3; k++) {
            point.raw[k] = corner >> k & 1 ? self->bounds.max[k] : self->bounds.min[k];
        }
        point = glms_mat4_mulv3(self->placement, point, 1);
        if (corner >= 8) {
            point = glms_vec3_muladds(view->toward_sun, -point.y / view->toward_sun.y, point);
        }
        for (unsigned side = 0; side < 6; side++) {
            if (!(glms_vec4_dot(planes[side], glms_vec4(point, 1)) < -view->shadow_blur)) {
                outside &= ~(1u << side);
            }
        }
    }
    return outside == 0;
}

void crowd_cull(crowd *people, const crowd_view *view) {
    vec4s planes[6];
    if (view) {
        glms_frustum_planes(view->view_projection, planes);
    }
    people->visible_count = 0;
    for (uint32_t i = 0; i < people->options.count; i++) {
        if (!view || may_show(&people->instances[i], planes, view)) {
            people->visible[people->visible_count++] = i;
        }
    }
}

/* The skin reads what the morph writes, so that goes to scratch memory and not to the slot. */
static deform_status morph_first(const character *pose, const part *piece, float *scratch,
                                 deform_skin_job *skinning, deform_error *error) {
    float *normals = scratch + 3 * (size_t)piece->shape->vertex_count;
    const deform_morph_job job = {.size = sizeof job,
                                  .weights = pose->weights[piece->node],
                                  .output = {.positions.data = scratch, .normals.data = normals}};
    skinning->input = (deform_vertex_views){.positions.data = scratch, .normals.data = normals};
    return deform_morph_evaluate(piece->morph, &job, error);
}

static bool skin_instance(const stage *work, uint32_t slot, batch *own) {
    const crowd *people = work->people;
    const character *pose = &people->instances[people->visible[slot]].pose;
    for (uint32_t p = 0; p < pose->part_count; p++) {
        const part *piece = &pose->parts[p];
        const part_group *group = &pose->groups[piece->group];
        crowd_vertex *to =
            work->slots + (size_t)slot * people->slot_size + people->first_vertices[p];
        deform_skin_job job = {.size = sizeof job,
                               .frames = group->frames,
                               .output.positions = {to->position, sizeof *to},
                               .output.normals = {to->normal, sizeof *to},
                               .normal_mode = people->options.normal_mode};
        deform_error error;
        if ((piece->morph && morph_first(pose, piece, own->morphed, &job, &error)) ||
            deform_figure_evaluate(group->figure, piece->slot, &job, &error)) {
            return FAIL(&own->why, "nodes[%u]: %s", piece->node, error.message);
        }
    }
    return true;
}

bool crowd_skin(crowd *people, crowd_vertex *slots, failure *why) {
    return run_stage((stage){people, skin_instance, people->visible_count, .slots = slots}, why);
}
