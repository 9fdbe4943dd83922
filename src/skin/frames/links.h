/* Binding by bone links, for the layers above. */
#ifndef DFM_LINKS_H
#define DFM_LINKS_H

#include <deform/links.h>

/* As deform_links_create. `max_influences` counts joints and links, and is 0 for no limit. */
deform_status dfm_links_create(const deform_links_desc *desc, uint32_t max_influences,
                               deform_links **links, deform_error *error);

#endif
