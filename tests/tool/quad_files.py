"""One quad as PLY, STL and Collada."""

import struct

QUAD = [(0, 0, 0), (1, 0, 0.5), (1, 2, 0), (0, 3, 1)]


def ply(encoding, points, ending="\n"):
    header = ["ply", f"format {encoding} 1.0", "comment a test", f"element vertex {len(points)}",
              *(f"property float {axis}" for axis in "xyz"), "element face 1",
              "property list uchar int vertex_indices", "end_header", ""]
    if encoding == "ascii":
        rows = [" ".join(map(str, point)) for point in points] + ["4 3 2 1 0", ""]
        return (ending.join(header) + ending.join(rows)).encode()
    order = "<" if "little" in encoding else ">"
    body = b"".join(struct.pack(order + "3f", *point) for point in points)
    return ending.join(header).encode() + body + struct.pack(order + "B4i", 4, 3, 2, 1, 0)


def stl_text():
    facets = "".join("facet normal 0 0 0\nouter loop\n" +
                     "".join("vertex %g %g %g\n" % QUAD[v] for v in face) + "endloop\nendfacet\n"
                     for face in ((0, 1, 2), (0, 2, 3)))
    return f"solid quad\n{facets}endsolid quad\n"


def stl_binary():
    facets = [struct.pack("<12fH", 0, 0, 1, *(x for v in face for x in QUAD[v]), 0)
              for face in ((0, 1, 2), (0, 2, 3))]
    return b"solid, though binary".ljust(80) + struct.pack("<I", 2) + b"".join(facets)


COLLADA = """<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit meter="0.5"/><up_axis>Z_UP</up_axis></asset>
<library_geometries><geometry id="quad"><mesh>
<source id="p"><float_array id="a" count="12"> 0 0 0 1 0 0.5 1 2 0 0 3 1</float_array>
<technique_common><accessor source="#a" count="4" stride="3"><param name="X" type="float"/>
<param name="Y" type="float"/><param name="Z" type="float"/></accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<polylist count="1"><input semantic="VERTEX" source="#v" offset="0"/><vcount>4</vcount>
<p>0 1 2 3</p></polylist></mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="s"><node id="n"><translate> 4 0 0</translate>
<instance_geometry url="#quad"/></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene></COLLADA>
"""
