#include "ogre_peer.h"

#include <OgreMatrix4.h>
#include <OgreOptimisedUtil.h>

#include <vector>

namespace {

// The joints' matrices are converted once: a host that uses OGRE already has them in its layout.
struct Peer {
    const workload *work;
    skinned_output output;
    std::vector<Ogre::Affine3> world, inverse_binds, palette;
    std::vector<const Ogre::Affine3 *> palette_pointers;
    std::vector<unsigned char> joints;
};

Ogre::Affine3 from_columns(const float *m) {
    return {m[0], m[4], m[8], m[12], m[1], m[5], m[9], m[13], m[2], m[6], m[10], m[14]};
}

} // namespace

void *ogre_peer_create(const workload *work, skinned_output output) {
    std::vector<unsigned char> joints;
    for (const workload_batch *batch = work->batches; batch < work->batches + work->batch_count;
         batch++) {
        if (batch->joint_count > 256) {
            return nullptr;
        }
        for (size_t i = 0; i < size_t{batch->vertex_count} * WORKLOAD_INFLUENCES; i++) {
            joints.push_back(
                static_cast<unsigned char>(work->joints[joints.size()] - batch->first_joint));
        }
    }
    auto *peer = new Peer{
        work, output, {}, {}, std::vector<Ogre::Affine3>(work->joint_count), {}, std::move(joints)};
    for (size_t j = 0; j < work->joint_count; j++) {
        peer->world.push_back(from_columns(work->world + 16 * j));
        peer->inverse_binds.push_back(from_columns(work->inverse_binds + 16 * j));
        peer->palette_pointers.push_back(&peer->palette[j]);
    }
    return peer;
}

void ogre_peer_run(void *peer) {
    Peer &self = *static_cast<Peer *>(peer);
    const workload &work = *self.work;
    for (size_t j = 0; j < work.joint_count; j++) {
        self.palette[j] = self.world[j] * self.inverse_binds[j];
    }
    const size_t stride = 3 * sizeof(float);
    for (const workload_batch *batch = work.batches; batch < work.batches + work.batch_count;
         batch++) {
        const size_t first = batch->first_vertex;
        Ogre::OptimisedUtil::getImplementation()->softwareVertexSkinning(
            work.positions + 3 * first, self.output.positions + 3 * first, work.normals + 3 * first,
            self.output.normals + 3 * first, work.weights + WORKLOAD_INFLUENCES * first,
            &self.joints[WORKLOAD_INFLUENCES * first], &self.palette_pointers[batch->first_joint],
            stride, stride, stride, stride, WORKLOAD_INFLUENCES * sizeof(float),
            WORKLOAD_INFLUENCES, WORKLOAD_INFLUENCES, batch->vertex_count);
    }
}

void ogre_peer_destroy(void *peer) {
    delete static_cast<Peer *>(peer);
}

void ogre_skin_interleaved(const ogre_mesh *source, const float *palette, float *output) {
    static_assert(sizeof(Ogre::Affine3) == 16 * sizeof(float), "four rows of floats");
    const Ogre::Affine3 *pointers[256];
    for (size_t j = 0; j < source->joint_count; j++) {
        pointers[j] = reinterpret_cast<const Ogre::Affine3 *>(palette + 16 * j);
    }
    const size_t stride = 6 * sizeof(float);
    Ogre::OptimisedUtil::getImplementation()->softwareVertexSkinning(
        source->vertices, output, source->vertices + 3, output + 3, source->weights, source->joints,
        pointers, stride, stride, stride, stride, source->influence_count * sizeof(float),
        source->influence_count, source->influence_count, source->vertex_count);
}
