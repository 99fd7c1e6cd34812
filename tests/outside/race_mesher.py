"""Meshes a file with Seamline and with Open CASCADE's BRepMesh, side by side, on one thread each.

Usage: race_mesher.py SEAMLINE FILE

Seamline's time includes finding the seams. Both errors are measured against Open CASCADE's own surfaces, at the
middles of every triangle and its sides.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from OCP.BRep import BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Pnt, gp_Pnt2d
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.TopoDS import TopoDS_Shape

from program import faces, read_cad, seamline, triangulation

# Triangles, by their corners, each as x, y, z, u, v.
Triangles = NDArray[np.float64]
PROBES = np.array([[3, 3, 0], [0, 3, 3], [3, 0, 3], [2, 2, 2]]) / 6
# So wide that only distance counts.
ANGLE = 3.0
RUNS = 21


def read_obj(path: Path) -> list[Triangles]:
    rows: dict[str, list[list[float]]] = {"v": [], "vt": []}
    groups: list[list[list[list[float]]]] = []
    for kind, *words in map(str.split, path.read_text(encoding="utf-8").splitlines()):
        if kind in rows:
            rows[kind].append([float(word) for word in words])
        elif kind == "g":
            groups.append([])
        elif kind == "f":
            corners = [[int(index) - 1 for index in word.split("/")] for word in words]
            groups[-1].append([rows["v"][v] + rows["vt"][vt][:2] for v, vt, _ in corners])
    return [np.array(group) for group in groups]


def error(face: TopoDS_Shape, triangles: Triangles) -> float:
    surface, worst = ShapeAnalysis_Surface(BRep_Tool.Surface_s(face)), 0.0
    for x, y, z, u, v in (PROBES @ triangles).reshape(-1, 5):
        point = gp_Pnt(x, y, z)
        if surface.Value(u, v).Distance(point) > worst:
            worst = max(worst, surface.Value(surface.NextValueOfUV(gp_Pnt2d(u, v), point, 1e-9)).Distance(point))
    return worst


def main() -> None:
    file = Path(sys.argv[2])
    tolerance = 1e-4 * seamline("check", file)["size"]
    with tempfile.TemporaryDirectory() as name:
        cad, obj = Path(name) / "model.igs", Path(name) / "model.obj"
        seamline("export", file, "-o", cad)
        shape, theirs, ours = read_cad(cad), [], []
        for _ in range(RUNS):
            BRepTools.Clean_s(shape)
            started = time.perf_counter()
            BRepMesh_IncrementalMesh(shape, tolerance, False, ANGLE, False)
            theirs.append(time.perf_counter() - started)
            ours.append(
                seamline("export", file, "-o", obj, "--uv", "--tolerance", tolerance, "--threads", 1)["seconds"]
            )
        meshes = {"Open CASCADE": [triangulation(face) for face in faces(shape)], "Seamline": read_obj(obj)}
    seconds = {"Open CASCADE": min(theirs), "Seamline": min(run["seams"] + run["mesh"] for run in ours)}
    counts = {who: sum(map(len, mesh)) for who, mesh in meshes.items()}
    for who, mesh in meshes.items():
        worst = max(map(error, faces(shape), mesh)) / tolerance
        print(f"{who}: {counts[who]} triangles in {1e3 * seconds[who]:.2f} ms, error {worst:.2f} of the tolerance")
    share, speed = counts["Seamline"] / counts["Open CASCADE"], seconds["Open CASCADE"] / seconds["Seamline"]
    print(f"{share:.2f} of the triangles, {speed:.0f} times as fast")
    print(f"Of its time, Seamline spends on the seams {1e3 * min(run['seams'] for run in ours):.2f} ms")


if __name__ == "__main__":
    main()
