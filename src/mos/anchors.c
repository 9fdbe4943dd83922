#include "mos/anchors.h"

/* The most that anchors take along a long limb. The chain stretches the skin less, but by itself it
 * tilts the sections beside a joint, which thins the limb. */
static const double limb_share = 0.5;

/* What must follow a joint exactly: hard pieces and the host's own weights. A chain's last link has
 * nothing to bend toward, and one of a single span has no station of its own. */
static void find_firm_joints(const dfm_anchors *anchors, const dfm_chains *chains,
                             const dfm_auto_binder *binder) {
    const dfm_influence_table *kept = &binder->kept_points;
    for (uint32_t j = 0; j < anchors->joint_count; j++) {
        anchors->is_firm[j] = chains->links[j].next == DFM_NONE || chains->links[j].span_count == 1;
    }
    for (uint32_t i = 0; binder->pieces && i < binder->surface->piece_count; i++) {
        if (binder->pieces[i].rigid_joint != DFM_NONE) {
            anchors->is_firm[binder->pieces[i].rigid_joint] = true;
        }
    }
    for (uint32_t i = 0; i < kept->offsets[kept->vertex_count]; i++) {
        anchors->is_firm[kept->joints[i]] = true;
    }
}

bool dfm_anchors_plan(dfm_anchors *anchors, const dfm_chains *chains, const dfm_auto_binder *binder,
                      uint32_t first_control) {
    const uint32_t joint_count = binder->desc.joint_count;
    *anchors = (dfm_anchors){.joint_count = joint_count,
                             .first_controls = DFM_NEW(binder->scratch, uint32_t, joint_count),
                             .is_firm = DFM_NEW(binder->scratch, bool, joint_count)};
    if (!anchors->first_controls || !anchors->is_firm) {
        return false;
    }
    for (uint32_t j = 0; j < joint_count; j++) {
        anchors->first_controls[j] = DFM_NONE;
        if (chains->links[j].is_weighted) {
            anchors->first_controls[j] = first_control + anchors->control_count;
            anchors->control_count += 2;
        }
    }
    find_firm_joints(anchors, chains, binder);
    return true;
}

void dfm_anchors_place(const dfm_anchors *anchors, const dfm_chains *chains,
                       deform_mos_control *controls) {
    for (uint32_t j = 0; j < anchors->joint_count; j++) {
        const dfm_link *link = &chains->links[j];
        for (uint32_t k = 0; k < 2 && link->is_weighted; k++) {
            const deform_mos_control *station =
                &chains->stations[chains->chains[link->chain].first_station + link->first_station];
            deform_mos_control *control = &controls[anchors->first_controls[j] + k];
            *control = (deform_mos_control){.joint = (int32_t)j};
            dfm_vec3_store(control->position, k == 0 ? link->start : link->end);
            memcpy(control->rotation, station->rotation, sizeof control->rotation);
        }
    }
}

double dfm_anchors_add(const dfm_anchors *anchors, const dfm_chains *chains, uint32_t joint,
                       dfm_vec3 position, double weight, double chain_weight, dfm_rows *rows) {
    DFM_ASSERT(anchors->first_controls[joint] != DFM_NONE);
    const dfm_link *link = &chains->links[joint];
    /* Anchors come in from a quarter of the chain's weight. */
    const double lead = dfm_smoothstep((weight / chain_weight - 0.25) / 0.75);
    const double anchored = weight * lead * (anchors->is_firm[joint] ? 1 : limb_share);
    const double along = dfm_segment_share(link->start, link->end, position);
    dfm_rows_add(rows, anchors->first_controls[joint], anchored * (1 - along));
    dfm_rows_add(rows, anchors->first_controls[joint] + 1, anchored * along);
    return anchored;
}
