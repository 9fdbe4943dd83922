#include "commands.h"
#include "cooked_info.h"
#include "rig/parts.h"
#include "scene/choices.h"

#include <stdio.h>

static const option info_options[] = {
    {"--joints", NULL, "also list each joint's name and its place in the bind pose", false},
    {0},
};

static void print_totals(const character *actor) {
    size_t faces = 0;
    size_t triangles = 0;
    size_t rigid_parts = 0;
    size_t bytes = 0;
    deform_figure_info total = {0};
    for (const part *piece = actor->parts; piece < actor->parts + actor->part_count; piece++) {
        faces += piece->shape->face_count;
        triangles += piece->shape->triangle_count;
        rigid_parts += piece->rig == NULL;
    }
    for (uint32_t g = 0; g < actor->group_count; g++) {
        deform_figure_info info = {.size = sizeof info};
        deform_skin_info linear = {.size = sizeof linear};
        deform_figure_get_info(actor->groups[g].figure, &info, NULL);
        deform_skin_get_info(info.skin, &linear, NULL);
        bytes += linear.memory_size;
        total.unweighted_vertex_count += info.unweighted_vertex_count;
        if (actor->groups[g].skeleton && info.max_influences > total.max_influences) {
            total.max_influences = info.max_influences;
        }
    }
    printf("vertices       %u\n", actor->vertex_count);
    printf("faces          %zu (%zu triangles)\n", faces, triangles);
    printf("parts          %u (%zu skinned, %zu rigid)\n", actor->part_count,
           actor->part_count - rigid_parts, rigid_parts);
    if (rigid_parts < actor->part_count) {
        printf("skeletons      %zu\n", actor->group_count - rigid_parts);
        printf("influences     up to %u a vertex; %u vertices have none\n", total.max_influences,
               total.unweighted_vertex_count);
    }
    if (actor->vertex_count > 0) {
        deform_box box = EMPTY_BOX;
        character_extend_bounds(actor, &box);
        printf("size           %.4g x %.4g x %.4g\n", (double)box.max[0] - box.min[0],
               (double)box.max[1] - box.min[1], (double)box.max[2] - box.min[2]);
        printf("binding        %.1f bytes a vertex on %s\n", (double)bytes / actor->vertex_count,
               deform_backend_name(actor->options.backend));
    }
}

static void print_lists(const scene *model) {
    printf("nodes          %u\n", model->node_count);
    printf("materials      %u\n", model->material_count);
    printf("meshes         %u\n", model->mesh_count);
    for (uint32_t i = 0; i < model->mesh_count; i++) {
        const mesh *item = &model->meshes[i];
        size_t vertices = 0;
        for (uint32_t p = 0; p < item->primitive_count; p++) {
            vertices += item->primitives[p].file_vertex_count;
        }
        printf("  %3u  %7zu vertices  %3u morph targets  %s\n", i, vertices, item->target_count,
               item->name);
    }
    printf("skins          %u\n", model->skin_count);
    for (uint32_t i = 0; i < model->skin_count; i++) {
        printf("  %3u  %7u joints  %s\n", i, model->skins[i].joint_count, model->skins[i].name);
    }
    printf("clips          %u\n", model->clip_count);
    for (uint32_t i = 0; i < model->clip_count; i++) {
        const clip *motion = &model->clips[i];
        if (motion->problem) {
            printf("  %3u  %9s  %s\n", i, "broken", motion->name);
        } else {
            printf("  %3u  %7.3f s  %s\n", i, motion->duration, motion->name);
        }
    }
}

static void print_joints(const character *actor) {
    for (const part_group *group = actor->groups; group < actor->groups + actor->group_count;
         group++) {
        const shared_skeleton *skeleton = group->skeleton;
        if (!skeleton) {
            continue;
        }
        printf("joints         %u, with X, Y and Z in the bind pose, in world space\n",
               skeleton->joint_count);
        for (size_t j = 0; j < skeleton->joint_count; j++) {
            float place[3];
            affine_move(skeleton_stance(group), skeleton->world + 16 * j + 12, 1, place);
            joint_label room;
            printf("  %10.4f %10.4f %10.4f  %s\n", (double)place[0], (double)place[1],
                   (double)place[2], joint_name(actor->model, skeleton->nodes[j], &room));
        }
    }
}

static bool describe(const arguments *line, scene *model, failure *why) {
    character_options options = {0};
    character actor = {0};
    const bool posed = read_backend(line, &options.backend, why) &&
                       character_bind(model, options, &actor, why) &&
                       character_pose(&actor, NULL, 0, why);
    if (posed) {
        printf("file           %s (%s)\n", line->file, model->format);
        print_totals(&actor);
        print_lists(model);
        if (option_text(line, "--joints")) {
            print_joints(&actor);
        }
        printf("backends      ");
        for (deform_backend b = DEFORM_BACKEND_SCALAR; deform_backend_name(b); b++) {
            if (deform_backend_available(b)) {
                printf(" %s", deform_backend_name(b));
            }
        }
        printf("\n");
    }
    character_release(&actor);
    return posed;
}

static bool run(const arguments *line, failure *why) {
    deform_backend backend;
    return is_cooked(line->file)
               ? read_backend(line, &backend, why) && print_cooked(line->file, backend, why)
               : with_input(line, describe, why);
}

const command info_command = {
    "info",
    "FILE [--joints]",
    "Checks a model and lists its meshes, skins and clips, or a .deform file's records.",
    (const option *const[]){info_options, backend_options, input_options, NULL},
    run,
    READS_ONE_FILE};
