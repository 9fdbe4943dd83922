// A C++ host: a smart pointer owns the object, and lambdas give the library its memory.
#include <deform/deform.h>

#include <array>
#include <iostream>
#include <memory>
#include <new>
#include <vector>

namespace {

constexpr std::align_val_t line{64};

using Skin = std::unique_ptr<deform_skin, decltype(&deform_skin_destroy)>;

deform_allocator aligned_new() {
    return {[](size_t size, size_t alignment, void *) {
                return alignment <= 64 ? operator new(size, line, std::nothrow) : nullptr;
            },
            [](void *block, size_t, void *) { operator delete(block, line); }, nullptr};
}

int complain(const deform_error &error) {
    std::cerr << error.message << '\n';
    return 1;
}

} // namespace

int main() {
    constexpr deform_mos_adjustment adjustment = DEFORM_MOS_NO_ADJUSTMENT;
    static_assert(adjustment.scale[2] > 0 && DEFORM_VERSION > 0, "The macros are constants.");

    deform_error error{};
    std::array<float, 32> palette{};
    deform_transform joint = DEFORM_TRANSFORM_IDENTITY;
    for (size_t j = 0; j < 2; j++, joint.translation[1]++) {
        if (deform_transform_to_matrix(&joint, &palette[16 * j], &error)) {
            return complain(error);
        }
    }

    const std::vector<std::array<float, 3>> rest{{{0, 0, 0}}, {{1, 0, 0}}, {{2, 0, 0}}};
    const std::vector<uint32_t> joints{0, 1, 0, 1, 0, 1};
    const std::vector<float> weights{1, 0, 0.5f, 0.5f, 0, 1};
    deform_skin_desc desc{};
    desc.size = sizeof desc;
    desc.vertex_count = 3;
    desc.joint_count = 2;
    desc.rest.positions.data = rest.data();
    desc.influences.per_vertex = 2;
    desc.influences.joints.data = joints.data();
    desc.influences.weights.data = weights.data();
    desc.allocator = aligned_new();
    deform_skin *created = nullptr;
    if (deform_skin_create(&desc, &created, &error)) {
        return complain(error);
    }
    const Skin skin(created, deform_skin_destroy);

    auto posed = rest;
    deform_skin_job job{};
    job.size = sizeof job;
    job.palette = palette.data();
    job.output.positions = {posed.data(), sizeof posed[0]};
    if (deform_skin_evaluate(skin.get(), &job, &error)) {
        return complain(error);
    }
    std::cout << posed[0][1] << ' ' << posed[1][1] << ' ' << posed[2][1] << '\n';
}
