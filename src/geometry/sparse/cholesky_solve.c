/* Forward and back substitution, through only the panels that a field reaches. */
#include "geometry/sparse/cholesky.h"

static inline dfm_fields less_scaled(dfm_fields a, dfm_fields b, double factor) {
    for (int k = 0; k < DFM_FIELDS_AT_ONCE; k++) {
        a.at[k] -= b.at[k] * factor;
    }
    return a;
}

static inline dfm_fields scaled(dfm_fields a, double factor) {
    for (int k = 0; k < DFM_FIELDS_AT_ONCE; k++) {
        a.at[k] *= factor;
    }
    return a;
}

static inline dfm_fields less_row(dfm_fields sum, const dfm_fields *own, const double *row,
                                  size_t count) {
    for (size_t k = 0; k < count; k++) {
        sum = less_scaled(sum, own[k], row[k]);
    }
    return sum;
}

static void go_forward(const dfm_panel *panel, const uint32_t *border, dfm_fields *fields) {
    dfm_fields *own = fields + panel->first;
    const double *row = panel->values;
    for (size_t i = 0; i < panel->width; i++, row += panel->width) {
        own[i] = scaled(less_row(own[i], own, row, i), row[i]);
    }
    for (size_t i = 0; i < panel->border_count; i++, row += panel->width) {
        fields[border[i]] = less_row(fields[border[i]], own, row, panel->width);
    }
}

static inline void take_row(dfm_fields *own, dfm_fields solved, const double *row, size_t count) {
    for (size_t k = 0; k < count; k++) {
        own[k] = less_scaled(own[k], solved, row[k]);
    }
}

static void go_back(const dfm_panel *panel, const uint32_t *border, dfm_fields *fields) {
    dfm_fields *own = fields + panel->first;
    const size_t width = panel->width;
    for (size_t i = 0; i < panel->border_count; i++) {
        take_row(own, fields[border[i]], panel->values + (width + i) * width, width);
    }
    for (size_t i = width; i-- > 0;) {
        const double *row = panel->values + i * width;
        own[i] = scaled(own[i], row[i]);
        take_row(own, own[i], row, i);
    }
}

static bool any_exceeds(const dfm_fields *fields, const uint32_t *places, uint32_t count,
                        double least) {
    for (uint32_t i = 0; i < count; i++) {
        for (int k = 0; k < DFM_FIELDS_AT_ONCE; k++) {
            if (fields[places[i]].at[k] > least) {
                return true;
            }
        }
    }
    return false;
}

void dfm_cholesky_solve(const dfm_cholesky *factor, double least, dfm_fields *fields,
                        bool *is_reached) {
    /* Forward: from the panels that hold something, up to the roots. */
    for (uint32_t p = 0; p < factor->panel_count; p++) {
        const dfm_panel *panel = &factor->panels[p];
        if (is_reached[p]) {
            go_forward(panel, factor->borders + panel->border_start, fields);
            if (panel->parent != DFM_NONE) {
                DFM_ASSERT(panel->parent > p);
                is_reached[panel->parent] = true;
            }
        }
    }
    /* Back. Where nothing pulls a field up, it stays below the most that it has on the border. */
    for (uint32_t p = factor->panel_count; p-- > 0;) {
        const dfm_panel *panel = &factor->panels[p];
        const uint32_t *border = factor->borders + panel->border_start;
        if (!is_reached[p] && panel->parent != DFM_NONE && is_reached[panel->parent]) {
            is_reached[p] = any_exceeds(fields, border, panel->border_count, least);
        }
        if (is_reached[p]) {
            go_back(panel, border, fields);
        }
    }
}
