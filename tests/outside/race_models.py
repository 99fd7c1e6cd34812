"""Turns STEP files into meshes with Seamline and with Open CASCADE, side by side, on one thread each.

Usage: race_models.py SEAMLINE

SEAMLINE_SAMPLES names the folder of other people's files. Seamline's time is that of its whole `export` command, from
the start of the process to the STL on disk. Open CASCADE's is that of reading and meshing, in a running process.
"""

import json
import os
import tempfile
import time
from pathlib import Path

from OCP.BRep import BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.TopLoc import TopLoc_Location

from program import MILLIMETRES, faces, read_cad, seamline

# So wide that only distance counts.
ANGLE = 3.0
RUNS = 2


def theirs(file: Path, tolerance: float) -> tuple[float, int]:
    started = time.perf_counter()
    shape = read_cad(file)
    BRepMesh_IncrementalMesh(shape, tolerance, False, ANGLE, False)
    seconds = time.perf_counter() - started
    meshes = (BRep_Tool.Triangulation_s(face, TopLoc_Location()) for face in faces(shape))
    return seconds, sum(mesh.NbTriangles() for mesh in meshes if mesh is not None)


def ours(file: Path, tolerance: float, output: Path) -> tuple[float, int]:
    started = time.perf_counter()
    done = seamline("export", file, "-o", output, "--tolerance", tolerance, "--threads", 1)
    return time.perf_counter() - started, done["triangles"]


def main() -> None:
    samples = Path(os.environ["SEAMLINE_SAMPLES"], "cad")
    references = json.loads((samples / "reference.json").read_text(encoding="utf-8"))
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for file in sorted(samples.glob("*.step")):
            tolerance = 1e-4 * references[file.name]["size"]
            own = tolerance / MILLIMETRES[seamline("check", file)["units"]]
            runs = [(ours(file, own, Path(folder, "mesh.stl")), theirs(file, tolerance)) for _ in range(RUNS)]
            rows.append([*min(run[0] for run in runs), *min(run[1] for run in runs)])
            print("{:36} {:7.3f} s {:7} triangles; Open CASCADE {:7.3f} s {:7}".format(file.name, *rows[-1]))
    seconds, triangles, their_seconds, their_triangles = map(sum, zip(*rows, strict=True))
    print(f"Seamline: {triangles} triangles in {seconds:.2f} s")
    print(f"Open CASCADE: {their_triangles} triangles in {their_seconds:.2f} s")
    print(f"{triangles / their_triangles:.2f} of the triangles, {their_seconds / seconds:.1f} times as fast")


if __name__ == "__main__":
    main()
