/* Telling wraps, curves and cages from other modules. */
#ifndef DFM_PROXY_TYPES_H
#define DFM_PROXY_TYPES_H

#include <deform/module.h>

/* Whether the state of a module of this type starts with a dfm_proxy_source. */
bool dfm_has_proxy_source(const deform_module_type *type);

#endif
