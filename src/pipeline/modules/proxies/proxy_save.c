/* Saving the binding of a wrap, a curve or a cage. */
#include "pipeline/character.h"
#include "pipeline/modules/proxies/proxy_source.h"
#include "pipeline/modules/proxies/proxy_types.h"

#include <deform/proxies.h>

deform_status deform_character_save(const deform_character *character, uint32_t node,
                                    const deform_save_job *job, deform_error *error) {
    DFM_TRY(dfm_check_node(character, node, error));
    const dfm_node *own = &character->body.instance.rig->nodes[node];
    if (!dfm_has_proxy_source(&own->type)) {
        return DFM_INVALID(error,
                           "node: nodes[%u] '%.40s' is neither a wrap nor a curve nor a cage", node,
                           own->desc.name);
    }
    const dfm_proxy_source *source = character->body.prototype->nodes[node].binding.state;
    const dfm_summary summary = {source->kind, source->point_count, 0, source->control_count};
    return dfm_save(job, summary, source->write, source, error);
}
