"""Seamline meshes hard solids that Open CASCADE makes. Usage: check_solids.py SEAMLINE [FIRST_SEED COUNT [FOLDER]]

Each solid is written as STEP or IGES, and counts if Open CASCADE reads that back valid, with its area and volume. A
FOLDER keeps the files, and a later run takes them from there.
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import asdict, dataclass
from itertools import count, islice
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import trimesh
from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopoDS import TopoDS_Shape

from program import area, parts, read_cad, require, write_cad
from solids import solid

FIRST_SEED, COUNT = 0, 150
# Open CASCADE hangs on some shapes, and crashes on others, so each is made in a process of its own.
PATIENCE = 10
# As shares of a solid's size. The default is a thousandth.
TOLERANCES = (None, 1e-4)
LEAST_RIGHT = 0.995


@dataclass
class Case:
    """A file, and Open CASCADE's figures of its solid."""

    name: str
    size: float
    area: float
    volume: float


def volume(shape: TopoDS_Shape) -> float:
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties, 1e-9)
    return float(properties.Mass())


def make(seed: int, folder: Path) -> None:
    """Writes the solid of a seed and its figures, if it counts."""
    try:
        kind, shape = solid(seed)
    except Exception:  # Each of Open CASCADE's errors has a class of its own.
        return
    if shape.IsNull() or not parts(shape, TopAbs_SOLID) or not BRepCheck_Analyzer(shape).IsValid():
        return
    bounds = Bnd_Box()
    BRepBndLib.AddOptimal_s(shape, bounds, False)
    form = ("solid.step", "solid.igs", "faces.igs")[seed % 3]
    case = Case(f"{seed}-{kind}-{form}", bounds.SquareExtent() ** 0.5, area(shape), volume(shape))
    write_cad(shape, folder / case.name, as_solid=form.startswith("solid"))
    back = read_cad(folder / case.name)
    is_same = abs(area(back) / case.area - 1) < 1e-4 and abs(volume(back) - case.volume) < 1e-3 * case.volume
    if is_same and BRepCheck_Analyzer(back).IsValid():
        (folder / f"{seed}.json").write_text(json.dumps(asdict(case)), encoding="utf-8")


def case_of(seed: int, folder: Path) -> Case | None:
    figures = folder / f"{seed}.json"
    if not figures.exists():
        figures.write_text("null", encoding="utf-8")
        maker = get_context("fork").Process(target=make, args=(seed, folder))
        maker.start()
        maker.join(PATIENCE)
        maker.kill()
    known = json.loads(figures.read_text(encoding="utf-8"))
    return Case(**known) if known else None


def read_ply(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """The positions and the triangles, which keep apart the vertices of faces that only touch."""
    mesh = trimesh.load_mesh(path, process=False)
    return np.array(mesh.vertices), np.array(mesh.faces, dtype=np.int64)


def faults(case: Case, tolerance: float | None, folder: Path) -> tuple[list[str], bool]:
    """What is wrong with its mesh, and whether Seamline said that anything is."""
    output = folder / "mesh.ply"
    density = [] if tolerance is None else ["--tolerance", str(tolerance * case.size)]
    command = [sys.argv[1], "export", str(folder / case.name), "-o", str(output), "--json", *density]
    done = subprocess.run(command, capture_output=True, check=False, timeout=20)
    if done.returncode != 0:
        return [f"exit {done.returncode}"], done.returncode in (1, 2)
    report = json.loads(done.stdout)
    positions, triangles = read_ply(output)
    a, b, c = (positions[triangles[:, k]] - positions[0] for k in range(3))
    normals = np.cross(b - a, c - a)
    starts, ends = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    forth, back = np.sort(starts * len(positions) + ends), np.sort(ends * len(positions) + starts)
    area_error = np.linalg.norm(normals, axis=1).sum() / 2 / case.area - 1
    volume_error = (a * normals).sum() / 6 / case.volume - 1
    # A mesh within its tolerance may miss the volume of a layer that thick, but never the most of a thin wall.
    allowed = 0.02 if tolerance is None else min(tolerance * case.size * case.area / case.volume, 0.25)
    found = {
        "not closed": not (report["closed"] and (forth == back).all() and (np.diff(forth) > 0).all()),
        "incomplete": not report["complete"],
        f"area {area_error:+.2%}": abs(area_error) > (0.02 if tolerance is None else 0.01),
        f"volume {volume_error:+.2%}": abs(volume_error) > allowed,
    }
    return [fault for fault, holds in found.items() if holds], not (report["complete"] and report["closed"])


def main() -> None:
    first, wanted = map(int, sys.argv[2:4]) if sys.argv[2:] else (FIRST_SEED, COUNT)
    verdicts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(sys.argv[4] if sys.argv[4:] else temporary)
        for case in islice(filter(None, (case_of(seed, folder) for seed in count(first))), wanted):
            runs = [faults(case, tolerance, folder) for tolerance in TOLERANCES]
            warnings = [is_said for found, is_said in runs if found]
            verdict = "right" if not warnings else "wrong with a warning" if all(warnings) else "wrong in silence"
            verdicts[verdict] += 1
            if warnings:
                print(f"{case.name} is {verdict}: {[found for found, _ in runs]}", flush=True)
    holds = verdicts["right"] >= LEAST_RIGHT * wanted and not verdicts["wrong in silence"]
    require(holds, f"of {wanted} solids from seed {first}: {dict(verdicts)}")


if __name__ == "__main__":
    main()
