"""Small FBX 7.4 files for tests, as text or binary."""

import struct

TICKS_A_SECOND = 46186158000


class Id(int):
    pass


def record(name, *values, children=()):
    return name, values, list(children)


def properties(values):
    def row(key, value):
        if isinstance(value, (tuple, list)):
            kind = key if key.startswith("Lcl") else "Vector3D"
            return record("P", key, kind, "" if kind == key else "Vector", "A", *map(float, value))
        if isinstance(value, float):
            return record("P", key, "double", "Number", "", value)
        kind = {"RotationOrder": ("enum", ""), "RotationActive": ("bool", "")}
        return record("P", key, *kind.get(key, ("int", "Integer")), "", value)

    return record("Properties70", children=[row(key, value) for key, value in values.items()])


def as_text(item):
    name, values, children = item
    if values and isinstance(values[0], list):
        numbers = values[0]
        return f"{name}: *{len(numbers)} {{\na: {','.join(map(str, numbers))}\n}}\n"
    words = [f'"{value}"' if isinstance(value, str) else str(value) for value in values]
    body = " {\n" + "".join(map(as_text, children)) + "}" if children else ""
    return f"{name}: {', '.join(words)}{body}\n"


def value_bytes(name, value):
    if isinstance(value, str):
        text = "\0\1".join(value.split("::")[::-1]).encode()
        return b"S" + struct.pack("<I", len(text)) + text
    if isinstance(value, list):
        code = {"KeyTime": "q", "KeyValueFloat": "f"}.get(name, "id"[isinstance(value[0], float)])
        data = struct.pack(f"<{len(value)}{code}", *value)
        return code.replace("q", "l").encode() + struct.pack("<3I", len(value), 0, len(data)) + data
    letter, code = {Id: "Lq", int: "Ii", float: "Dd"}[type(value)]
    return letter.encode() + struct.pack("<" + code, value)


def append_binary(data, item):
    name, values, children = item
    start = len(data)
    listed = b"".join(value_bytes(name, value) for value in values)
    data += struct.pack("<3IB", 0, len(values), len(listed), len(name)) + name.encode() + listed
    for child in children:
        append_binary(data, child)
    data += bytes(13 if children else 0)
    struct.pack_into("<I", data, start, len(data))


def floats(rows):
    return [float(value) for row in rows for value in row]


class Fbx:
    """In metres and with Y up, unless `settings` say otherwise. It has one clip, "Take"."""

    def __init__(self, **settings):
        self.settings = {"UpAxis": 1, "UpAxisSign": 1, "FrontAxis": 2, "FrontAxisSign": 1,
                         "CoordAxis": 0, "CoordAxisSign": 1, "UnitScaleFactor": 100.0} | settings
        self.objects, self.links = [], []
        stack = self.add("AnimationStack", "AnimStack::Take", "")
        self.layer = self.add("AnimationLayer", "AnimLayer::Base", "", parent=stack)

    def add(self, kind, name, role, *children, parent=None, slot=None):
        number = Id(1000 + len(self.objects))
        self.objects.append(record(kind, number, name, role,
                                   children=[record("Version", 100), *children]))
        if parent is not None:
            self.link(number, parent, slot)
        return number

    def link(self, child, parent, slot=None):
        ends = ("OP", child, Id(parent), slot) if slot else ("OO", child, Id(parent))
        self.links.append(record("C", *ends))

    def node(self, name, values=None, parent=0, role="LimbNode"):
        listed = properties({"RotationActive": 1} | (values or {}))
        return self.add("Model", "Model::" + name, role, listed, parent=parent)

    def mesh(self, name, points, faces, values=None, parent=0):
        """Returns the node and its geometry."""
        node = self.node(name, values, parent, "Mesh")
        corners = [v for face in faces for v in (*face[:-1], ~face[-1])]
        return node, self.add("Geometry", "Geometry::" + name, "Mesh",
                              record("Vertices", floats(points)),
                              record("PolygonVertexIndex", corners), parent=node)

    def add_layer(self, geometry, kind, values):
        """One value for the whole mesh."""
        used = record("LayerElement", children=[record("Type", kind), record("TypedIndex", 0)])
        self.objects[geometry - 1000][2].extend([
            record(kind, 0, children=[record("MappingInformationType", "AllSame"), values,
                                      record("ReferenceInformationType", "IndexToDirect")]),
            record("Layer", 0, children=[used])])

    def skin(self, geometry, clusters):
        """Each cluster is a bone, its inverse bind, its bind, and a weight by vertex."""
        skin = self.add("Deformer", "Deformer::", "Skin", parent=geometry)
        for bone, inverse_bind, bind, weights in clusters:
            self.link(bone, self.add(
                "Deformer", "SubDeformer::", "Cluster", record("Indexes", list(weights)),
                record("Weights", floats([weights.values()])),
                record("Transform", floats([inverse_bind])),
                record("TransformLink", floats([bind])), parent=skin))

    def blend_shapes(self, geometry, **shapes):
        """Each has a delta by vertex. Returns their channels."""
        deformer = self.add("Deformer", "Deformer::", "BlendShape", parent=geometry)
        channels = []
        for name, deltas in shapes.items():
            channels.append(self.add(
                "Deformer", "SubDeformer::" + name, "BlendShapeChannel",
                record("DeformPercent", 0.0), record("FullWeights", [100.0]), parent=deformer))
            self.shape(channels[-1], name, deltas)
        return channels

    def shape(self, channel, name, deltas):
        self.add("Geometry", "Geometry::" + name, "Shape", record("Indexes", list(deltas)),
                 record("Vertices", floats(deltas.values())),
                 record("Normals", [0.0] * 3 * len(deltas)), parent=channel)

    def animate(self, target, slot, keys):
        """`keys` has a row of values for each time."""
        axes = ["d|DeformPercent"] if slot == "DeformPercent" else ["d|X", "d|Y", "d|Z"]
        group = self.add("AnimationCurveNode", "AnimCurveNode::", "",
                         properties(dict.fromkeys(axes, 0.0)), parent=self.layer)
        self.link(group, target, slot)
        for axis, values in zip(axes, zip(*keys.values())):
            self.add("AnimationCurve", "AnimCurve::", "",
                     record("KeyTime", [round(time * TICKS_A_SECOND) for time in keys]),
                     record("KeyValueFloat", floats([values])), parent=group, slot=axis)

    def records(self):
        return [record("FBXHeaderExtension", children=[record("FBXVersion", 7400)]),
                record("GlobalSettings", children=[properties(self.settings)]),
                record("Objects", children=self.objects),
                record("Connections", children=self.links)]

    def text(self):
        return "; FBX 7.4.0 project file\n" + "".join(map(as_text, self.records()))

    def binary(self):
        data = bytearray(b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", 7400))
        for item in self.records():
            append_binary(data, item)
        return bytes(data + bytes(13))
