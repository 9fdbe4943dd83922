#include "scene/methods.h"

void add_adjustment(deform_mos_adjustment *sum, const deform_mos_adjustment *change) {
    sum->bulge += change->bulge;
    sum->slide += change->slide;
    sum->twist += change->twist;
    for (int k = 0; k < 3; k++) {
        sum->scale[k] *= change->scale[k];
    }
}

#if defined(DEFORM_WITH_MOS)
static deform_mos_adjustment adjustment_for(const method_options *options, uint32_t node_index) {
    deform_mos_adjustment sum = DEFORM_MOS_NO_ADJUSTMENT;
    for (const joint_adjustment *item = options->adjustments;
         item < options->adjustments + options->adjustment_count; item++) {
        if (item->node < 0 || item->node == (int32_t)node_index) {
            add_adjustment(&sum, &item->change);
        }
    }
    return sum;
}

const deform_mos_adjustment *adjust_controls(const deform_figure *figure,
                                             const method_options *options,
                                             const uint32_t *joint_nodes, arena *memory) {
    deform_figure_info whole = {.size = sizeof whole};
    deform_mos_info info = {.size = sizeof info};
    if (options->adjustment_count == 0 || deform_figure_get_info(figure, &whole, NULL) ||
        deform_mos_get_info(whole.mos, &info, NULL)) {
        return NULL;
    }
    deform_mos_adjustment *adjustments = NEW(memory, deform_mos_adjustment, info.control_count);
    for (uint32_t c = 0; c < info.control_count; c++) {
        const int32_t joint = info.controls[c].joint;
        adjustments[c] = adjustment_for(options, joint < 0 ? UINT32_MAX : joint_nodes[joint]);
    }
    return adjustments;
}
#else
const deform_mos_adjustment *adjust_controls(const deform_figure *figure,
                                             const method_options *options,
                                             const uint32_t *joint_nodes, arena *memory) {
    (void)figure;
    (void)options;
    (void)joint_nodes;
    (void)memory;
    return NULL;
}
#endif
