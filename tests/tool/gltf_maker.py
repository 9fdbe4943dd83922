"""Small glTF files for tests."""

import base64
import json
import struct

COMPONENTS = {"b": 5120, "B": 5121, "h": 5122, "H": 5123, "I": 5125, "f": 5126}
TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
TRIANGLE = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]


def pack(rows, code):
    return b"".join(struct.pack(f"<{len(row)}{code}", *row) for row in rows)


def translation(x, y, z):
    return (1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, y, z, 1)


class Gltf:
    """Starts as one mesh on node 0, whose POSITION is accessor 0."""

    def __init__(self, points=TRIANGLE):
        self.data = b""
        self.attributes = {}
        self.primitive = {"attributes": self.attributes}
        self.nodes = [{"mesh": 0}]
        self.json = {
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0]}],
            "nodes": self.nodes,
            "meshes": [{"primitives": [self.primitive]}],
        }
        bounds = {"min": list(map(min, *points)), "max": list(map(max, *points))}
        self.attributes["POSITION"] = self.accessor(points, **bounds)

    def add(self, array, item):
        self.json.setdefault(array, []).append(item)
        return len(self.json[array]) - 1

    def view(self, data, **members):
        place = {"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data)}
        self.data += data + bytes(-len(data) % 4)
        return self.add("bufferViews", place | members)

    def accessor(self, rows, code="f", stored=True, **members):
        item = {"componentType": COMPONENTS[code], "type": TYPES[len(rows[0])], "count": len(rows)}
        if stored and "bufferView" not in members:
            item["bufferView"] = self.view(pack(rows, code))
        return self.add("accessors", item | members)

    def sparse(self, indices, rows):
        return {
            "count": len(rows),
            "indices": {"bufferView": self.view(bytes(indices)), "componentType": 5121},
            "values": {"bufferView": self.view(pack(rows, "f"))},
        }

    def skin(self, joint_nodes, influences):
        """`influences` has a list of (joint, weight) for each vertex."""
        joints = [self.add("nodes", node) for node in joint_nodes]
        self.json["scenes"][0]["nodes"] += joints
        self.nodes[0]["skin"] = self.add("skins", {"joints": joints})
        for index in range((max(map(len, influences)) + 3) // 4):
            sets = [(pairs[4 * index:] + [(0, 0)] * 4)[:4] for pairs in influences]
            self.attributes[f"JOINTS_{index}"] = self.accessor(
                [[joint for joint, _ in pairs] for pairs in sets], "H")
            self.attributes[f"WEIGHTS_{index}"] = self.accessor(
                [[weight for _, weight in pairs] for pairs in sets])
        return self

    def animate(self, path, times, values, interpolation="LINEAR", name="Move"):
        sampler = {
            "input": self.accessor([[time] for time in times], min=[times[0]], max=[times[-1]]),
            "output": self.accessor(values),
            "interpolation": interpolation,
        }
        channel = {"sampler": 0, "target": {"node": 0, "path": path}}
        self.add("animations", {"name": name, "samplers": [sampler], "channels": [channel]})
        return self

    def text(self, uri=None):
        embedded = "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        buffer = {"byteLength": len(self.data), "uri": uri or embedded}
        return json.dumps({"buffers": [buffer]} | self.json)

    def glb(self):
        text = json.dumps({"buffers": [{"byteLength": len(self.data)}]} | self.json).encode()
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text
        chunks += struct.pack("<I4s", len(self.data), b"BIN") + self.data
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks
