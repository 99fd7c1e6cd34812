"""Holds Seamline's mass, sections and comparisons to closed forms, and to Open CASCADE.

Usage: check_review.py SEAMLINE [FILE…]

Open CASCADE makes trimmed solids whose figures have closed forms, on analytic surfaces and on B-splines. The files
are among the samples that SEAMLINE_SAMPLES names; with none, ten are taken.
"""

import json
import sys
import tempfile
from collections.abc import Iterator
from math import asin, hypot, pi, sqrt
from pathlib import Path
from typing import NamedTuple

from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Section
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_NurbsConvert
from OCP.BRepGProp import BRepGProp
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakeHalfSpace,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.gp import gp_Ax2, gp_Dir, gp_Pln, gp_Pnt
from OCP.GProp import GProp_GProps
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopoDS import TopoDS_Shape

from program import MILLIMETRES, area, parts, read_cad, require, sample, seamline, write_cad

SAMPLES = [
    "as1-assembly-occt.step",
    "block-nx9.step",
    "cam-acis.igs",
    "car-panel-alias.igs",
    "hull-dtmb-occt.igs",
    "impeller-psstep.step",
    "mouse-cover-onshape.step",
    "nist-ctc05-ap242.step",
    "pen-grip-solidworks.step",
    "pump-housing-proe.step",
]
# How far through a sample's box its planes are. No face is likely to lie there.
SHARE = 0.4637


class Known(NamedTuple):
    name: str
    shape: TopoDS_Shape
    area: float
    volume: float
    # A plane, with the length and the area of its section.
    cut: tuple[str, float, float]


def below(shape: TopoDS_Shape, normal: tuple[float, float, float], level: float) -> TopoDS_Shape:
    plane = gp_Pln(*normal, -level)
    inside = gp_Pnt(*(factor * (level - 100) for factor in normal))
    half = BRepPrimAPI_MakeHalfSpace(BRepBuilderAPI_MakeFace(plane).Face(), inside).Solid()
    return BRepAlgoAPI_Common(shape, half).Shape()


def known() -> Iterator[Known]:
    ball = BRepPrimAPI_MakeSphere(10.0).Shape()
    yield Known("ball", ball, 400 * pi, 4000 * pi / 3, ("x+2y+2z=18", 16 * pi, 64 * pi))
    # The plane is aslant, and passes near a pole.
    cut = below(ball, (0.0, 0.8, 0.6), 5.9)
    height = 15.9
    surface, volume = 20 * pi * height + pi * (100 - 5.9**2), pi * height**2 * (30 - height) / 3
    yield Known("cut ball", cut, surface, volume, ("4y+3z=-30", 16 * pi, 64 * pi))
    drill = BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(-12, 0, -16), gp_Dir(3, 0, 4)), 6.0, 40.0).Shape()
    bead = BRepAlgoAPI_Cut(ball, drill).Shape()
    yield Known("bead", bead, 32 * pi * 16, pi * 16**3 / 6, ("3x+4z=0", 32 * pi, 64 * pi))
    cone = BRepPrimAPI_MakeCone(3.0, 0.0, 4.0).Shape()
    yield Known("cone", cone, 24 * pi, 12 * pi, ("x=0", 16.0, 12.0))
    yield Known(
        "half cone", below(cone, (0.6, -0.8, 0.0), 0.0), 12 * pi + 12, 6 * pi, ("z=2", 1.5 * pi + 3, 1.125 * pi)
    )
    torus = BRepPrimAPI_MakeTorus(5.0, 3.0).Shape()
    # This plane touches it twice, and cuts it in Villarceau's circles.
    crescents = 4 * (25 * asin(0.6) + 12)
    yield Known("torus", torus, 60 * pi**2, 90 * pi**2, ("-3x+4z=0", 20 * pi, crescents))
    angle, half = asin(1 / 3), sqrt(8)
    surface = 10 * pi * (3 * (pi + 2 * angle) + 2 * half)
    volume = 10 * pi * (9 * (pi / 2 + angle) + half)
    yield Known("cut torus", below(torus, (0.0, 0.0, 1.0), 1.0), surface, volume, ("z=1", 20 * pi, 20 * pi * half))


def near(found: float, expected: float, share: float) -> bool:
    return abs(found - expected) <= share * abs(expected)


def check_known(case: Known, shape: TopoDS_Shape, kind: str, path: Path) -> None:
    write_cad(shape, path)
    found = seamline("check", path)
    misses = [found["area"] / case.area - 1, found["volume"] / case.volume - 1]
    require(max(map(abs, misses)) < 1e-6, f"the {kind} {case.name} has its area and volume, to {hypot(*misses):.0e}")
    plane, length, within = case.cut
    [cut] = seamline("section", path, "--plane", plane)["sections"]
    misses = [cut["length"] / length - 1, cut["area"] / within - 1]
    require(max(map(abs, misses)) < 1e-4, f"and its section at {plane}, to {hypot(*misses):.0e}")


def length_of(shape: TopoDS_Shape) -> float:
    properties = GProp_GProps()
    BRepGProp.LinearProperties_s(shape, properties)
    return float(properties.Mass())


def planes_through(bounds: list[list[float]]) -> Iterator[tuple[str, float, gp_Pln]]:
    """Each axis, with a level and its plane."""
    for k, axis in enumerate("xyz"):
        level = bounds[0][k] + SHARE * (bounds[1][k] - bounds[0][k])
        yield axis, level, gp_Pln(*(float(k == other) for other in range(3)), -level)


def check_sample(path: Path, folder: Path) -> None:
    reference = json.loads(path.with_name("reference.json").read_text(encoding="utf-8"))[path.name]
    found, shape = seamline("check", path), read_cad(path)
    unit = MILLIMETRES[found["units"]]
    for axis, level, plane in planes_through(reference["bounds"]):
        curves = folder / "curves.igs"
        [cut] = seamline("section", path, "--plane", f"{axis}={level / unit}", "-o", curves)["sections"]
        # Where two parts touch, each has its own curve.
        solids = parts(shape, TopAbs_SOLID)
        length = sum(length_of(BRepAlgoAPI_Section(own, plane).Shape()) for own in solids or [shape])
        require(near(cut["length"] * unit, length, 1e-3), f"{path.name} has a section of {length:.6g} mm in {axis}")
        require(near(length_of(read_cad(curves)), length, 1e-3), "and so has its IGES")
        if solids:
            face = BRepBuilderAPI_MakeFace(plane).Face()
            within = sum(area(BRepAlgoAPI_Common(solid, face).Shape()) for solid in solids)
            require(near(cut["area"] * unit**2, within, 1e-3), f"and {within:.6g} mm² within it")
    tolerance, mesh = 2e-4 * found["size"], folder / "mesh.stl"
    seamline("export", path, "-o", mesh, "--tolerance", tolerance)
    share = seamline("compare", path, mesh)["max"] / tolerance
    require(0.3 < share <= 1, f"and is {share:.2f} of the tolerance from its own STL")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for case in known():
            check_known(case, case.shape, "analytic", Path(folder, "known.step"))
            check_known(case, BRepBuilderAPI_NurbsConvert(case.shape).Shape(), "B-spline", Path(folder, "known.step"))
        if samples := sample("cad"):
            for name in sys.argv[2:] or SAMPLES:
                check_sample(samples / name, Path(folder))


if __name__ == "__main__":
    main()
