#include "cgal_peer.h"

#include <CGAL/Heat_method_3/Surface_mesh_geodesic_distances_3.h>
#include <CGAL/Simple_cartesian.h>
#include <CGAL/Surface_mesh.h>
#include <CGAL/Surface_mesh_shortest_path.h>

#include <memory>

namespace {

using Kernel = CGAL::Simple_cartesian<double>;
using Point = Kernel::Point_3;
using Mesh = CGAL::Surface_mesh<Point>;
using Vertex = Mesh::Vertex_index;

template <typename Mode>
using Heat = CGAL::Heat_method_3::Surface_mesh_geodesic_distances_3<Mesh, Mode>;
using DelaunayHeat = Heat<CGAL::Heat_method_3::Intrinsic_Delaunay>;
using DirectHeat = Heat<CGAL::Heat_method_3::Direct>;

struct Peer {
    Mesh mesh;
    Mesh::Property_map<Vertex, double> distances;
    bool direct = false;
    std::unique_ptr<DelaunayHeat> delaunay_heat;
    std::unique_ptr<DirectHeat> direct_heat;
};

template <typename Solver>
void solve(Solver &heat, uint32_t source, const Peer &peer) {
    heat.clear_sources();
    heat.add_source(Vertex(source));
    heat.estimate_geodesic_distances(peer.distances);
}

} // namespace

void *cgal_peer_create(const float *positions, uint32_t vertex_count, const uint32_t *triangles,
                       uint32_t triangle_count, bool direct) {
    auto peer = std::make_unique<Peer>();
    for (size_t v = 0; v < vertex_count; v++) {
        peer->mesh.add_vertex({positions[3 * v], positions[3 * v + 1], positions[3 * v + 2]});
    }
    for (const uint32_t *t = triangles; t < triangles + size_t{3} * triangle_count; t += 3) {
        if (peer->mesh.add_face(Vertex(t[0]), Vertex(t[1]), Vertex(t[2])) == Mesh::null_face()) {
            return nullptr;
        }
    }
    peer->distances = peer->mesh.add_property_map<Vertex, double>("v:distance", 0).first;
    peer->direct = direct;
    return peer.release();
}

void cgal_peer_set_up(void *peer) {
    Peer &self = *static_cast<Peer *>(peer);
    if (self.direct) {
        self.direct_heat = std::make_unique<DirectHeat>(self.mesh);
    } else {
        self.delaunay_heat = std::make_unique<DelaunayHeat>(self.mesh);
    }
}

void cgal_peer_solve(void *peer, uint32_t source, float *distances) {
    Peer &self = *static_cast<Peer *>(peer);
    if (self.direct) {
        solve(*self.direct_heat, source, self);
    } else {
        solve(*self.delaunay_heat, source, self);
    }
    for (const Vertex v : self.mesh.vertices()) {
        distances[v.idx()] = static_cast<float>(self.distances[v]);
    }
}

void cgal_peer_solve_exactly(void *peer, uint32_t source, float *distances) {
    const Mesh &mesh = static_cast<Peer *>(peer)->mesh;
    CGAL::Surface_mesh_shortest_path<CGAL::Surface_mesh_shortest_path_traits<Kernel, Mesh>> paths(
        mesh);
    paths.add_source_point(Vertex(source));
    for (const Vertex v : mesh.vertices()) {
        distances[v.idx()] = static_cast<float>(paths.shortest_distance_to_source_points(v).first);
    }
}

void cgal_peer_destroy(void *peer) {
    delete static_cast<Peer *>(peer);
}
