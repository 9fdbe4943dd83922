/* Which frames are blended with which. A frame is what one joint or control gives to a blend, and
 * two frames that weigh on one vertex have a bond. Quaternions have two signs, and a blend needs
 * them to agree. */
#ifndef DFM_BONDS_H
#define DFM_BONDS_H

#include "core/influences/rows.h"

/* A frame takes its sign from the earlier one that it shares the most weight with. */
typedef struct dfm_sign_step {
    uint32_t frame, leader;
} dfm_sign_step;

typedef struct dfm_bonds {
    dfm_influence_table neighbors; /* By frame: those that it shares vertices with, and how much. */
    dfm_sign_step *steps;
} dfm_bonds;

/* Every pair of a vertex's influences is a bond, so their number has a limit. */
deform_status dfm_check_bonds(const dfm_influence_table *table, deform_error *error);

/* Returns false when memory runs out. */
bool dfm_bonds_build(dfm_bonds *bonds, const dfm_influence_table *table, dfm_builder *builder);

/* Its second half: given the neighbours, finds the steps. */
bool dfm_bonds_plan(dfm_bonds *bonds, dfm_builder *builder);

/* Each frame starts with `quaternion_count` quaternions, which follow the sign of the first. */
void dfm_agree_on_signs(const dfm_bonds *bonds, float *frames, size_t quaternion_count);

/* False if two neighbours still oppose each other, as in a loop of bonds that winds a full turn. */
bool dfm_signs_agree(const dfm_bonds *bonds, const float *frames);

#endif
