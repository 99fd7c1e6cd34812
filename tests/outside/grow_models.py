"""How the time and memory of `export` to STL grow with the faces of a CAD file. Usage: grow_models.py SEAMLINE

Open CASCADE writes each model at two sizes. The figures are those of the whole process, on one thread.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform as Transform
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakePrism
from OCP.gp import gp_Ax2, gp_Circ, gp_Dir, gp_Pln, gp_Pnt, gp_Trsf, gp_Vec
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopoDS import TopoDS, TopoDS_Compound, TopoDS_Shape

from program import faces, parts, write_cad

COUNTS = (1000, 10_000)
TOLERANCE = "0.01"
RUNS = 9
# The distance between holes or blocks, and how many make a row.
PITCH, ROW = 10, 50
# Nearly its 26, so that the counts divide.
FACES_A_BLOCK = 25


def plate(count: int) -> TopoDS_Shape:
    """One solid, two of whose faces have all the holes."""
    face = BRepBuilderAPI_MakeFace(gp_Pln(), -PITCH, PITCH * ROW, -PITCH, PITCH * count / ROW).Face()
    for k in range(count):
        circle = gp_Circ(gp_Ax2(gp_Pnt(PITCH * (k % ROW), PITCH * (k // ROW), 0), gp_Dir(0, 0, -1)), 3)
        BRep_Builder().Add(face, BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(circle).Edge()).Wire())
    return BRepPrimAPI_MakePrism(face, gp_Vec(0, 0, 5)).Shape()


def blocks(count: int) -> TopoDS_Shape:
    """Rounded blocks, each with faces of its own."""
    box = BRepPrimAPI_MakeBox(6, 7, 8).Shape()
    rounded, compound = BRepFilletAPI_MakeFillet(box), TopoDS_Compound()
    for edge in parts(box, TopAbs_EDGE):
        rounded.Add(1, TopoDS.Edge(edge))
    BRep_Builder().MakeCompound(compound)
    for k in range(count // FACES_A_BLOCK):
        shift = gp_Trsf()
        shift.SetTranslation(gp_Vec(PITCH * (k % ROW), PITCH * (k // ROW), 0))
        BRep_Builder().Add(compound, Transform(rounded.Shape(), shift, True).Shape())
    return compound


def cost(path: Path) -> tuple[float, float]:
    """Seconds and MiB. GNU time starts the program, since a child of this process would count its memory."""
    export = [sys.argv[1], "export", str(path), "-o", str(path.with_suffix(".stl")), "--tolerance", TOLERANCE]
    started = time.perf_counter()
    done = subprocess.run(["time", "-f", "%M", *export, "--threads", "1"], check=True, capture_output=True)
    return time.perf_counter() - started, int(done.stderr.split()[-1]) / 1024


def grow(make: Callable[[int], TopoDS_Shape], path: Path) -> None:
    shapes = [make(count) for count in COUNTS]
    paths = [path.with_stem(f"{path.stem}-{count}") for count in COUNTS]
    for shape, each in zip(shapes, paths, strict=True):
        write_cad(shape, each)
    # The sizes take turns, and the median counts: a short run finds a quiet moment more often than a long one.
    costs = np.median([[cost(each) for each in paths] for _ in range(RUNS)], axis=0)
    rows = [(len(faces(shape)), *each) for shape, each in zip(shapes, costs, strict=True)]
    for row in rows:
        print("{:12} {:6} faces {:7.3f} s {:5.0f} MiB".format(path.name, *row))
    ratios = (large / small for small, large in zip(*rows, strict=True))
    print("{:12} {:6.1f} times {:7.1f}   {:5.1f}".format(path.name, *ratios))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for make in (plate, blocks):
            for extension in ("step", "igs"):
                grow(make, Path(folder, f"{make.__name__}.{extension}"))


if __name__ == "__main__":
    main()
