#include "hardening/scenarios.h"

void try_remapping(void) {
    const uint32_t vertices = body.vertex_count;
    CALL(deform_remap_vertices,
         JOB(deform_remap_vertices_job, FIELD(remap, indices, body.counting, vertices, vertices),
             FIELD(vertex_count, count, vertices, DEFORM_MAX_VERTICES),
             .element_size = is_null("element_size") ? 0 : 3 * sizeof(float),
             FIELD(input, unchecked_view, true, body.positions, 3, vertices),
             FIELD(output, buffer, 3, vertices)));
    CALL(deform_remap_indices,
         JOB(deform_remap_indices_job, FIELD(remap, indices, body.counting, vertices, vertices),
             FIELD(vertex_count, count, vertices, DEFORM_MAX_VERTICES),
             FIELD(index_count, count, body.corner_count, DEFORM_MAX_ENTRIES),
             FIELD(index_format, choice, DEFORM_FORMAT_U32),
             FIELD(indices, indices, body.mesh.indices, body.corner_count, vertices)));
}

void try_mesh_tools(void) {
    deform_normals *normals = NULL;
    CALL(deform_triangulate,
         JOB(deform_triangulate_job, .mesh = body_mesh(), .allocator = allocator(),
             FIELD(triangles, output, 3 * (body.corner_count - 2 * (size_t)body.mesh.face_count))));
    CALL(deform_normals_create,
         DESC(deform_normals_desc, .mesh = body_mesh(), FIELD(crease_angle, number, 3),
              FIELD(rest_normals, optional_view, body.normals, 3, body.vertex_count),
              FIELD(rest_tangents, optional_view, body.tangents, 4, body.vertex_count),
              FIELD(uvs, optional_view, body.positions, 2, body.vertex_count),
              FIELD(v_direction, choice, DEFORM_V_DOWN), FIELD(backend, choice, 0)),
         RESULT(normals));
    CALL(deform_normals_evaluate, NEEDED(normals),
         JOB(deform_normals_job,
             FIELD(positions, unchecked_view, true, body.positions, 3, body.vertex_count),
             FIELD(normals, buffer, 3, body.vertex_count),
             FIELD(range, range_within, body.vertex_count)));
    CALL(deform_normals_evaluate, NEEDED(normals),
         JOB(deform_normals_job,
             FIELD(positions, unchecked_view, true, body.positions, 3, body.vertex_count),
             FIELD(normals, optional_buffer, 3, body.vertex_count),
             FIELD(tangents, optional_buffer, 4, body.vertex_count)));
    deform_normals_destroy(normals);
}

void try_surfaces(void) {
    const uint32_t vertices = body.vertex_count;
    deform_surface *surface = body_surface();
    CALL(deform_surface_get_info, NEEDED(surface), INFO(deform_surface_info));
    CALL(deform_surface_closest, NEEDED(surface),
         JOB(deform_surface_closest_job, FIELD(count, count, vertices, DEFORM_MAX_VERTICES),
             FIELD(positions, view, body.positions, 3, vertices),
             FIELD(hits, output, vertices * sizeof(deform_surface_hit) / 4)));
    for (unsigned kind = 0; kind < 3; kind++) {
        CALL(deform_surface_select, NEEDED(surface),
             JOB(deform_surface_select_job, FIELD(shape, choice, kind), VECTOR(center, 1, 0, 0),
                 FIELD(radius, number, 2), VECTOR(end, 3, 0, 0), VECTOR(half_size, 1, 2, 3),
                 VECTOR(rotation, 1, 0, 0), .capacity = vertices / 2,
                 FIELD(vertices, output, vertices / 2), FIELD(found_count, output, 1)));
        CALL(deform_surface_distance, NEEDED(surface),
             JOB(deform_surface_distance_job, FIELD(metric, choice, kind),
                 .source_count = count("sources", vertices > 0, DEFORM_MAX_VERTICES),
                 FIELD(sources, indices, body.counting, vertices > 0, vertices),
                 FIELD(distances, output, vertices)));
    }
    deform_surface_destroy(surface);
}

void try_subdivisions(void) {
    for (unsigned scheme = 0; body.mesh.face_count > 0 && scheme < 2; scheme++) {
        deform_subdivision *subdivision = NULL;
        deform_subdivision_info info = {.size = sizeof info};
        CALL(deform_subdivision_create,
             DESC(deform_subdivision_desc, .cage = body_mesh(), FIELD(scheme, choice, scheme),
                  FIELD(level, count, 1, DEFORM_MAX_LEVELS)),
             RESULT(subdivision));
        CALL(deform_subdivision_get_info, NEEDED(subdivision), INFO(deform_subdivision_info));
        deform_subdivision_get_info(subdivision, &info, NULL);
        CALL(deform_subdivision_evaluate, NEEDED(subdivision),
             JOB(deform_subdivision_job,
                 FIELD(cage, unchecked_view, true, body.positions, 3, body.vertex_count),
                 FIELD(positions, optional_buffer, 3, info.point_count),
                 FIELD(u_tangents, optional_buffer, 3, info.point_count),
                 FIELD(v_tangents, optional_buffer, 3, info.point_count),
                 FIELD(range, range_within, info.point_count)));
        deform_subdivision_destroy(subdivision);
    }
}
