/* The input is a rig file. It is played on a model that has a skin, a morph target and a clip. */
#include "formats/read.h"
#include "fuzz/fuzzer.h"
#include "fuzz/json_mutator.h"
#include "fuzz/models.h"
#include "rig/player.h"

/* Fine cages and warps are valid, but slow. The defaults, which are 0, are fine ones. */
static bool is_quick(const rig_description *rig) {
    for (const deform_node *item = rig->desc.nodes; item < rig->desc.nodes + rig->desc.node_count;
         item++) {
        if (item->module.type == deform_wrap_module(NULL).type) {
            const uint32_t level = ((const deform_wrap_settings *)item->module.settings)->level;
            if (level == 0 || (level > 2 && level <= DEFORM_MAX_LEVELS)) {
                return false;
            }
        }
    }
    const rig_warp *warp = rig->warp;
    return !warp || (warp->desc.grid[0] - 1 < 9 && warp->desc.grid[1] - 1 < 9 &&
                     warp->settings.max_iterations <= 100);
}

static void play(const rig_description *rig) {
    static scene model;
    failure why = {{0}};
    if (!model.format) {
        REQUIRE(scene_read((scene_source){.path = PROPS_FOLDER "/bar.glb"}, &model, &why),
                why.message);
    }
    rig_player player;
    if (player_bind(&player, rig, &model, (character_options){0}, &why) &&
        player_pose(&player, model.clips, 0, 0, &why) &&
        player_pose(&player, model.clips, 0.7, 0.7, &why)) {
        check_written_pose(&player.actor);
    } else {
        check_refusal(&why);
    }
    player_release(&player);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    arena memory = {0};
    rig_description rig;
    failure why = {{0}};
    if (!read_rig_file((scene_source){.path = write_beside_props("input.json", data, size)},
                       &memory, &rig, &why)) {
        check_refusal(&why);
    } else if (is_quick(&rig)) {
        play(&rig);
    }
    arena_release(&memory);
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed) {
    return mutate_json(data, size, capacity, PROPS_FOLDER "/../rig.dict", &(random_source){seed});
}
