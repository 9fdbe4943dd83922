/* What a module may ask for while it binds. Regions are in regions.c. */
#include "pipeline/prototype.h"

void *deform_binder_allocate(deform_binder *binder, size_t count, size_t element_size) {
    return binder && element_size > 0 ? dfm_pool_array(&binder->memory, count, element_size) : NULL;
}

deform_status deform_binder_surface(deform_binder *binder, const deform_surface **surface,
                                    deform_error *error) {
    DFM_TRY(dfm_require(binder, "binder", error));
    DFM_TRY(dfm_require(surface, "surface", error));
    dfm_model *model = &binder->prototype->model;
    if (!model->surface) {
        const deform_surface_desc desc = {.size = sizeof desc,
                                          .mesh = model->mesh,
                                          .allocator = binder->prototype->memory.allocator};
        DFM_TRY(deform_surface_create(&desc, &model->surface, error));
    }
    *surface = model->surface;
    return DEFORM_OK;
}
