"""glTF's extensions for motion, instances, visibility, textures and avatars."""

import base64

from arm_harness import BENT, ArmTest
from arms import LOWER, about_z, bent, tube, whole
from gltf_maker import TRIANGLE, Gltf
from harness import DECODERS, main, png_bytes, read_glb

RED_AND_BLUE_WEBP = base64.b64decode("UklGRh4AAABXRUJQVlA4TBEAAAAvAQAAAA8Q87//8x8OMqL/AQA=")


def declare(model, name, required=True):
    for key in ("extensionsUsed", "extensionsRequired")[:1 + required]:
        model.json[key] = [name]
    return model


def point_at(model, *pointers):
    """Joins the model's clips into one, whose channels have these pointers."""
    samplers = [clip["samplers"][0] for clip in model.json["animations"]]
    channels = [{"sampler": index, "target": {
        "path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": pointer}}}}
        for index, pointer in enumerate(pointers)]
    model.json["animations"] = [{"samplers": samplers, "channels": channels}]
    return declare(model, "KHR_animation_pointer")


def morphing():
    """The weights of its three targets are the x, y and z of vertex 0."""
    model = Gltf()
    model.primitive["targets"] = [{"POSITION": model.accessor([axis] * 3)}
                                  for axis in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
    model.json["meshes"][0]["weights"] = [0, 0, 7]
    return model


def instanced(model, **rows):
    attributes = {key: model.accessor(values) for key, values in rows.items()}
    model.nodes[0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": attributes}}
    return declare(model, "EXT_mesh_gpu_instancing")


class Pointers(ArmTest):
    def test_a_joint_turns_whether_it_is_required_or_only_used(self):
        arm = point_at(whole(), f"/nodes/{LOWER}/rotation")
        for _ in range(2):
            found = self.pose(self.file(arm), *BENT, "--strict")
            self.assert_points(found, list(map(bent, tube())))
            self.assert_points(self.pose(self.bind(arm), *BENT)[-1:], [bent(tube()[-1])])
            arm.json.pop("extensionsRequired", None)

    def test_all_weights_of_a_node_or_a_mesh(self):
        for pointer in ("/nodes/0/weights", "/meshes/0/weights"):
            model = morphing().animate("", [0, 2], [[0]] * 3 + [[2], [4], [6]])
            path = self.file(point_at(model, pointer))
            self.assert_points(self.pose(path, *BENT)[:1], [(1, 2, 3)])

    def test_single_weights_keep_their_own_keys_and_interpolation(self):
        model = morphing().animate("", [0, 1], [[0], [1]], "STEP")
        model.animate("", [0, 2], [[0], [0], [0], [0], [8], [0]], "CUBICSPLINE")
        path = self.file(point_at(model, "/nodes/0/weights/0", "/nodes/0/weights/1"))
        for time in (0.3, 0.999, 1, 1.7):
            eased = 8 * (time / 2) ** 2 * (3 - time)
            self.assert_points(self.pose(path, "--clip", 0, "--time", time)[:1],
                               [(time >= 1, eased, 7)], 0.01)

    def test_other_pointers(self):
        for pointer, words in {"/materials/0/alphaCutoff": "^$", "/nodes/0/weights/3": "weight 3",
                               "/nodes/9/scale": "out of range",
                               "/nodes/0/matrix": "not played"}.items():
            model = point_at(morphing().animate("", [0], [[1]]), pointer)
            self.assertRegex(self.succeed("info", self.file(model)).stderr, words)


class Nodes(ArmTest):
    def test_instances_lie_in_their_node_s_space(self):
        model = instanced(Gltf(), TRANSLATION=[(5, 0, 0), (10, 0, 0), (15, 0, 0)],
                          ROTATION=[about_z(0), about_z(90), about_z(0)],
                          SCALE=[(1, 1, 1), (2, 1, 1), (1, 1, 1)])
        model.nodes[0]["scale"] = [1, 3, 1]
        found = self.pose(self.file(model), "--strict")
        self.assert_points(found[1::3], [(6, 0, 0), (10, 6, 0), (16, 0, 0)], 1e-5)
        self.succeed("pose", self.file(model), "-o", self.folder / "out.glb")
        self.assertNotIn("extensionsRequired", read_glb(self.folder / "out.glb")[0])
        self.assert_points(self.pose(self.folder / "out.glb"), found)

    def test_instances_share_a_clip_s_morph_weights(self):
        model = instanced(morphing(), TRANSLATION=[(10, 0, 0), (20, 0, 0)])
        model.animate("weights", [0], [[1], [2], [3]])
        self.assert_points(self.pose(self.file(model), *BENT)[::3], [(11, 2, 3), (21, 2, 3)])

    def test_bad_instances_are_refused(self):
        model = instanced(Gltf(), TRANSLATION=TRIANGLE, SCALE=TRIANGLE[:2])
        self.assert_refused("differ in count", self.file(model))
        model.json["accessors"][1] = {"componentType": 5126, "type": "VEC3", "count": 1_000_000}
        self.assert_refused("past the limit", self.file(model))

    def test_a_hidden_node_hides_all_below_it(self):
        model = declare(Gltf(), "KHR_node_visibility")
        model.nodes[0]["children"] = [1]
        model.nodes += [{"mesh": 0, "children": [2]}, {"mesh": 0}]
        model.nodes[2]["extensions"] = {"KHR_node_visibility": {"visible": True}}
        for members, count in (({}, 9), ({"visible": False}, 3)):
            model.nodes[1]["extensions"] = {"KHR_node_visibility": members}
            self.assertEqual(len(self.pose(self.file(model), "--strict")), count)

    def test_a_hidden_part_stays_hidden_in_what_is_written(self):
        arm = declare(whole(), "KHR_node_visibility")
        arm.nodes[0]["children"].append(arm.add("nodes", {
            "mesh": 0, "extensions": {"KHR_node_visibility": {"visible": False}}}))
        for command in ("pose", "bind", "bake"):
            self.succeed(command, self.file(arm), "-o", self.folder / "out.glb")
            self.assertEqual(len(self.pose(self.folder / "out.glb")), len(tube()), command)


class Others(ArmTest):
    def test_one_warning_names_those_that_may_move_vertices(self):
        model = Gltf()
        model.json["extensionsUsed"] = ["KHR_materials_ior", "VRMC_materials_mtoon", "MSFT_lod",
                                        "VRMC_springBone"]
        said = self.succeed("pose", self.file(model), "-o", self.out).stderr
        self.assertRegex(said, r"^warning: .* 2 extensions .*\(MSFT_lod, VRMC_springBone\)\n$")
        self.assert_refused("--strict refuses", self.file(model), "--strict")
        self.assert_refused("needs the extension MSFT_lod", self.file(declare(model, "MSFT_lod")))

    def test_an_avatar_stays_one(self):
        arm = declare(whole(), "VRMC_vrm", required=False)
        arm.json["extensions"] = {"VRMC_vrm": {"humanoid": {"humanBones": {"hips": {"node": 1}}}}}
        output = self.folder / "out.vrm"
        said = self.succeed("bind", self.write("in.vrm", arm.glb()), "-o", output).stderr
        for key in ("extensions", "extensionsUsed", "nodes"):
            self.assertEqual(read_glb(output)[0][key], arm.json[key])
        self.assertNotIn("no VRM data", said)
        self.assertIn("no VRM data", self.succeed("bind", self.file(whole()), "-o", output).stderr)

    def drawn(self, image, texture):
        model = declare(Gltf(), "EXT_texture_webp")
        model.attributes["TEXCOORD_0"] = model.accessor([point[:2] for point in TRIANGLE])
        model.json |= {"images": [{"bufferView": model.view(image)}], "textures": [texture]}
        model.primitive["material"] = model.add(
            "materials", {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}})
        picture = self.folder / "out.png"
        said = self.succeed("pose", self.file(model), "--size", "32x32", "-o", picture).stderr
        return said, picture.read_bytes()

    def test_a_webp_texture_is_drawn_as_the_same_png_is(self):
        texture = {"extensions": {"EXT_texture_webp": {"source": 0}}}
        found = self.drawn(RED_AND_BLUE_WEBP, texture)
        if "WEBP" not in DECODERS:
            self.assertIn("libwebp-dev", found[0])
            return
        self.assertEqual(found, self.drawn(png_bytes([[(255, 0, 0), (0, 0, 255)]]), {"source": 0}))
        self.assertIn("damaged", self.drawn(RED_AND_BLUE_WEBP[:-8], texture)[0])
        huge = RED_AND_BLUE_WEBP[:21] + b"\xff\xff\xff\x0f" + RED_AND_BLUE_WEBP[25:]
        self.assertIn("past the limit", self.drawn(huge, texture)[0])


if __name__ == "__main__":
    main()
