/* The cage of a wrap or of a volume binding, which a pose or a driver moves. */
#ifndef DFM_LIVE_CAGE_H
#define DFM_LIVE_CAGE_H

#include "geometry/subdivision/level.h"
#include "pipeline/modules/live_cage_state.h"
#include "pipeline/modules/proxies/proxy_source.h"

/* Given `part` and `has_reference`, binds any driver and gives the source its cage. On binding
 * again, the present one is the source's reference. */
deform_status dfm_live_cage_begin(dfm_live_cage *cage, deform_module driver,
                                  const deform_module_bind_job *job, dfm_proxy_source *source,
                                  deform_error *error);

/* Once any record is loaded, checks the reference and gives the binding its rest pose. */
deform_status dfm_live_cage_rest(const dfm_live_cage *cage, const dfm_proxy_source *source,
                                 bool is_loaded, const deform_module_bind_job *job,
                                 deform_binding *binding, deform_error *error);

/* Adds what a driver needs to the end of the work, and says whether the binding is shared. */
void dfm_live_cage_add_work(const dfm_live_cage *cage, deform_binding *binding);

/* Stores the posed cage in `*vertices`, as 3 floats each. `work` is the part that was added. */
deform_status dfm_live_cage_pose(const dfm_live_cage *cage, const deform_module_prepare_job *job,
                                 char *work, const float **vertices, deform_error *error);

static inline const float *dfm_reference_cage(const dfm_proxy_source *source) {
    return source->reference ? source->reference : source->controls;
}

uint32_t dfm_hash_faces(const dfm_level *level);

#endif
