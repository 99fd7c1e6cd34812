"""Open CASCADE reads the STEP and IGES of every gallery scene, and of smoothed cages. Usage: check_cad.py SEAMLINE"""

import math
import tempfile
import tomllib
from pathlib import Path
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.gp import gp_Pnt
from OCP.GProp import GProp_GProps
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.TopAbs import TopAbs_SHELL, TopAbs_SOLID
from OCP.TopoDS import TopoDS_Shape

from check_making import EXAMPLES as MADE_BY_RECIPES
from program import ROOT, faces, parts, read_cad, require, sample, seamline

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
PLACES = [(0.13, 0.71), (0.5, 0.37), (0.94, 0.08)]
CLOSED = {"sphere", "torus", "wine-glass", "mouse"}


def patch_names(scene: dict[str, Any]) -> list[str]:
    written = [entry["name"] for entry in scene.get("patch", [])]
    names = written + [entry["name"] for key in ("sweep", "blend") for entry in scene.get(key, [])]
    names += [f"{entry['name']}-{k}" for entry in scene.get("revolve", []) for k in (1, 2, 3, 4)]
    return names + [
        f"{entry['name']}-{name}" for entry in scene.get("mirror", []) for name in entry.get("patches", written)
    ]


def distance(surfaces: list[ShapeAnalysis_Surface], point: gp_Pnt) -> float:
    def to(surface: ShapeAnalysis_Surface) -> float:
        start = surface.ValueOfUV(point, 1e-12)
        return float(
            min(surface.Value(uv).Distance(point) for uv in (start, surface.NextValueOfUV(start, point, 1e-12)))
        )

    return min(map(to, surfaces))


def volume(shape: TopoDS_Shape) -> float:
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties, 1e-12)
    return float(properties.Mass())


def check(path: Path, folder: Path) -> None:
    scene = tomllib.loads(path.read_text(encoding="utf-8"))
    names, unit = patch_names(scene), MILLIMETRES[scene.get("units", "mm")]
    if not names or path.stem in MADE_BY_RECIPES:
        return
    size = unit * seamline("check", path)["size"]
    positions = [seamline("eval", path, name, u, v)["position"] for name in names for u, v in PLACES]
    points = [gp_Pnt(*(unit * x for x in position)) for position in positions]
    for extension in ("step", "igs"):
        output = folder / f"{path.stem}.{extension}"
        seamline("export", path, "-o", output)
        shape = read_cad(output)
        surfaces = [ShapeAnalysis_Surface(BRep_Tool.Surface_s(face)) for face in faces(shape)]
        worst = max(distance(surfaces, point) for point in points) / size
        is_whole = len(surfaces) == len(names) and BRepCheck_Analyzer(shape).IsValid()
        require(
            is_whole and worst < 1e-9, f"{output.name} has {len(names)} valid faces, within {worst:.0e} of its size"
        )
        if extension == "step" and path.stem in CLOSED:
            require(len(parts(shape, TopAbs_SOLID)) == 1, f"{output.name} is one solid")


def check_solids(folder: Path) -> None:
    """A cavity, bodies that touch, and a sliver."""
    cases = [("cavity.obj", 1, 2, 7000), ("cubes-touch.obj", 2, 2, 2000), ("close-knots-ring.obj", 1, 1, 24016)]
    for name, solids, shells, held in cases:
        seamline("export", ROOT / "tests/cases/faults" / name, "-o", folder / "solid.step")
        shape = read_cad(folder / "solid.step")
        counts = [len(parts(shape, kind)) for kind in (TopAbs_SOLID, TopAbs_SHELL)]
        is_right = counts == [solids, shells] and abs(volume(shape) / held - 1) < 1e-4
        require(is_right and BRepCheck_Analyzer(shape).IsValid(), f"{name} is {solids} valid solids of volume {held}")


def check_cages(folder: Path) -> None:
    """Each is one solid, which holds what Seamline says."""
    cages = [(ROOT / "scenes/tap.obj", 120)]
    if blub := sample("cages/blub.obj"):
        cages.append((blub, 180))
    for cage, crease in cages:
        for output in ("cage.step", "cage.toml"):
            seamline("smooth", cage, "--crease", crease, "-o", folder / output)
        shape = read_cad(folder / "cage.step")
        held = seamline("export", folder / "cage.toml", "-o", folder / "cage.bpt")["volume"]
        is_solid = len(parts(shape, TopAbs_SOLID)) == 1 and BRepCheck_Analyzer(shape).IsValid()
        require(is_solid and abs(volume(shape) / held - 1) < 1e-6, f"{cage.name} is one valid solid of {held:.6g}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for path in sorted((ROOT / "scenes").glob("*.toml")):
            check(path, folder)
        require(len(parts(read_cad(folder / "hull.step"), TopAbs_SHELL)) == 1, "the hull's patches are one shell")
        check_solids(folder)
        check_cages(folder)
        error = volume(read_cad(folder / "sphere.step")) / (4 / 3 * math.pi * 10**3) - 1
        require(abs(error) < 1e-8, f"the sphere's volume is right to {error:.0e}")


if __name__ == "__main__":
    main()
