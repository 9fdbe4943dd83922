#include "formats/read.h"
#include "base/json.h"
#include "rig/modules.h"
#include "scene/merged.h"

enum { FORMAT_VERSION = 1 };

bool read_cage(scene_source source, arena *memory, deform_part *cage, failure *why) {
    scene model;
    primitive *shape = NEW(memory, primitive, 1);
    const bool found = scene_read(source, &model, why) && merge_scene(&model, shape, why);
    if (found) {
        *shape = merge_primitives(&(placed_primitive){shape, shape->positions}, 1, memory);
        *cage =
            (deform_part){.size = sizeof *cage, .mesh = primitive_mesh(shape, shape->positions)};
    }
    scene_release(&model);
    return found;
}

static void read_node(rig_reader *reader, json_t *object, deform_node *item, node_motion *motion) {
    item->size = sizeof *item;
    item->module = rig_module(reader, object, motion);
    item->name = rig_text(reader, object, "name");
    item->input = rig_text(reader, object, "input");
    item->mode = (deform_mode)rig_choice(reader, object, "mode",
                                         "sequential parallel blending hierarchical");
    item->mask_tag = (deform_tag)rig_choice(reader, object, "mask_tag", RIG_TAGS);
    item->mask = rig_region(reader, object, "mask");
    item->weights = rig_region(reader, object, "weights");
    item->is_local = rig_flag(reader, object, "local", false);
    motion->is_disabled = !rig_flag(reader, object, "enabled", true);
    motion->weight = rig_track(reader, object, "weight", 1, 1);
}

static void read_document(rig_reader *reader, json_t *document) {
    rig_description *rig = reader->rig;
    json_t *version = json_object_get(document, "deform_rig");
    if (version && rig_count(reader, version, "deform_rig") != FORMAT_VERSION) {
        rig_fail(reader, "'deform_rig' is version %g, but this tool reads %d",
                 json_number_value(version), FORMAT_VERSION);
    }
    rig_check_keys(reader, document, "deform_rig nodes branches budget space transfer comment", "");
    rig_require(reader, document, "deform_rig");
    rig_require(reader, document, "nodes");
    json_t *nodes = rig_array(reader, document, "nodes", DEFORM_MAX_NODES);
    json_t *branches = rig_array(reader, document, "branches", DEFORM_MAX_NODES);
    deform_node *node_list = NEW(reader->memory, deform_node, json_array_size(nodes));
    const char **names = NEW(reader->memory, const char *, json_array_size(branches));
    rig->desc = (deform_rig_desc){.size = sizeof rig->desc,
                                  .nodes = node_list,
                                  .node_count = (uint32_t)json_array_size(nodes),
                                  .branch_count = (uint32_t)json_array_size(branches),
                                  .branches = names,
                                  .has_budget = rig_flag(reader, document, "budget", false)};
    rig->is_in_world = rig_choice(reader, document, "space", "skeleton world") == 1;
    rig->names_space = json_object_get(document, "space") != NULL;
    read_wearer(reader, document);
    rig->motions = NEW(reader->memory, node_motion, rig->desc.node_count);
    rig->branch_weights = NEW(reader->memory, track, rig->desc.branch_count);
    for (size_t n = 0; n < rig->desc.node_count && !reader->failed; n++) {
        reader->place = arena_format(reader->memory, "nodes[%zu]", n);
        read_node(reader, json_array_get(nodes, n), &node_list[n], &rig->motions[n]);
    }
    for (size_t b = 0; b < rig->desc.branch_count; b++) {
        json_t *branch = json_array_get(branches, b);
        reader->place = arena_format(reader->memory, "branches[%zu]", b);
        rig_check_keys(reader, branch, "node weight", "");
        rig_require(reader, branch, "node");
        names[b] = rig_text(reader, branch, "node");
        rig->branch_weights[b] = rig_track(reader, branch, "weight", 1, 1);
    }
}

bool read_rig_file(scene_source source, arena *memory, rig_description *rig, failure *why) {
    const char *path = source.path;
    byte_span bytes;
    json_t *document = NULL;
    if (!read_file(path, memory, &bytes, why) ||
        !parse_json(bytes, JSON_REJECT_DUPLICATES, &document, why)) {
        return FAIL(why, "%s: %s", path, why->message);
    }
    *rig = (rig_description){0};
    rig_reader reader = {.path = path,
                         .anywhere = source.allow_outside_files,
                         .is_strict = source.is_strict,
                         .memory = memory,
                         .rig = rig,
                         .place = "",
                         .files.memory = memory,
                         .why = why};
    read_document(&reader, document);
    rig->files = (const char **)(void *)reader.files.data;
    rig->file_count = (uint32_t)(reader.files.size / sizeof *rig->files);
    json_decref(document);
    return !reader.failed;
}
