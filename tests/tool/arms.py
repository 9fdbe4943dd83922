"""An arm that tests cut into parts and skins in the ways that exporters do."""

import math

from gltf_maker import Gltf, translation

SIDES = 8
LAST_RING = 16
ELBOW_RING = 8
IDENTITY = translation(0, 0, 0)
UPPER, LOWER = 1, 2  # Nodes. Node 0 is above the rig.


def scaling(x, y, z):
    return (x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0, 0, 0, 0, 1)


def product(a, b):
    return tuple(sum(a[4 * k + i % 4] * b[i - i % 4 + k] for k in range(4)) for i in range(16))


def moved(matrix, point):
    return tuple(sum(matrix[4 * k + r] * x for k, x in enumerate((*point, 1))) for r in range(3))


def about_z(degrees):
    return (0, 0, math.sin(math.radians(degrees / 2)), math.cos(math.radians(degrees / 2)))


def tube(first=0, last=LAST_RING):
    """Rings of radius 0.22 up the Y axis, from 0 to 2."""
    angles = [2 * math.pi * k / SIDES for k in range(SIDES)]
    return [(0.22 * math.sin(a), ring / 8, 0.22 * math.cos(a))
            for ring in range(first, last + 1) for a in angles]


def lower_share(point):
    return min(1, max(0, 2 * point[1] - 1.5))


def bent(point, share=None):
    """Where linear blending has a point when the elbow has turned by 90 degrees."""
    x, y, z = point
    share = lower_share(point) if share is None else share
    return (x + share * (1 - y - x), y + share * (1 + x - y), z)


class Arm(Gltf):
    """A shoulder at the origin and an elbow at y = 1, which clip 0 turns. It has no part yet."""

    def __init__(self):
        super().__init__()
        self.nodes[:] = [{"name": "rig", "children": [UPPER]},
                         {"name": "upper", "children": [LOWER]},
                         {"name": "lower", "translation": [0, 1, 0]}]
        self.json["meshes"] = []
        self.binds = {UPPER: IDENTITY, LOWER: translation(0, -1, 0)}
        self.animate("rotation", [0, 1], [about_z(0), about_z(90)])
        self.json["animations"][0]["channels"][0]["target"]["node"] = LOWER

    def joint(self, name, parent, offset, bind):
        index = self.add("nodes", {"name": name, "translation": offset})
        self.nodes[parent].setdefault("children", []).append(index)
        self.binds[index] = bind
        return index

    def add_skin(self, joints=(UPPER, LOWER), placement=IDENTITY):
        matrices = [product(self.binds[joint], placement) for joint in joints]
        return self.add("skins", {"joints": list(joints),
                                  "inverseBindMatrices": self.accessor(matrices)})

    def piece(self, points, slots=(0, 1), unplacing=IDENTITY, share=lower_share, material=None):
        """A primitive of rings. `slots` are its skin's numbers for the two joints."""
        own = [moved(unplacing, point) for point in points]
        sides = [(v, v - v % SIDES + (v + 1) % SIDES) for v in range(len(points) - SIDES)]
        corners = [[i] for a, b in sides for i in (a, b, b + SIDES, a, b + SIDES, a + SIDES)]
        if unplacing[0] * unplacing[5] * unplacing[10] < 0:
            corners.reverse()
        weights = [(1 - share(point), share(point), 0, 0) for point in points]
        joints = [[slot * (weight != 0) for slot, weight in zip((*slots, 0, 0), row)]
                  for row in weights]
        item = {"indices": self.accessor(corners, "H"), "attributes": {
            "POSITION": self.accessor(own, min=list(map(min, *own)), max=list(map(max, *own))),
            "JOINTS_0": self.accessor(joints, "H"),
            "WEIGHTS_0": self.accessor(weights)}}
        if material:
            item["material"] = self.add("materials", {"name": material})
        return item

    def show(self, name, skin, *primitives, mesh=None):
        if mesh is None:
            mesh = self.add("meshes", {"name": name + "Mesh", "primitives": list(primitives)})
        node = self.add("nodes", {"name": name, "mesh": mesh, "skin": skin})
        self.json["scenes"][0]["nodes"].append(node)
        return self


def whole():
    arm = Arm()
    return arm.show("Arm", arm.add_skin(), arm.piece(tube()))


def two_materials():
    arm = Arm()
    return arm.show("Arm", arm.add_skin(), arm.piece(tube(0, ELBOW_RING), material="Cloth"),
                    arm.piece(tube(ELBOW_RING), material="Skin"))


def two_skins():
    """The second has its joints in another order, and a mirrored space of its own."""
    arm = Arm()
    placement = product(translation(1, 2, 3), scaling(-4, 4, 4))
    unplacing = product(scaling(-0.25, 0.25, 0.25), translation(-1, -2, -3))
    arm.show("Sleeve", arm.add_skin(), arm.piece(tube(0, ELBOW_RING)))
    return arm.show("Forearm", arm.add_skin((LOWER, UPPER), placement),
                    arm.piece(tube(ELBOW_RING), (1, 0), unplacing))


def cut(points):
    """The whole arm's vertices, as the two halves list them."""
    return points[:SIDES * (ELBOW_RING + 1)] + points[SIDES * ELBOW_RING:]
