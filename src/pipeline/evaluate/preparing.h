/* Preparing modules, so that only an evaluation that succeeds changes their history. */
#ifndef DFM_PREPARING_H
#define DFM_PREPARING_H

#include "pipeline/evaluate/instance.h"

/* Prepares a node if it needs that. Any change to its history is on trial until one of the two
 * calls below. `job` is NULL for a look at the stream, in which no time passes. */
deform_status dfm_prepare_node(const deform_instance *instance, uint32_t node,
                               const deform_character_job *job, deform_error *error);

/* Marks the nodes that the job's time step or reset makes out of date. */
void dfm_begin_step(const deform_instance *instance, const deform_character_job *job);

void dfm_keep_histories(const deform_instance *instance, const deform_character_job *job);
void dfm_restore_histories(const deform_instance *instance);

#endif
