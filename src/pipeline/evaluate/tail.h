/* The tail of a rig: from the stream to the host's arrays. */
#ifndef DFM_TAIL_H
#define DFM_TAIL_H

#include "pipeline/evaluate/instance.h"

/* Writes packed positions to the parts that they belong to. */
void dfm_write_positions(const dfm_model *model, const deform_part_output *outputs,
                         deform_range range, const float *positions);
deform_status dfm_check_outputs(const dfm_model *model, const deform_character_job *job,
                                deform_error *error);
void dfm_merge_branches(const deform_instance *instance, const deform_character_job *job);
deform_status dfm_write_normals(const dfm_model *model, const deform_character_job *job,
                                deform_error *error);
uint32_t dfm_part_of(const dfm_model *model, uint32_t point);

#endif
