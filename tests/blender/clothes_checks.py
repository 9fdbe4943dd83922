"""In Blender: Fit Clothes."""

import numpy
from mathutils import Matrix

from stage import Check, arm, coordinates, go_to, in_world, named, run, tube, weights


def dressed_arm():
    """A weighted limb, and a sleeve whose object is scaled and moved."""
    limb, rig = arm()
    run("automatic_weights", limb, rig)
    sleeve = tube("sleeve", 0.16)
    place = Matrix.Translation((1, 2, 3)) @ Matrix.Scale(4, 4)
    sleeve.data.transform(place.inverted())
    sleeve.matrix_world = place
    return limb, sleeve


class Clothes(Check):
    def test_a_sleeve_takes_the_weights_and_bends(self):
        limb, sleeve = dressed_arm()
        self.assert_undone("sleeve", "fit_clothes", sleeve, limb)
        limb, sleeve = named("limb"), named("sleeve")
        self.assert_near(weights(sleeve)["lower"], weights(limb)["lower"], 1e-3)
        self.assert_near(in_world(sleeve, 10), in_world(limb, 10), 0.011)

    def test_shape_keys_follow_the_bodys(self):
        limb, sleeve = dressed_arm()
        limb.shape_key_add(name="Basis")
        key = limb.shape_key_add(name="lean")
        points = coordinates(key.data)
        key.data.foreach_set("co", (points + numpy.outer(points[:, 2], (1, 0, 0))).reshape(-1))
        for _ in range(2):
            run("fit_clothes", sleeve, limb)
        self.assertEqual(sleeve.data.shape_keys.key_blocks.keys(), ["Basis", "lean"])
        key.value = 0.5
        go_to(0)
        self.assertGreater(in_world(sleeve)[:, 0].max(), 1.1)
        self.assert_near(in_world(sleeve), in_world(limb), 0.011)

    def test_mistakes_are_named(self):
        limb, sleeve = dressed_arm()
        self.assert_refused("no Armature modifier", "fit_clothes", limb, sleeve)
        sleeve.location.x += 9
        self.assert_refused("far from the body", "fit_clothes", sleeve, limb)
