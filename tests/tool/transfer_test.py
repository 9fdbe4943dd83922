"""deform transfer: clothes for a generated arm, and for real characters."""

import json
import math
import unittest

from arms import (ELBOW_RING, LOWER, SIDES, Arm, about_z, bent, tube, two_materials, two_skins,
                  whole)
from gltf_maker import Gltf
from harness import (DATA, ToolTest, main, needs_data, obj_faces, obj_vectors, read_glb,
                     solid_png)
from validator import validator_errors, validator_found

LIGHTS = "KHR_lights_punctual"
SLEEVE = [(1.05 * x, y, 1.05 * z) for x, y, z in tube(2, 14)]
QUADS = [(v, v - v % SIDES + (v + 1) % SIDES) for v in range(len(SLEEVE) - SIDES)]
QUADS = [(a, b, b + SIDES, a + SIDES) for a, b in QUADS]
BENT = [bent(point) for point in SLEEVE]


def sleeve_obj(scale=1, shift=0):
    return "".join([*(f"v {scale * x + shift} {scale * y} {scale * z}\n" for x, y, z in SLEEVE),
                    *("f " + " ".join(str(v + 1) for v in quad) + "\n" for quad in QUADS)])


def with_texture(model, primitive, count, colour):
    image = model.add("images", {"bufferView": model.view(solid_png(*colour)),
                                 "mimeType": "image/png"})
    texture = model.add("textures", {"source": image, "sampler": model.add("samplers", {})})
    primitive["material"] = model.add("materials", {
        "name": str(colour), "doubleSided": True, "emissiveTexture": {"index": texture}})
    primitive["attributes"]["TEXCOORD_0"] = model.accessor([(v / 256, 1) for v in range(count)])


def sleeve_gltf():
    """Stored mirrored, halved and lower, which its node undoes."""
    model = Gltf([(-x / 2, y / 2 - 1, z / 2) for x, y, z in SLEEVE])
    model.nodes[0] |= {"name": "Sleeve", "scale": [-2, 2, 2], "translation": [0, 2, 0]}
    model.primitive["indices"] = model.accessor(
        [[v] for a, b, c, d in QUADS for v in (a, c, b, a, d, c)], "H")
    return model


def add_target(model, mesh, name, deltas):
    item = model.json["meshes"][mesh]
    bounds = {"min": list(map(min, *deltas)), "max": list(map(max, *deltas))}
    item["primitives"][0].setdefault("targets", []).append(
        {"POSITION": model.accessor(deltas, **bounds)})
    item.setdefault("extras", {"targetNames": []})["targetNames"].append(name)


def key_weights(model, node, times, values, interpolation):
    clip = model.json["animations"][0]
    clip["channels"].append({"sampler": len(clip["samplers"]),
                             "target": {"node": node, "path": "weights"}})
    clip["samplers"].append({
        "input": model.accessor([[time] for time in times], min=times[:1], max=times[-1:]),
        "output": model.accessor([[value] for value in values]), "interpolation": interpolation})


def morphing_arm():
    """Two halves that both have 'lean'. Only the lower has 'lift', and keys of its own for it."""
    arm = Arm()
    halves = tube(0, ELBOW_RING), tube(ELBOW_RING)
    for mesh, points in enumerate(halves):
        arm.show(f"Half{mesh}", arm.add_skin(), arm.piece(points))
        add_target(arm, mesh, "lean", [(y, 0, 0) for _, y, _ in points])
    add_target(arm, 1, "lift", [(0, 0, y - 1) for _, y, _ in halves[1]])
    add_target(arm, 1, "nail", [(0, y == 2, 0) for _, y, _ in halves[1]])
    key_weights(arm, 3, [0, 2], [0, 1], "LINEAR")
    key_weights(arm, 4, [0, 0.5], [0, 0, 0, 0.5, 0.25, 0], "STEP")
    return arm


def staged_arm():
    """With custom properties, and the second of two cameras and of two lights."""
    arm = whole()
    arm.json["cameras"] = [{"type": "perspective", "perspective": {"yfov": angle, "znear": 1}}
                           for angle in (1, 0.5)]
    arm.json["extensionsUsed"] = [LIGHTS]
    arm.json["extensions"] = {LIGHTS: {"lights": [{"type": "point"}, {"type": "directional"}]}}
    arm.nodes[0] |= {"camera": 1, "extensions": {LIGHTS: {"light": 1}}}
    arm.nodes[LOWER]["extras"] = {"socket": "shield"}
    return arm


class Transfer(ToolTest):
    def transfer(self, garment, body, *options):
        if not hasattr(garment, "exists"):
            garment = (self.write("sleeve.obj", garment) if isinstance(garment, str)
                       else self.write("sleeve.glb", garment.glb()))
        body = body if hasattr(body, "exists") else self.write("arm.glb", body.glb())
        dressed = self.folder / f"dressed{len(list(self.folder.iterdir()))}.glb"
        self.report = self.succeed("transfer", garment, "--from", body, *options, "-o",
                                   dressed).stdout
        return dressed

    def at(self, path, time):
        return self.pose(path, "--clip", 0, "--time", time)


class Generated(Transfer):
    def test_a_sleeve_bends_with_a_body_of_any_parts(self):
        for body in whole(), two_materials(), two_skins():
            self.assert_points(self.at(self.transfer(sleeve_obj(), body), 1), BENT, 1e-5)
            self.assertIn("matched        104 vertices", self.report)

    def test_a_garment_made_on_either_pose_fits(self):
        arm = whole()
        arm.nodes[LOWER]["rotation"] = about_z(90)
        self.assert_points(self.at(self.transfer(sleeve_obj(), arm), 1), BENT, 1e-5)
        self.assertIn("bind pose", self.report)
        bent_sleeve = self.out.rename(self.folder / "bent.obj")
        straight = self.at(self.transfer(bent_sleeve, arm), 0)
        self.assertIn("own pose", self.report)
        self.assert_points(straight[-2 * SIDES:], SLEEVE[-2 * SIDES:], 1e-5)

    def test_a_nodes_transform_goes_into_the_vertices_and_the_winding(self):
        self.assert_points(self.at(self.transfer(sleeve_gltf(), whole()), 1), BENT, 1e-5)
        self.assertEqual(obj_faces(self.out)[0], QUADS[0][:3])

    def textured(self, *options):
        garment, arm = sleeve_gltf(), whole()
        with_texture(garment, garment.primitive, len(SLEEVE), (255, 0, 0))
        with_texture(arm, arm.json["meshes"][0]["primitives"][0], len(tube()), (0, 0, 255))
        return self.transfer(garment, arm, *options)

    def test_each_mesh_keeps_its_own_texture(self):
        for options, colours in (((), [(255, 0, 0)]),
                                 (["--keep-body"], [(0, 0, 255), (255, 0, 0)])):
            document, data = read_glb(self.textured(*options))
            self.assertEqual(len(document["images"]), len(colours))
            for mesh, colour in zip(document["meshes"], colours, strict=True):
                look = document["materials"][mesh["primitives"][0]["material"]]
                texture = document["textures"][look["emissiveTexture"]["index"]]
                view = document["bufferViews"][document["images"][texture["source"]]["bufferView"]]
                self.assertEqual(data[view["byteOffset"]:][:view["byteLength"]], solid_png(*colour))
                self.assertIn("TEXCOORD_0", mesh["primitives"][0]["attributes"])

    def test_targets_and_their_keys_are_carried_by_name(self):
        dressed = self.transfer(sleeve_obj(), morphing_arm())
        self.assertEqual(read_glb(dressed)[0]["meshes"][0]["extras"]["targetNames"],
                         ["lean", "lift"])
        expected = [bent((x + 0.5 * y, y, z + 0.25 * max(y - 1, 0))) for x, y, z in SLEEVE]
        self.assert_points(self.at(dressed, 1), expected, 1e-5)

    def test_a_garments_own_target_takes_the_place_of_the_bodys(self):
        garment = sleeve_gltf()
        add_target(garment, 0, "lift", [(0, 0, 1)] * len(SLEEVE))
        expected = [bent((x + 0.5 * y, y, z + 0.25 * 2)) for x, y, z in SLEEVE]
        self.assert_points(self.at(self.transfer(garment, morphing_arm()), 1), expected, 1e-5)

    def test_extras_stay_and_cameras_and_lights_go_with_the_body(self):
        sleeve = sleeve_gltf()
        sleeve.nodes[0]["extras"] = {"price": 3}
        alone, _ = read_glb(self.transfer(sleeve, staged_arm()))
        both, _ = read_glb(self.transfer(sleeve, staged_arm(), "--keep-body"))
        for document in alone, both:
            self.assertEqual(document["nodes"][LOWER]["extras"], {"socket": "shield"})
            self.assertEqual(document["nodes"][-1]["extras"], {"price": 3})
        self.assertFalse({"cameras", "extensions", "extensionsUsed"} & alone.keys())
        stage = both["nodes"][0]
        self.assertEqual(both["cameras"][stage["camera"]]["perspective"]["yfov"], 0.5)
        self.assertEqual(both["extensions"][LIGHTS]["lights"][stage["extensions"][LIGHTS]["light"]],
                         {"type": "directional"})
        self.assertEqual(both["extensionsUsed"], [LIGHTS])

    def test_options_choose_the_parts_and_the_influences(self):
        rigid = [bent(point, point[1] > 1) for point in SLEEVE]
        found = self.at(self.transfer(sleeve_obj(), whole(), "--max-influences", 1), 1)
        self.assert_points(found[:6 * SIDES] + found[7 * SIDES:],
                           rigid[:6 * SIDES] + rigid[7 * SIDES:], 1e-5)
        found = self.at(self.transfer(sleeve_obj(), two_materials(), "--body", "Cloth"), 1)
        self.assert_points(found[-SIDES:], [bent(point, 0.5) for point in SLEEVE[-SIDES:]], 1e-3)

    def test_mistakes_are_named(self):
        body = self.write("arm.glb", whole().glb())
        plain = self.write("plain.obj", sleeve_obj())
        for words, text, options in (
                ("fits when scaled by 0.01", sleeve_obj(100), ["--from", body]),
                ("fits when scaled by 1000", sleeve_obj(0.001), ["--from", body]),
                ("far from the body", sleeve_obj(shift=5), ["--from", body]),
                ("no skinned mesh", sleeve_obj(), ["--from", plain]),
                ("'Hat' matches no", sleeve_obj(), ["--from", body, "--body", "Hat"]),
                ("--from is missing", sleeve_obj(), [])):
            self.assert_refused(words, self.write("bad.obj", text), *options, command="transfer",
                                output="out.glb")
        self.assert_refused("is an input", plain, "--from", self.folder / "out.glb",
                            command="transfer", output="out.glb")
        self.assert_points(self.at(self.transfer(sleeve_obj(100), body, "--scale", 0.01), 1), BENT,
                           1e-5)

    @unittest.skipUnless(validator_found(), "the npm package gltf-validator is not on NODE_PATH")
    def test_the_files_are_valid(self):
        apart = whole()
        apart.nodes[1].pop("children")
        apart.json["scenes"][0]["nodes"].append(LOWER)
        files = [self.textured(), self.textured("--keep-body"), self.transfer(sleeve_obj(), apart),
                 self.transfer(sleeve_obj(), morphing_arm(), "--keep-body"),
                 self.transfer(sleeve_obj(), staged_arm(), "--keep-body"),
                 self.transfer(sleeve_obj(), two_skins(), "--max-influences", 9)]
        self.assertEqual(validator_errors(files), [[]] * len(files))


class WithoutAFile(ToolTest):
    """A garment with no skeleton, in rigs and as a wrap."""

    def setUp(self):
        super().setUp()
        self.sleeve = self.write("sleeve.obj", sleeve_obj())
        self.body = self.write("arm.glb", whole().glb())
        self.wrap = {"module": "wrap", "cage": "arm.glb", "driver": "skin", "painted": True}

    def rig(self, *nodes, **keys):
        return self.write("rig.json", json.dumps({"deform_rig": 1, "nodes": nodes, **keys}))

    def result(self, *arguments):
        self.succeed(*arguments, "--clip", "Move", "--time", 1, "-o", self.out)
        return obj_vectors(self.out)

    def test_a_rig_transfers_before_its_nodes(self):
        self.write("arm.glb", morphing_arm().glb())
        self.write("sleeve.obj", sleeve_obj(100))
        rig = self.rig({"module": "morph"}, {"module": "skin"},
                       transfer={"from": "arm.glb", "scale": 0.01})
        expected = [bent((x + 0.5 * y, y, z + 0.25 * max(y - 1, 0))) for x, y, z in SLEEVE]
        self.assert_points(self.result("run", rig, self.sleeve), expected, 1e-5)

    def test_a_cage_moves_by_its_own_weights(self):
        """They turn all of it with the elbow, as automatic weights would not."""
        arm = Arm()
        arm.show("Arm", arm.add_skin(), arm.piece(tube(), share=lambda point: 1))
        self.write("arm.glb", arm.glb())
        expected = [bent(point, 1) for point in SLEEVE]
        self.assert_points(self.result("wrap", self.sleeve, "--cage", self.body), expected, 1e-4)
        self.assert_points(self.result("run", self.rig(self.wrap), self.sleeve), expected, 1e-4)

    def test_the_driver_chooses_the_cages_method(self):
        def elbow_width(driver):
            points = self.result("run", self.rig(self.wrap | {"driver": driver}), self.sleeve)
            return math.dist(points[6 * SIDES + 2], points[6 * SIDES + 6])
        self.assertGreater(elbow_width("dqs"), 1.15 * elbow_width("skin"))

    def test_mistakes_are_named(self):
        for words, node, keys in (
                ("has no clip", self.wrap | {"cage": "sleeve.obj"}, {}),
                ("'driver' is 'mos'", self.wrap | {"driver": "mos"}, {}),
                ("'scale' is not positive", self.wrap, {"from": "arm.glb", "scale": -1}),
                ("'from'", self.wrap, {"scale": 1})):
            rig = self.rig(node, **({"transfer": keys} if keys else {}))
            self.assert_refused(words, rig, self.sleeve, command="run")
        self.assert_refused("'deform transfer' first", self.body, "--rig", self.rig(self.wrap),
                            command="bake", output="out.glb")
        self.assert_refused("not both", self.sleeve, "--cage", self.body, "--posed", self.body,
                            "--clip", 0, command="wrap")


@needs_data
class Real(Transfer):
    def test_a_skirt_does_not_tear_between_the_legs(self):
        dressed = self.transfer(DATA / "faults/skirt.obj", DATA / "characters/human.glb")
        rest = self.pose(dressed)
        edges = {frozenset((face[k - 1], face[k])) for face in obj_faces(self.out)
                 for k in range(3)}
        for time, limit in (1, 6), (2, 4), (3, 4):
            posed = self.at(dressed, time)
            stretches = sorted(math.dist(posed[a], posed[b]) / math.dist(rest[a], rest[b])
                               for a, b in edges)
            self.assertLess(stretches[int(0.999 * len(stretches))], limit)
            self.assertGreater(max(map(math.dist, posed, rest)), 0.05)

    def test_characters_get_their_own_weights_back(self):
        for name in "knight", "horse", "hero":
            source = DATA / f"cast/{name}.glb"
            expected = self.at(source, 0.4)
            size = math.dist(list(map(min, *expected)), list(map(max, *expected)))
            rest = self.folder / "rest.glb"
            self.succeed("pose", source, "-o", rest)
            dressed = self.transfer(rest, source)
            errors = list(map(math.dist, self.at(dressed, 0.4), expected))
            self.assertLess(sum(errors) / len(errors), 0.003 * size, name)


if __name__ == "__main__":
    main()
