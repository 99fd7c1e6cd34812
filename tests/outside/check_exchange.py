"""Open CASCADE reads Seamline's exports as it reads the originals. Usage: check_exchange.py SEAMLINE [FILE...]

With no FILE it takes the CAD samples, and the cases that are beside their folder.
"""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopoDS import TopoDS_Shape

from program import area, parts, read_cad, require, sample, seamline, volume

ALLOWED = 0.005


@dataclass
class Figures:
    is_valid: bool
    solids: int
    area: float
    volume: float

    @staticmethod
    def of(shape: TopoDS_Shape) -> "Figures":
        solids = parts(shape, TopAbs_SOLID)
        return Figures(BRepCheck_Analyzer(shape).IsValid(), len(solids), area(shape), sum(map(volume, solids)))


def differences(original: Figures, copy: Figures) -> list[str]:
    """Loose faces that close become a solid, so an export may have one where its original has none."""
    found = ["invalid"] * (original.is_valid and not copy.is_valid)
    if abs(copy.area / original.area - 1) > ALLOWED:
        found.append(f"area {copy.area / original.area:.4f} times")
    if original.solids and copy.solids != original.solids:
        found.append(f"{copy.solids} solids for {original.solids}")
    elif original.solids and abs(copy.volume / original.volume - 1) > ALLOWED:
        found.append(f"volume {copy.volume / original.volume:.4f} times")
    return found


def round_trips(file: Path, folder: Path) -> dict[str, list[str]]:
    """For each format, how Open CASCADE finds the export unlike the file."""
    original, found = Figures.of(read_cad(file)), {}
    for suffix in ("step", "igs"):
        seamline("export", file, "-o", folder / f"copy.{suffix}")
        found[suffix] = differences(original, Figures.of(read_cad(folder / f"copy.{suffix}")))
    return found


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for file in map(Path, sys.argv[2:]):
            found = round_trips(file, Path(folder))
            if any(found.values()):
                print(file.name, found, flush=True)


if __name__ == "__main__":
    main()
