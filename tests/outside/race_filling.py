"""Fills the same holes with Seamline and with Open CASCADE's BRepFill_Filling, side by side.

Usage: race_filling.py SEAMLINE

Both are judged alike, from STEP, by Open CASCADE's own evaluation: the widest gap, the sharpest crease and the largest
jump in curvature at the edges that ask for each, and the integral of the squared principal curvatures. Open CASCADE
is given the same levels, and the tolerances that Seamline judges by. Seamline's time is what the fill adds to a check.
"""

import sys
import tempfile
import time
from dataclasses import dataclass
from math import degrees, radians
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakeFilling
from OCP.GeomAbs import GeomAbs_Shape
from OCP.GeomLProp import GeomLProp_SLProps
from OCP.gp import gp_Dir, gp_Pnt, gp_Vec
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.Standard import Standard_Failure
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopoDS import TopoDS, TopoDS_Shape

from distance import to_face
from holes import Hole, in_bodies, in_samples, report
from program import MILLIMETRES, apart, area, faces, parts, read_cad, seamline, size_of, triangulation

PATIENCE = 120
SAMPLES = np.linspace(0.01, 0.99, 25)
# BRepFill_Filling takes the order of a constraint as the number of a GeomAbs_Shape, and refuses its G2, which is 3.
ORDERS = [GeomAbs_Shape.GeomAbs_C0, GeomAbs_Shape.GeomAbs_G1, GeomAbs_Shape.GeomAbs_C1]


@dataclass
class Rim:
    edge: TopoDS_Shape
    face: TopoDS_Shape
    order: int


def local(face: TopoDS_Shape, point: gp_Pnt) -> tuple[gp_Pnt, NDArray[np.float64], NDArray[np.float64]]:
    """The foot of a point, the normal there, and the curvature tensor."""
    surface = BRep_Tool.Surface_s(face)
    uv = ShapeAnalysis_Surface(surface).ValueOfUV(point, 1e-9)
    at, ways = GeomLProp_SLProps(surface, uv.X(), uv.Y(), 2, 1e-9), [gp_Dir(), gp_Dir()]
    normal = np.array(at.Normal().Coord())
    if at.IsUmbilic():
        return at.Value(), normal, at.MeanCurvature() * (np.eye(3) - np.outer(normal, normal))
    at.CurvatureDirections(*ways)
    most, least = (np.outer(way.Coord(), way.Coord()) for way in ways)
    return at.Value(), normal, at.MaxCurvature() * most + at.MinCurvature() * least


def misses(cap: TopoDS_Shape, rims: list[Rim], size: float) -> NDArray[np.float64]:
    """The gap as a share of the size, the crease in degrees, and the jump as a share of the sum."""
    worst = np.zeros(3)
    for rim in rims:
        curve = BRepAdaptor_Curve(TopoDS.Edge(rim.edge))
        for t in curve.FirstParameter() + SAMPLES * (curve.LastParameter() - curve.FirstParameter()):
            point, tangent = gp_Pnt(), gp_Vec()
            curve.D1(t, point, tangent)
            (own, normal, tensor), (other, beside, neighbour) = local(cap, point), local(rim.face, point)
            across = np.cross(beside, tangent.Normalized().Coord())
            bends = [np.sign(normal @ beside) * across @ tensor @ across, across @ neighbour @ across]
            jump = abs(bends[0] - bends[1]) / max(abs(bends[0]) + abs(bends[1]), 0.1 / size)
            figures = [
                own.Distance(other) / size,
                degrees(np.arcsin(min(1.0, float(np.linalg.norm(np.cross(normal, beside)))))),
                jump,
            ]
            worst[: rim.order + 1] = np.maximum(worst, figures)[: rim.order + 1]
    return worst


def bending(cap: TopoDS_Shape) -> float:
    BRepMesh_IncrementalMesh(cap, 2e-5 * size_of(cap), False, 0.05, False)
    surface, total = BRep_Tool.Surface_s(cap), 0.0
    for corners in triangulation(cap):
        at = GeomLProp_SLProps(surface, *corners[:, 3:].mean(axis=0), 2, 1e-9)
        own = np.linalg.norm(np.cross(corners[1, :3] - corners[0, :3], corners[2, :3] - corners[0, :3])) / 2
        total += own * (at.MaxCurvature() ** 2 + at.MinCurvature() ** 2)
    return float(total)


def cells(cap: TopoDS_Shape, rims: list[Rim], size: float, gap: float, seconds: float) -> str:
    worst = misses(cap, rims, size)
    passes = [*(worst <= [gap / size, 0.1, 0.01]), False]
    level = ["apart", "G0", "G1", "G2"][min(passes.index(False), 1 + max(rim.order for rim in rims))]
    return f"{level} | {worst[0]:.0e}, {worst[1]:.2g}°, {100 * worst[2]:.2g}% | {bending(cap):.3g} | {seconds:.2f}"


def theirs(rims: list[Rim], most: int, size: float, gap: float, result: Path) -> None:
    started = time.perf_counter()
    filling = BRepOffsetAPI_MakeFilling(3, 15, 2, False, 1e-5, gap, radians(0.1), 0.01)
    for rim in rims:
        filling.Add(TopoDS.Edge(rim.edge), TopoDS.Face(rim.face), ORDERS[min(rim.order, most)])
    try:
        filling.Build()
    except Standard_Failure:
        return
    seconds = time.perf_counter() - started
    result.write_text(cells(faces(filling.Shape())[0], rims, size, gap, seconds), encoding="utf-8")


def seconds_to_check(text: str, folder: Path) -> float:
    def once() -> float:
        started = time.perf_counter()
        report(text, folder, "--threads", "1")
        return time.perf_counter() - started

    return min(once() for _ in range(3))


def race(hole: Hole, folder: Path) -> str:
    seconds = -seconds_to_check(hole.text, folder) + seconds_to_check(hole.filled(), folder)
    found = report(hole.filled(), folder)
    size, gap = (length * MILLIMETRES[found["units"] or "mm"] for length in (found["size"], found["tolerance"]["gap"]))

    def exported(*arguments: str) -> list[TopoDS_Shape]:
        seamline("export", folder / "scene.toml", "-o", folder / "out.step", *arguments)
        return faces(read_cad(folder / "out.step"))

    alone, others = area(exported("--only", "cap")[0]), exported()
    cap = min(others, key=lambda face: abs(area(face) - alone))
    seams = [seam for seam in found["seams"] if "cap" in seam["faces"] and not seam["inner"]]
    beside = {name: exported("--only", name)[0] for seam in seams for name in seam["faces"] if name != "cap"}
    rims = []
    for edge in parts(cap, TopAbs_EDGE):
        face = next(
            face
            for face in others
            if not face.IsSame(cap) and any(edge.IsSame(own) for own in parts(face, TopAbs_EDGE))
        )
        curve = BRepAdaptor_Curve(TopoDS.Edge(edge))
        middle = curve.Value((curve.FirstParameter() + curve.LastParameter()) / 2)
        name = min(beside, key=lambda name: to_face(middle, beside[name], 1e-5 * size))
        rims.append(Rim(edge, face, min(int(seam["required"][1]) for seam in seams if name in seam["faces"])))
    row, result = [hole.name, cells(cap, rims, size, gap, seconds)], folder / "theirs.txt"
    for most in (2, 1):
        result.write_text("fails | | | ", encoding="utf-8")
        apart(theirs, (rims, most, size, gap, result), PATIENCE)
        row.append(result.read_text(encoding="utf-8"))
    return f"| {' | '.join(row)} |"


if __name__ == "__main__":
    racers = ("Seamline", "Open CASCADE", "The same, asked for G1 at most")
    print("| Hole |", *(f"{racer} | Gap, crease, jump | Bending | s |" for racer in racers))
    with tempfile.TemporaryDirectory() as temporary:
        for each in in_bodies(Path(temporary)) + in_samples(Path(temporary)):
            print(race(each, Path(temporary)))
            sys.stdout.flush()
