#include "geometry/mesh/polygons.h"

#include "core/status.h"

#include <stdio.h>

typedef struct field_name {
    char text[64];
} field_name;

static const char *field(field_name *buffer, const char *mesh, const char *member) {
    snprintf(buffer->text, sizeof buffer->text, "%s.%s", mesh, member);
    return buffer->text;
}

static deform_status check_mesh(deform_mesh *mesh, const char *name, uint64_t *corner_count,
                                deform_error *error) {
    field_name buffer;
    DFM_TRY(dfm_check_limit(mesh->vertex_count, DEFORM_MAX_VERTICES,
                            field(&buffer, name, "vertex_count"), error));
    DFM_TRY(dfm_check_limit(mesh->face_count, DEFORM_MAX_VERTICES,
                            field(&buffer, name, "face_count"), error));
    DFM_TRY(dfm_require_array(mesh->positions.data, mesh->vertex_count,
                              field(&buffer, name, "positions.data"), error));
    DFM_TRY(
        dfm_require_array(mesh->indices, mesh->face_count, field(&buffer, name, "indices"), error));
    DFM_TRY(dfm_resolve_finite(&mesh->positions, 3, mesh->vertex_count,
                               field(&buffer, name, "positions"), error));
    DFM_TRY(
        dfm_resolve_index_format(&mesh->index_format, field(&buffer, name, "index_format"), error));
    for (uint32_t f = 0; f < mesh->face_count; f++) {
        const uint32_t size = mesh->face_sizes ? mesh->face_sizes[f] : 3;
        if (size < 3) {
            return DFM_INVALID(error, "%s.face_sizes[%u]: %u, but a face has at least 3 corners",
                               name, f, size);
        }
        *corner_count += size;
    }
    return dfm_check_limit(*corner_count, DEFORM_MAX_ENTRIES, field(&buffer, name, "indices"),
                           error);
}

deform_status dfm_read_polygons(const deform_mesh *mesh, const char *name, dfm_pool *pool,
                                dfm_polygons *polygons, deform_error *error) {
    deform_mesh own = *mesh;
    uint64_t corner_count = 0;
    *polygons = (dfm_polygons){.vertex_count = own.vertex_count, .face_count = own.face_count};
    DFM_TRY(check_mesh(&own, name, &corner_count, error));
    polygons->positions = DFM_NEW(pool, dfm_vec3, own.vertex_count);
    polygons->face_offsets = DFM_NEW(pool, uint32_t, (size_t)own.face_count + 1);
    polygons->corners = DFM_NEW(pool, uint32_t, (size_t)corner_count);
    if (!polygons->positions || !polygons->face_offsets || !polygons->corners) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < own.vertex_count; v++) {
        polygons->positions[v] = dfm_vec3_at(own.positions, v);
    }
    for (uint32_t f = 0; f < own.face_count; f++) {
        polygons->face_offsets[f + 1] =
            polygons->face_offsets[f] + (own.face_sizes ? own.face_sizes[f] : 3);
    }
    DFM_ASSERT(polygons->face_offsets[own.face_count] == corner_count);
    for (uint32_t c = 0; c < corner_count; c++) {
        polygons->corners[c] = dfm_read_index(own.indices, own.index_format, c);
        if (polygons->corners[c] >= own.vertex_count) {
            return DFM_INVALID(error, "%s.indices[%u]: %u, but there are %u vertices", name, c,
                               polygons->corners[c], own.vertex_count);
        }
    }
    return DEFORM_OK;
}

dfm_vec3 dfm_face_area_vector(const dfm_polygons *polygons, uint32_t face) {
    DFM_ASSERT(face < polygons->face_count);
    const uint32_t *corners = polygons->corners;
    const uint32_t first = polygons->face_offsets[face];
    const dfm_vec3 origin = polygons->positions[corners[first]];
    dfm_vec3 sum = {0, 0, 0};
    for (uint32_t c = first + 1; c + 1 < polygons->face_offsets[face + 1]; c++) {
        sum = dfm_add(sum, dfm_cross(dfm_sub(polygons->positions[corners[c]], origin),
                                     dfm_sub(polygons->positions[corners[c + 1]], origin)));
    }
    return sum;
}
