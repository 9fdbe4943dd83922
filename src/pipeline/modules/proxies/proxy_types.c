#include "pipeline/modules/proxies/proxy_types.h"

#include "pipeline/modules/proxies/cage_state.h"
#include "pipeline/modules/proxies/proxy.h"

/* A rig keeps a copy of each type, so they are known by their functions. */
bool dfm_has_proxy_source(const deform_module_type *type) {
    return type->deform == dfm_proxy_deform || type->deform == dfm_cage_deform;
}
