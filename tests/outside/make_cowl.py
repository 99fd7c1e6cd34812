"""Makes examples/cowl.step: six patches that crease slightly, on a block with a bore through two of their seams.

Usage: make_cowl.py SEAMLINE OUT.step
"""

import math
import re
import sys
import tempfile
from pathlib import Path

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Splitter
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_Sewing
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder
from OCP.collections import Array2_gp_Pnt, List_TopoDS_Shape
from OCP.Geom import Geom_BezierSurface
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopoDS import TopoDS_Shape

from program import parts, seamline, size_of, write_cad

XS, YS = [-66.0, -20.0, 22.0, 66.0], [-42.0, 0.0, 42.0]
# By how many degrees the patches after each inner line fall away from those before it.
CREASES_X, CREASES_Y = {-20.0: 2.5, 22.0: 1.5}, {0.0: 2.0}


def heights(breaks: list[float], creases: dict[float, float], radius: float, span: int) -> list[tuple[float, float]]:
    """The Bézier points of one span of a parabola with some creases."""
    start, end = breaks[span : span + 2]
    third = (end - start) / 3

    def height(x: float) -> float:
        return -(x**2) / (2 * radius) - sum(math.radians(by) * max(x - at, 0) for at, by in creases.items())

    def slope(x: float) -> float:
        return -x / radius - sum(math.radians(by) for at, by in creases.items() if at <= start)

    inner = [(start + third, height(start) + third * slope(start)), (end - third, height(end) - third * slope(end))]
    return [(start, height(start)), *inner, (end, height(end))]


def top() -> TopoDS_Shape:
    sewing = BRepBuilderAPI_Sewing(1e-6)
    for along in range(3):
        for across in range(2):
            net = Array2_gp_Pnt(1, 4, 1, 4)
            for i, (x, own) in enumerate(heights(XS, CREASES_X, 170, along), 1):
                for j, (y, other) in enumerate(heights(YS, CREASES_Y, 70, across), 1):
                    net.SetValue(i, j, gp_Pnt(x, y, 32 + own + other))
            sewing.Add(BRepBuilderAPI_MakeFace(Geom_BezierSurface(net), 1e-7).Face())
    sewing.Perform()
    return sewing.SewedShape()


def listed(shape: TopoDS_Shape) -> List_TopoDS_Shape:
    shapes = List_TopoDS_Shape()
    shapes.Append(shape)
    return shapes


def main() -> None:
    splitter = BRepAlgoAPI_Splitter()
    splitter.SetArguments(listed(BRepPrimAPI_MakeBox(gp_Pnt(-60, -36, 0), gp_Pnt(60, 36, 200)).Shape()))
    splitter.SetTools(listed(top()))
    splitter.Build()
    block = min(parts(splitter.Shape(), TopAbs_SOLID), key=size_of)
    bore = BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(26, 3, -1), gp_Dir(0, 0, 1)), 11, 60).Shape()
    with tempfile.TemporaryDirectory() as folder:
        write_cad(BRepAlgoAPI_Cut(block, bore).Shape(), Path(folder, "cowl.step"))
        seamline("export", Path(folder, "cowl.step"), "-o", sys.argv[2])
    written = Path(sys.argv[2])
    written.write_text(re.sub(r"Open CASCADE STEP translator [0-9. ]*", "cowl", written.read_text()))


if __name__ == "__main__":
    main()
