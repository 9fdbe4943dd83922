/* The host's parts, checked and joined into one mesh in the figure's space. */
#ifndef DFM_ASSEMBLY_H
#define DFM_ASSEMBLY_H

#include "core/influences/rows.h"
#include "figure/figure.h"

typedef struct dfm_assembly {
    deform_figure_desc desc;
    dfm_builder builder;
    deform_figure_part *parts; /* Copies, of this release's size. */
    dfm_layout layout;         /* In the builder's kept memory, and the rest in its scratch. */

    bool is_weighed;                        /* Automatic weights or MOS will run. */
    float *attributes[DFM_ATTRIBUTE_COUNT]; /* NULL where no part has one. */
    float *linear_shares;                   /* Likewise. */
    dfm_rows given;                         /* Painted and pinned weights. */
    deform_mesh mesh;                       /* It has faces only if `is_weighed`. */
} dfm_assembly;

/* The start of a public call, which ends with dfm_builder_end. */
deform_status dfm_assembly_begin(const deform_figure_desc *desc, dfm_assembly *assembly,
                                 deform_error *error);

/* Without `binds`, it reads only what weights need. */
deform_status dfm_assemble(dfm_assembly *assembly, bool binds, deform_error *error);

#endif
