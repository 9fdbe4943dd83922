#include "mos/chains.h"

#include "geometry/math/affine.h"
#include "geometry/math/quaternion.h"

enum { MAX_SPANS = 16 };

/* How far the stations beside a joint turn toward the bone on its other side. */
static const float neighbor_share = 0.15f;

/* In spans. 1/4 would lead the curve through the joint. This much keeps a bent tube's volume, and
 * more would shear it thin. */
static const double knuckle_spans = 0.3;

static dfm_vec3 direction_of(const dfm_link *link) {
    return dfm_unit_or(dfm_sub(link->end, link->start), (dfm_vec3){1, 0, 0});
}

static double span_of(const dfm_link *link) {
    return dfm_distance(link->start, link->end) / link->span_count;
}

/* Children come first. Each joint leads on to the one, at the end of one of its bones, with the
 * longest and straightest run of bones beyond. `runs` starts as zeros. */
static void join_links(dfm_link *links, const dfm_auto_binder *binder, double *runs) {
    const dfm_bones *bones = &binder->bones;
    const dfm_lists *lists = &bones->bones_of_joint;
    for (uint32_t i = binder->desc.joint_count; i-- > 0;) {
        const uint32_t joint = binder->joints.order[i];
        dfm_link *link = &links[joint];
        link->start = dfm_affine_at(binder->desc.world, joint).origin;
        link->end = link->start;
        if (!dfm_has_bone(bones, joint)) {
            continue;
        }
        link->end = link->next != DFM_NONE
                        ? links[link->next].start
                        : bones->ends[2 * (size_t)lists->items[lists->offsets[joint]] + 1];
        const double run = runs[joint] + dfm_distance(link->start, link->end);
        int32_t above = binder->desc.parents[joint];
        while (above >= 0 && !dfm_has_bone(bones, (uint32_t)above)) {
            above = binder->desc.parents[above];
        }
        if (above < 0 || dfm_joint_distance(bones, (uint32_t)above, link->start) >
                             2e-4 * binder->surface->net.unit) {
            continue;
        }
        const dfm_link toward = {.start = dfm_affine_at(binder->desc.world, (size_t)above).origin,
                                 .end = link->start};
        const double score = run * (0.5 + 0.5 * dfm_dot(direction_of(&toward), direction_of(link)));
        /* Rounding is not to choose between a left and a right limb. */
        if (score > 1.001 * runs[above] && dfm_distance(toward.start, toward.end) > 0) {
            runs[above] = score;
            links[above].next = joint;
        }
    }
}

static void measure_radii(dfm_link *links, const dfm_auto_binder *binder, double *masses) {
    const dfm_influence_table *points = &binder->points.table;
    for (uint32_t p = 0; p < points->vertex_count; p++) {
        const uint32_t *neighbor_offsets = binder->surface->neighbors.offsets;
        if (neighbor_offsets[p + 1] == neighbor_offsets[p]) {
            continue; /* It is on no face. */
        }
        for (uint32_t i = points->offsets[p]; i < points->offsets[p + 1]; i++) {
            dfm_link *link = &links[points->joints[i]];
            const dfm_vec3 offset = dfm_sub(binder->surface->net.positions[p], link->start);
            link->radius +=
                (double)points->weights[i] * dfm_length(dfm_cross(offset, direction_of(link)));
            masses[points->joints[i]] += (double)points->weights[i];
        }
    }
    for (uint32_t j = 0; j < binder->desc.joint_count; j++) {
        links[j].radius = links[j].radius > 0 ? links[j].radius / masses[j]
                                              : dfm_distance(links[j].start, links[j].end) / 4;
    }
}

static void number_stations(dfm_chains *chains, uint32_t first_joint, double spacing) {
    dfm_chain *chain = &chains->chains[chains->count];
    *chain = (dfm_chain){
        .first_joint = first_joint, .first_station = chains->station_count, .station_count = 1};
    for (uint32_t joint = first_joint; joint != DFM_NONE; joint = chains->links[joint].next) {
        dfm_link *link = &chains->links[joint];
        const bool is_alone = link->previous == DFM_NONE && link->next == DFM_NONE;
        const double spans =
            link->radius > 0 ? dfm_distance(link->start, link->end) / (spacing * link->radius) : 1;
        DFM_ASSERT(link->chain == DFM_NONE);
        link->chain = chains->count;
        link->first_station = chain->station_count - 1;
        /* The steps avoid round numbers, where a tidy model's count would hang on rounding. */
        const double count = floor(is_alone ? spans / 2 + 0.013 : spans + 0.487);
        link->span_count = (uint32_t)dfm_max(1, dfm_min(count, MAX_SPANS));
        chain->station_count += link->span_count;
    }
    chains->station_count += chain->station_count;
    chains->count++;
}

/* Frames are carried along the chain without twist, whatever the joints' own axes. */
static void place_stations(const dfm_chains *chains, const dfm_chain *chain) {
    deform_mos_control *station = chains->stations + chain->first_station;
    dfm_quat frame = {{0, 0, 0}, 1};
    for (uint32_t joint = chain->first_joint; joint != DFM_NONE;
         joint = chains->links[joint].next) {
        const dfm_link *link = &chains->links[joint];
        frame = dfm_quat_multiply(
            dfm_quat_between(dfm_rotate(frame, (dfm_vec3){1, 0, 0}), direction_of(link)), frame);
        /* Only a chain's last link has a station on its end. */
        const uint32_t count = link->span_count + (link->next == DFM_NONE ? 1 : 0);
        for (uint32_t k = 0; k < count; k++) {
            uint32_t other = DFM_NONE;
            if (k == 0 || (k == 1 && link->span_count >= 3)) {
                other = link->previous;
            } else if (k + 1 == link->span_count && k >= 2) {
                other = link->next;
            }
            *station = (deform_mos_control){.joint = (int32_t)joint, .other_joint = (int32_t)other};
            if (other != DFM_NONE) {
                station->other_share = k == 0 ? 0.5f : neighbor_share;
            }
            if (k == 0 && other != DFM_NONE) {
                station->knuckle =
                    (float)(knuckle_spans * (span_of(link) + span_of(&chains->links[other])) / 2);
            }
            dfm_vec3_store(station->position,
                           dfm_lerp(link->start, link->end, (double)k / link->span_count));
            dfm_quat_store(station->rotation, frame);
            station++;
        }
    }
    DFM_ASSERT(station == chains->stations + chain->first_station + chain->station_count);
}

bool dfm_chains_build(dfm_chains *chains, const dfm_auto_binder *binder, double spacing) {
    const uint32_t joint_count = binder->desc.joint_count;
    const dfm_influence_table *points = &binder->points.table;
    *chains = (dfm_chains){.links = DFM_NEW(binder->scratch, dfm_link, joint_count),
                           .chains = DFM_NEW(binder->scratch, dfm_chain, joint_count)};
    double *runs = DFM_NEW(binder->scratch, double, joint_count);
    double *masses = DFM_NEW(binder->scratch, double, joint_count);
    if (!chains->links || !chains->chains || !runs || !masses) {
        return false;
    }
    for (uint32_t j = 0; j < joint_count; j++) {
        chains->links[j] = (dfm_link){.chain = DFM_NONE, .previous = DFM_NONE, .next = DFM_NONE};
    }
    /* Choose the joint that each leads on to, and measure the skin round each. */
    join_links(chains->links, binder, runs);
    measure_radii(chains->links, binder, masses);
    for (uint32_t i = 0; i < points->offsets[points->vertex_count]; i++) {
        chains->links[points->joints[i]].is_weighted = true;
    }
    for (uint32_t j = 0; j < joint_count; j++) {
        if (chains->links[j].next != DFM_NONE) {
            DFM_ASSERT(chains->links[chains->links[j].next].previous == DFM_NONE);
            chains->links[chains->links[j].next].previous = j;
        }
    }
    /* A link with none before it starts a chain. */
    for (uint32_t j = 0; j < joint_count; j++) {
        /* The host may have weighted a joint that has no bone. */
        if ((dfm_has_bone(&binder->bones, j) || chains->links[j].is_weighted) &&
            chains->links[j].previous == DFM_NONE) {
            number_stations(chains, j, spacing);
        }
    }
    chains->stations = DFM_NEW(binder->scratch, deform_mos_control, chains->station_count);
    for (uint32_t c = 0; chains->stations && c < chains->count; c++) {
        place_stations(chains, &chains->chains[c]);
    }
    return chains->stations != NULL;
}
