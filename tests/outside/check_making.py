"""Holes are filled to their levels, and Open CASCADE reads what each recipe makes as Seamline measures it.

Usage: check_making.py SEAMLINE
"""

import tempfile
from pathlib import Path

from check_exchange import Figures
from holes import in_bodies, in_samples, report
from program import MILLIMETRES, ROOT, read_cad, require, seamline

ALLOWED = 1e-3
EXAMPLES = ["mug", "boat", "bonnet", "panel"]


def check_export(name: str, scene: Path, folder: Path) -> None:
    """By Open CASCADE's integrals, and where those differ, by its meshes."""
    ours = seamline("check", scene)
    seamline("export", scene, "-o", folder / "made.step")
    shape, scale = read_cad(folder / "made.step"), MILLIMETRES[ours["units"] or "mm"]
    for by_mesh in (False, True):
        theirs = Figures.of(shape, 1, by_mesh)
        errors = [abs(theirs.area / (ours["area"] * scale**2) - 1)]
        if ours["volume"] is not None:
            errors.append(abs(theirs.volume / (ours["volume"] * scale**3) - 1))
        if max(errors) <= ALLOWED:
            break
    require(
        theirs.is_valid and max(errors) <= ALLOWED,
        f"{name} is read as {'valid' if theirs.is_valid else 'invalid'}, with its size to {max(errors):.0e}",
    )


def main(folder: Path) -> None:
    examples = [ROOT / "scenes" / f"{name}.toml" for name in EXAMPLES]
    for scene in sorted((ROOT / "tests/cases/recipes").glob("*.toml")) + examples:
        check_export(scene.name, scene, folder)
    for hole in in_bodies(folder):
        require(report(hole.filled(), folder, "--closed", "--require", "G2")["ok"], f"{hole.name} is closed to G2")
        check_export(hole.name, folder / "scene.toml", folder)
    for hole in in_samples(folder):
        levels = ", ".join(sorted(set(hole.levels.values())))
        require(report(hole.filled(), folder)["ok"], f"{hole.name} is made again, to {levels}")
        check_export(hole.name, folder / "scene.toml", folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
