#include "opensubdiv_peer.h"

#include <opensubdiv/bfr/refinerSurfaceFactory.h>
#include <opensubdiv/bfr/surface.h>
#include <opensubdiv/far/primvarRefiner.h>
#include <opensubdiv/far/topologyDescriptor.h>

#include <cmath>
#include <map>
#include <memory>
#include <vector>

namespace {

using namespace OpenSubdiv;

struct Mix {
    std::map<int, double> weights;

    void Clear() {
        weights.clear();
    }
    void AddWithWeight(const Mix &other, double weight) {
        for (const auto &entry : other.weights) {
            weights[entry.first] += weight * entry.second;
        }
    }
};

std::unique_ptr<Far::TopologyRefiner> refiner_of(const deform_mesh &cage, Sdc::SchemeType scheme) {
    using Factory = Far::TopologyRefinerFactory<Far::TopologyDescriptor>;
    Far::TopologyDescriptor topology;
    topology.numVertices = static_cast<int>(cage.vertex_count);
    topology.numFaces = static_cast<int>(cage.face_count);
    topology.numVertsPerFace = reinterpret_cast<const int *>(cage.face_sizes);
    topology.vertIndicesPerFace = static_cast<const int *>(cage.indices);
    Sdc::Options rules;
    rules.SetVtxBoundaryInterpolation(Sdc::Options::VTX_BOUNDARY_EDGE_AND_CORNER);
    return std::unique_ptr<Far::TopologyRefiner>(
        Factory::Create(topology, Factory::Options(scheme, rules)));
}

peer_tangents tangents_at(const Far::TopologyLevel &level, int point, deform_scheme scheme) {
    const int faces = level.GetVertexFaces(point).size();
    if (scheme == DEFORM_SCHEME_LOOP) {
        return level.IsVertexBoundary(point) && faces > 3 ? PEER_APPROXIMATE : PEER_IN_PLANE;
    }
    return !level.IsVertexBoundary(point) && faces == 4 ? PEER_DERIVATIVES : PEER_IN_PLANE;
}

} // namespace

uint32_t peer_visit_points(const deform_subdivision_desc *desc, peer_visitor *visit,
                           void *context) {
    const auto refiner = refiner_of(
        desc->cage, desc->scheme == DEFORM_SCHEME_LOOP ? Sdc::SCHEME_LOOP : Sdc::SCHEME_CATMARK);
    const int last = static_cast<int>(desc->level);
    const size_t width = desc->cage.vertex_count;
    Far::TopologyRefiner::UniformOptions options(last);
    options.fullTopologyInLastLevel = true;
    refiner->RefineUniform(options);
    const Far::PrimvarRefinerReal<double> mixer(*refiner);
    std::vector<Mix> points(width);
    for (size_t v = 0; v < width; v++) {
        points[v].weights[static_cast<int>(v)] = 1;
    }
    for (int level = 1; level <= last; level++) {
        std::vector<Mix> finer(static_cast<size_t>(refiner->GetLevel(level).GetNumVertices()));
        mixer.Interpolate(level, points, finer);
        points.swap(finer);
    }
    std::vector<Mix> limits[3] = {points, points, points};
    mixer.Limit(points, limits[0], limits[1], limits[2]);
    for (size_t p = 0; p < points.size(); p++) {
        std::vector<double> rows(3 * width);
        for (size_t row = 0; row < 3; row++) {
            for (const auto &entry : limits[row][p].weights) {
                rows[row * width + static_cast<size_t>(entry.first)] = entry.second;
            }
        }
        visit(context, rows.data(),
              tangents_at(refiner->GetLevel(last), static_cast<int>(p), desc->scheme));
    }
    return static_cast<uint32_t>(points.size());
}

void peer_sample_faces(const deform_mesh *cage, double *weights) {
    const auto refiner = refiner_of(*cage, Sdc::SCHEME_CATMARK);
    const Bfr::RefinerSurfaceFactory<> factory(
        *refiner, Bfr::SurfaceFactory::Options().SetApproxLevelSmooth(10));
    for (int face = 0; face < static_cast<int>(cage->face_count);
         face++, weights += cage->vertex_count) {
        Bfr::Surface<double> surface;
        factory.InitVertexSurface(face, &surface);
        double corner[2];
        double place[2];
        const Bfr::Parameterization domain = surface.GetParameterization();
        domain.GetVertexCoord(face % domain.GetFaceSize(), corner);
        const double along[2] = {0.01 + 0.97 * std::pow(std::fmod(face * 0.618, 1), 2),
                                 0.01 + 0.97 * std::pow(std::fmod(face * 0.755, 1), 2)};
        for (int k = 0; k < 2; k++) {
            place[k] =
                domain.HasSubFaces() ? corner[k] + along[k] / 2 : std::abs(corner[k] - along[k]);
        }
        std::vector<double> stencil(static_cast<size_t>(surface.GetNumControlPoints()));
        std::vector<int> vertices(stencil.size());
        surface.EvaluateStencil(place, stencil.data());
        surface.GetControlPointIndices(vertices.data());
        for (size_t k = 0; k < stencil.size(); k++) {
            weights[vertices[k]] += stencil[k];
        }
    }
}
