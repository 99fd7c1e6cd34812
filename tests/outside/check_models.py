"""Seamline reads other people's CAD files as Open CASCADE does. Usage: check_models.py SEAMLINE [PART_OF_NAME...]

SEAMLINE_SAMPLES names a folder whose `cad` has the files, and `reference.json` with Open CASCADE's figures of each.
"""

import json
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from OCP.TopAbs import TopAbs_SOLID

from distance import Triangles, from_faces, to_faces
from program import MILLIMETRES, area, faces, meshed_mass, parts, read_cad, require, sample, seamline, size_of

TOLERANCE = 1e-4
# The longest side of a shaped mesh, as a share of the size.
LONGEST = 0.02
# The angles, in degrees, at which the reference tells creases and tangent seams from those between.
CREASE, TANGENT = 1.0, 0.05
# The figures that each kind of doubt in the reference touches.
DOUBTS = {
    "of the area": {"area", "volume"},
    "box differs": {"area", "box", "lengths", "surfaces"},
    "sewing tolerance": {"lengths"},
    "on top of others": {"area", "volume", "lengths"},
}
# Each tip of this wing is two flat halves. Open CASCADE leaves one pair open, and sews the other as a crease.
WRONG_IN_REFERENCE = {"wing-openvsp.step": {"lengths"}}
# Open CASCADE's usual rule leaves this volume 1% low. This is what its Gauss-Kronrod rule gives.
VOLUMES = {"turbine-passage-ansa.step": 2058914.6}


def read_stl(path: Path) -> Triangles:
    record = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])
    return np.frombuffer(path.read_bytes()[84:], dtype=record)["corners"].astype(np.float64)


def is_closed(triangles: Triangles, may_touch: bool) -> bool:
    """Whether each side has its reverse, when corners are one that have the same coordinates."""
    numbers = np.unique(triangles.reshape(-1, 3) + 0.0, axis=0, return_inverse=True)[1].reshape(-1, 3)
    starts, ends, count = numbers.ravel(), np.roll(numbers, -1, axis=1).ravel(), numbers.max() + 1
    forth, back = np.sort(starts * count + ends), np.sort(ends * count + starts)
    return bool((forth == back).all() and (starts != ends).all() and (may_touch or (np.diff(forth) > 0).all()))


def seam_lengths(report: Any, unit: float) -> dict[str, float]:
    """By the largest angle along each edge. An untrimmed B-spline lists an edge span by span."""
    edges = defaultdict(list)
    for seam in report["seams"]:
        sides = sorted((face, seam[side].rsplit(".")[-1]) for face, side in zip(seam["faces"], "ab", strict=True))
        if not seam["inner"]:
            edges[tuple(sides)].append(seam)
    lengths = dict.fromkeys(("crease", "between", "tangent"), 0.0)
    for seams in edges.values():
        angle = max(seam["angle"] for seam in seams)
        kind = "crease" if angle > CREASE else "tangent" if angle < TANGENT else "between"
        lengths[kind] += unit * sum(seam["length"] for seam in seams)
    return lengths


def check_figures(file: Path, reference: Any, doubted: set[str], folder: Path) -> tuple[Any, float, Triangles]:
    """Returns the report of the seams, the millimetres in its unit, and the mesh in millimetres."""
    report = seamline("check", file)
    unit, tolerance = MILLIMETRES[report["units"]], TOLERANCE * reference["size"]
    done = seamline("export", file, "-o", folder / "mesh.stl", "--tolerance", tolerance / unit)
    mesh = read_stl(folder / "mesh.stl") * unit
    a, b, c = (mesh[:, k] - mesh[0, 0] for k in range(3))
    normals = np.cross(b - a, c - a)
    errors = {
        "area": abs(np.linalg.norm(normals, axis=1).sum() / 2 / reference["area"] - 1) / 0.005,
        "box": np.abs([mesh.min((0, 1)), mesh.max((0, 1))] - np.array(reference["bounds"])).max() / (3 * tolerance),
    }
    if reference["volume"] is not None:
        require(done["closed"] and is_closed(mesh, reference["solids"] > 1), f"{file.name} gives a closed mesh")
        volume = VOLUMES.get(file.name, reference["volume"])
        errors["volume"] = abs((a * normals).sum() / 6 - volume) / (reference["area"] * tolerance)
    ours, theirs = seam_lengths(report, unit), reference["lengths"]
    pairs = [(ours["crease"], theirs["crease"]), [each["tangent"] + each["between"] for each in (ours, theirs)]]
    errors["lengths"] = max(abs(own - other) / (0.02 * other + tolerance) for own, other in pairs)
    shares = {figure: round(float(error), 2) for figure, error in errors.items() if figure not in doubted}
    holds = report["complete"] and done["complete"] and all(share <= 1 for share in shares.values())
    require(holds, f"{file.name} is complete, and uses these shares of what is allowed: {shares}")
    return report, unit, mesh


def check_error(file: Path, mesh: Triangles, tolerance: float, widest_gap: float) -> None:
    """An edge cannot lie on two faces that are apart, so the widest gap is allowed besides."""
    all_faces = faces(read_cad(file))
    allowed = tolerance + (widest_gap if widest_gap > tolerance / 2 else 0)
    errors = to_faces(mesh, all_faces, tolerance), from_faces(all_faces, mesh, allowed)
    forth, back = (error / tolerance for error in errors)
    claim = f"{file.name}: the mesh is {forth:.2f} tolerances from the faces, and they {back:.2f} from it"
    require(max(errors) <= allowed, claim)


def check_shape(file: Path, longest: float, is_solid: bool, folder: Path) -> None:
    done = seamline("export", file, "-o", folder / "mesh.ply", "--max-edge", longest)
    mesh = trimesh.load_mesh(folder / "mesh.ply", process=False)
    thin = (mesh.face_angles.min(axis=1) < np.radians(15)).mean()
    is_sound = done["complete"] and (mesh.is_watertight or not is_solid)
    holds = is_sound and mesh.edges_unique_length.max() <= longest and thin < 0.05
    require(holds, f"{file.name} has a sound mesh with short sides, of which {thin:.1%} is thin")


def check_export(file: Path, report: Any, unit: float, folder: Path) -> None:
    output = folder / "exact.step"
    done = seamline("export", file, "-o", output)
    shape, again = read_cad(output), seamline("check", output)
    error = area(shape) / (done["area"] * unit**2) - 1
    if abs(error) >= 0.005:
        error = meshed_mass(shape, size_of(shape))[0] / (done["area"] * unit**2) - 1
    solids = len(parts(shape, TopAbs_SOLID))
    require(
        abs(error) < 0.005 and (solids == report["bodies"] or not done["closed"]),
        f"Open CASCADE reads the export of {file.name} with its area, to {error:.0e}, in {solids} solids",
    )
    length, length_again = (sum(seam_lengths(each, unit).values()) for each in (report, again))
    # Loose patches are joined within the gap tolerance, and further if the export has trimmed faces among them.
    keys = ["complete", "faces", "bodies"] if done["closed"] else ["complete", "faces"]
    same = all(again[key] == report[key] for key in keys)
    same &= bool(again["open_edges"]) == bool(report["open_edges"]) and abs(length_again - length) <= 0.02 * length
    require(same, f"Seamline reads the export of {file.name} with its faces and seams")


def main() -> None:
    samples = sample("cad")
    if samples is None:
        return
    for name, reference in json.loads((samples / "reference.json").read_text(encoding="utf-8")).items():
        if sys.argv[2:] and not any(part in name for part in sys.argv[2:]):
            continue
        doubts = [figures for words, figures in DOUBTS.items() if any(words in doubt for doubt in reference["doubts"])]
        doubted = WRONG_IN_REFERENCE.get(name, set()).union(*doubts)
        with tempfile.TemporaryDirectory() as folder:
            report, unit, mesh = check_figures(samples / name, reference, doubted, Path(folder))
            if "surfaces" not in doubted:
                widest_gap = unit * max((seam["gap"] for seam in report["seams"]), default=0)
                check_error(samples / name, mesh, TOLERANCE * reference["size"], widest_gap)
            check_shape(samples / name, LONGEST * report["size"], reference["volume"] is not None, Path(folder))
            check_export(samples / name, report, unit, Path(folder))


if __name__ == "__main__":
    main()
