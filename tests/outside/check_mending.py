"""Open CASCADE measures the STEP files that `stitch` writes.

Usage: check_mending.py SEAMLINE [LEVEL [FILE...]]

With no FILE it takes a few samples, which must be wholly mended. Otherwise it reports the creases that are left, and
requires only that no harm is done. Each file is compared with Seamline's export of it as it was, which has the same
faces in the same order.
"""

import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Curve2d, BRepAdaptor_Surface
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepLProp import BRepLProp_SLProps
from OCP.BRepTools import BRepTools
from OCP.GeomAbs import GeomAbs_BezierSurface
from OCP.gp import gp_Pnt2d
from OCP.IntTools import IntTools_FClass2d
from OCP.TopAbs import TopAbs_EDGE, TopAbs_IN, TopAbs_REVERSED, TopAbs_SOLID
from OCP.TopoDS import TopoDS, TopoDS_Shape

from program import faces, meshed_mass, parts, read_cad, require, sample, seamline, size_of

WHOLLY = ["car-panel-alias.igs", "hull-kcs-occt.igs", "mouse-cover-onshape.step", "u-joint-ashlar-inch.step"]
TANGENT, MEANT = 0.1, 5.0
SHARES = np.linspace(0.002, 0.998, 101)
# A face may have 1.5 times its bending, and this much more: that of a square that turns through six degrees.
SLIGHT_BENDING = 0.01


def is_free_form(face: TopoDS_Shape) -> bool:
    return bool(BRepAdaptor_Surface(face).GetType().value >= GeomAbs_BezierSurface.value)


def normals(edge: TopoDS_Shape, face: TopoDS_Shape) -> list[tuple[float, ...]]:
    curve, at = BRepAdaptor_Curve2d(edge, face), BRepLProp_SLProps(BRepAdaptor_Surface(face), 1, 1e-12)
    found, sign = [], -1 if face.Orientation() == TopAbs_REVERSED else 1
    for share in SHARES:
        at.SetParameters(*curve.Value((1 - share) * curve.FirstParameter() + share * curve.LastParameter()).Coord())
        found.append(at.Normal().XYZ().Multiplied(sign).Coord() if at.IsNormalDefined() else (0.0, 0.0, 0.0))
    return found


def creases(shape: TopoDS_Shape) -> list[float]:
    """The largest angle in degrees along each edge of two faces, of which one is free-form."""
    owners: dict[int, list[tuple[TopoDS_Shape, TopoDS_Shape]]] = {}
    for face in faces(shape):
        for edge in parts(face, TopAbs_EDGE):
            owners.setdefault(hash(edge), []).append((TopoDS.Edge(edge), face))
    angles = []
    for uses in owners.values():
        if len(uses) == 2 and any(is_free_form(face) for _, face in uses):
            a, b = (np.array(normals(edge, face)) for edge, face in uses)
            angles.append(float(np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=1), (a * b).sum(1)).max())))
    return angles


def bending(face: TopoDS_Shape, cells: int = 40) -> float:
    """The integral of the squares of the principal curvatures."""
    at, inside = BRepLProp_SLProps(BRepAdaptor_Surface(face), 2, 1e-12), IntTools_FClass2d(face, 1e-9)
    u0, u1, v0, v1 = BRepTools.UVBounds_s(face)
    shares, total = (np.arange(cells) + 0.5) / cells, 0.0
    for u in u0 + (u1 - u0) * shares:
        for v in v0 + (v1 - v0) * shares:
            at.SetParameters(u, v)
            if inside.Perform(gp_Pnt2d(u, v)) == TopAbs_IN and at.IsCurvatureDefined():
                total += (at.MaxCurvature() ** 2 + at.MinCurvature() ** 2) * at.D1U().Crossed(at.D1V()).Magnitude()
    return float(total * (u1 - u0) * (v1 - v0) / cells**2)


@dataclass
class Figures:
    is_valid: bool
    solids: int
    area: float
    creases: int
    bendings: list[float]

    @staticmethod
    def of(path: Path) -> "Figures":
        shape = read_cad(path)
        return Figures(
            BRepCheck_Analyzer(shape).IsValid(),
            len(parts(shape, TopAbs_SOLID)),
            meshed_mass(shape, 10 * size_of(shape))[0],
            sum(TANGENT < angle <= MEANT for angle in creases(shape)),
            [bending(face) if is_free_form(face) else 0.0 for face in faces(shape)],
        )


def check(path: Path, level: str, folder: Path, is_wholly: bool) -> None:
    plain, mended = folder / "plain.step", folder / "mended.step"
    seamline("export", path, "-o", plain)
    terms = [level, "--within", str(MEANT), "--free-form", "--json"]
    commands = [["stitch", path, "--elevate", "--partial", "-o", mended, "--all"], ["check", mended, "--require"]]
    runs = [subprocess.run([sys.argv[1], *map(str, command), *terms], capture_output=True) for command in commands]
    stitched, checked = (json.loads(run.stdout) for run in runs)
    require(stitched["ok"] == checked["ok"], f"{path.name}: `check` agrees with `stitch`")
    before, after = Figures.of(plain), Figures.of(mended)
    require(after.is_valid >= before.is_valid and after.solids >= before.solids, f"{path.name} is as sound as it was")
    require(abs(after.area / before.area - 1) < 0.005, f"{path.name} has its area")
    growth = max(
        (new - SLIGHT_BENDING) / max(old, 1e-12) for old, new in zip(before.bendings, after.bendings, strict=True)
    )
    require(growth <= 1.5, f"{path.name}: no face has over {max(growth, 1):.2f} times its bending")
    is_mended = stitched["ok"] and after.creases == 0
    require(is_mended or not is_wholly, f"{path.name} has {after.creases} creases left of {before.creases}")


def main() -> None:
    named = [Path(name) for name in sys.argv[3:]]
    paths = named or [path for name in WHOLLY if (path := sample(f"cad/{name}"))]
    with tempfile.TemporaryDirectory() as folder:
        for path in paths:
            check(path, sys.argv[2] if named else "G1", Path(folder), is_wholly=not named)


if __name__ == "__main__":
    main()
