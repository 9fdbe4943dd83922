"""The GLBs that we write, under the Khronos validator."""

import unittest

from arms import ELBOW_RING, IDENTITY, LOWER, UPPER, Arm, tube
from harness import DATA, ToolTest, main, needs_data
from validator import validator_errors, validator_found


@needs_data
@unittest.skipUnless(validator_found(), "the npm package gltf-validator is not on NODE_PATH")
class Validity(ToolTest):
    def test_baked_poses_have_no_error(self):
        sources = [*DATA.glob("characters/*.gl*"), *DATA.glob("conformance/**/*.gl*"),
                   *DATA.glob("meshes/spot*.obj")]
        outputs = [self.folder / f"{source.stem}.glb" for source in sources]
        for source, output in zip(sources, outputs):
            self.succeed("pose", source, "-o", output)
        for output, errors in zip(outputs, validator_errors(outputs)):
            self.assertEqual(errors, [], output.name)

    def test_new_weights_add_no_error(self):
        sources = [*DATA.glob("characters/*.gl*"), *DATA.glob("conformance/*Skeletons/*.glb"),
                   *DATA.glob("conformance/*Influences/*.glb"),
                   *DATA.glob("conformance/*Skin*/*.gltf")]
        outputs = [self.folder / f"{source.stem}.glb" for source in sources]
        for index, (source, output) in enumerate(zip(sources, outputs)):
            self.succeed("bind", source, "--max-influences", (4, 9)[index % 2], "-o", output)
        for output, old, new in zip(outputs, validator_errors(sources), validator_errors(outputs)):
            self.assertLessEqual(set(new), set(old), output.name)

    def test_extended_and_mended_skins_and_copied_meshes_have_no_error(self):
        arm = Arm()
        wrist = arm.joint("wrist", LOWER, [0, 0.6, 0], IDENTITY)
        arm.show("Sleeve", arm.add_skin([UPPER]), arm.piece(tube(0, ELBOW_RING), (0, 0)))
        arm.show("Forearm", arm.add_skin([LOWER, wrist]), arm.piece(tube(ELBOW_RING), (0, 0)))
        arm.json["skins"][1]["skeleton"] = LOWER
        arm.show("Spare", arm.add_skin([arm.joint("hook", 0, [3, 0, 0], IDENTITY)]), mesh=1)
        bound = self.folder / "bound.glb"
        report = self.succeed("bind", self.write("arm.glb", arm.glb()), "-o", bound).stdout
        self.assertRegex(report, r"mended binds .*\nadded .*\ncopied ")
        self.assertEqual(validator_errors([bound]), [[]])

    def test_the_generated_character_has_no_error(self):
        self.succeed(self.folder, program="deform-demo")
        self.assertEqual(validator_errors([self.folder / "octopus.glb"]), [[]])


if __name__ == "__main__":
    main()
