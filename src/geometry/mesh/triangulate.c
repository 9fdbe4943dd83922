#include "geometry/mesh/triangulate.h"

#include "core/status.h"

#include <deform/triangulate.h>

/* Ear clipping takes at least quadratic time. */
enum { MAX_CLIPPED_CORNERS = 1024 };

typedef struct outline {
    const dfm_vec3 *positions;
    dfm_vec3 normal;
    const uint32_t *corners;
    uint32_t count;
} outline;

static double turn(const outline *face, uint32_t a, uint32_t b, uint32_t c) {
    const dfm_vec3 *p = face->positions;
    return dfm_dot(face->normal, dfm_cross(dfm_sub(p[b], p[a]), dfm_sub(p[c], p[a])));
}

static bool fan_folds(const outline *face) {
    for (uint32_t i = 1; i + 1 < face->count; i++) {
        if (turn(face, face->corners[0], face->corners[i], face->corners[i + 1]) <= 0) {
            return true;
        }
    }
    return false;
}

static bool is_ear(const outline *face, uint32_t a, uint32_t b, uint32_t c) {
    if (turn(face, a, b, c) <= 0) {
        return false;
    }
    for (uint32_t i = 0; i < face->count; i++) {
        const uint32_t p = face->corners[i];
        if (p != a && p != b && p != c && turn(face, a, b, p) >= 0 && turn(face, b, c, p) >= 0 &&
            turn(face, c, a, p) >= 0) {
            return false;
        }
    }
    return true;
}

/* Clips ears until a triangle is left or a whole lap finds none. */
static uint32_t *clip_ears(outline *face, uint32_t *remaining, uint32_t *out) {
    DFM_ASSERT(face->count <= MAX_CLIPPED_CORNERS);
    memcpy(remaining, face->corners, face->count * sizeof *remaining);
    face->corners = remaining;
    for (uint32_t at = 0, misses = 0; face->count > 3 && misses < face->count;
         at = (at + 1) % face->count) {
        const uint32_t ear[3] = {remaining[(at + face->count - 1) % face->count], remaining[at],
                                 remaining[(at + 1) % face->count]};
        misses++;
        if (is_ear(face, ear[0], ear[1], ear[2])) {
            memcpy(out, ear, sizeof ear);
            out += 3;
            face->count--;
            memmove(remaining + at, remaining + at + 1, (face->count - at) * sizeof *remaining);
            misses = 0;
        }
    }
    return out;
}

void dfm_triangulate(const dfm_polygons *mesh, uint32_t *triangles) {
    uint32_t remaining[MAX_CLIPPED_CORNERS];
    const uint32_t *const start = triangles;
    for (uint32_t f = 0; f < mesh->face_count; f++) {
        outline face = {.positions = mesh->positions,
                        .corners = mesh->corners + mesh->face_offsets[f],
                        .count = mesh->face_offsets[f + 1] - mesh->face_offsets[f]};
        if (face.count > 3 && face.count <= MAX_CLIPPED_CORNERS) {
            face.normal = dfm_face_area_vector(mesh, f);
            if (fan_folds(&face)) {
                triangles = clip_ears(&face, remaining, triangles);
            }
        }
        /* Fan out what is left. */
        for (uint32_t i = 1; i + 1 < face.count; i++) {
            *triangles++ = face.corners[0];
            *triangles++ = face.corners[i];
            *triangles++ = face.corners[i + 1];
        }
    }
    DFM_ASSERT((size_t)(triangles - start) == 3 * (size_t)dfm_triangle_count(mesh));
}

deform_status deform_triangulate(const deform_triangulate_job *job, deform_error *error) {
    deform_triangulate_job own;
    dfm_pool scratch;
    dfm_polygons mesh;
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_require_array(own.triangles, own.mesh.face_count, "triangles", error));
    DFM_TRY(dfm_pool_init(&scratch, &own.allocator, error));
    const deform_status status = dfm_read_polygons(&own.mesh, "mesh", &scratch, &mesh, error);
    if (status == DEFORM_OK) {
        dfm_triangulate(&mesh, own.triangles);
    }
    return dfm_pool_end(&scratch, status);
}
