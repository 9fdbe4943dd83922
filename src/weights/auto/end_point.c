/* The last step for each point, whichever method weighed it. */
#include "weights/auto/binder.h"

void dfm_end_point(dfm_auto_binder *binder) {
    const uint32_t point = binder->points.table.vertex_count;
    if (dfm_influence_count(&binder->kept_points, point) > 0) {
        dfm_rows_discard(&binder->points);
        dfm_rows_add_vertex(&binder->points, &binder->kept_points, point, 1);
        dfm_rows_end(&binder->points);
        return;
    }
    dfm_rows_fade(&binder->points, binder->desc.max_influences);
    /* What 16-bit weights cannot hold only makes skinning slower. */
    dfm_rows_prune(&binder->points, 0, 1e-5);
    dfm_rows_end(&binder->points);
}
