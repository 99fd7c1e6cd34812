"""Seamline meshes hard solids that Open CASCADE makes. Usage: check_solids.py SEAMLINE [FIRST_SEED COUNT [FOLDER]]

Each solid is written as STEP or IGES, and counts if Open CASCADE reads that back valid, with its area and volume. A
FOLDER keeps the files, and a later run takes them from there.
"""

import json
import math
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import asdict, dataclass
from itertools import count, islice
from pathlib import Path

import numpy as np
import trimesh
from numpy.typing import NDArray
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.TopAbs import TopAbs_SOLID

from program import apart, area, mass, meshed_mass, parts, read_cad, require, size_of, volume, write_cad
from solids import solid

FIRST_SEED, COUNT = 0, 150
PATIENCE = 10
# As shares of a solid's size. The default is a thousandth.
TOLERANCES = (None, 1e-4)
# The share that may be wrong with a warning, rounded up to whole solids. Open CASCADE calls some broken ones valid,
# such as seed 13, whose second shell is one loose face.
MOST_WRONG = 0.005


@dataclass
class Case:
    """A file, and Open CASCADE's figures of its solid."""

    name: str
    size: float
    area: float
    volume: float


def make(seed: int, folder: Path) -> None:
    """Writes the solid of a seed and its figures, if it counts."""
    try:
        kind, shape = solid(seed)
    except Exception:  # Each of Open CASCADE's errors has a class of its own.
        return
    if shape.IsNull() or not parts(shape, TopAbs_SOLID) or not BRepCheck_Analyzer(shape).IsValid():
        return
    form = ("solid.step", "solid.igs", "faces.igs")[seed % 3]
    case = Case(f"{seed}-{kind}-{form}", size_of(shape), area(shape), volume(shape))
    write_cad(shape, folder / case.name, as_solid=form.startswith("solid"))
    back = read_cad(folder / case.name)
    is_same = abs(area(back) / case.area - 1) < 1e-4 and abs(volume(back) - case.volume) < 1e-3 * case.volume
    if is_same and BRepCheck_Analyzer(back).IsValid():
        (folder / f"{seed}.json").write_text(json.dumps(asdict(case)), encoding="utf-8")


def case_of(seed: int, folder: Path) -> Case | None:
    figures = folder / f"{seed}.json"
    if not figures.exists():
        figures.write_text("null", encoding="utf-8")
        apart(make, (seed, folder), PATIENCE)
    known = json.loads(figures.read_text(encoding="utf-8"))
    return Case(**known) if known else None


def read_ply(path: Path) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """The positions and the triangles, which keep apart the vertices of faces that only touch."""
    mesh = trimesh.load_mesh(path, process=False)
    return np.array(mesh.vertices), np.array(mesh.faces, dtype=np.int64)


def misses(found: tuple[float, float], right: tuple[float, float], tolerance: float | None) -> list[str]:
    """A mesh within a tolerance may miss the volume of a layer that thick, but never most of a thin wall."""
    allowed = (0.02, 0.02) if tolerance is None else (0.01, min(tolerance * right[0] / right[1], 0.25))
    errors = (own / other - 1 for own, other in zip(found, right, strict=True))
    figures = zip(("area", "volume"), errors, allowed, strict=True)
    return [f"{name} {error:+.2%}" for name, error, most in figures if abs(error) > most]


def faults(case: Case, share: float | None, folder: Path) -> tuple[list[str], bool]:
    """What is wrong with its mesh, and whether Seamline said that anything is."""
    output = folder / "mesh.ply"
    tolerance = share and share * case.size
    density = [] if tolerance is None else ["--tolerance", str(tolerance)]
    command = [sys.argv[1], "export", str(folder / case.name), "-o", str(output), "--json", *density]
    done = subprocess.run(command, capture_output=True, check=False, timeout=20)
    if done.returncode != 0:
        return [f"exit {done.returncode}"], done.returncode in (1, 2)
    report = json.loads(done.stdout)
    positions, triangles = read_ply(output)
    starts, ends = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    forth, back = np.sort(starts * len(positions) + ends), np.sort(ends * len(positions) + starts)
    is_closed = report["closed"] and (forth == back).all() and (np.diff(forth) > 0).all()
    own = mass(positions[triangles])
    found = misses(own, (case.area, case.volume), tolerance)
    if found and not misses(own, meshed_mass(read_cad(folder / case.name), case.size), tolerance):
        found = []
    found += ["not closed"] * (not is_closed) + ["incomplete"] * (not report["complete"])
    return found, not (report["complete"] and report["closed"])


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
    holds = wanted - verdicts["right"] <= math.ceil(MOST_WRONG * wanted) and not verdicts["wrong in silence"]
    require(holds, f"of {wanted} solids from seed {first}: {dict(verdicts)}")


if __name__ == "__main__":
    main()
