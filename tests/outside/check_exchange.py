"""Open CASCADE reads Seamline's exports as it reads the originals.

Usage: check_exchange.py SEAMLINE [SUFFIX [FILE...]]

With no FILE it takes generated solids, and any samples and hard solids. The SUFFIX is `step`, which must agree, or
`igs`, which is only reported.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import count, islice
from pathlib import Path

from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopoDS import TopoDS_Shape

from check_solids import COUNT, FIRST_SEED, case_of
from program import apart, area, meshed_mass, parts, read_cad, require, sample, seamline, size_of, volume

ALLOWED = 0.005
PATIENCE = 120
# This file places its parts by mapped items alone, and Open CASCADE takes each for a product at the top as well.
READ_TWICE = {"inductor-mapped-psstep.step"}
# Open CASCADE misreads a face of this file: its integral is 1.4% below the volume, and its mesh 3.8% above. Both of its
# figures for the export are within 0.03% of this, which is the volume of Seamline's mesh at 0.01 mm.
VOLUMES = {"controller-grip-onshape.step": 134020.0}


@dataclass
class Figures:
    is_valid: bool
    solids: int
    area: float
    volume: float

    @staticmethod
    def of(shape: TopoDS_Shape, copies: int, by_mesh: bool) -> "Figures":
        solids = parts(shape, TopAbs_SOLID)
        if by_mesh:
            size = size_of(shape)
            mass = meshed_mass(shape, size)[0], sum(meshed_mass(solid, size)[1] for solid in solids)
        else:
            mass = area(shape), sum(map(volume, solids))
        return Figures(BRepCheck_Analyzer(shape).IsValid(), len(solids) // copies, mass[0] / copies, mass[1] / copies)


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


def compare(original: Path, copy: Path, verdict: Path) -> None:
    """By its integrals, and where those differ, by its meshes."""
    shapes = [(read_cad(original), 1 + (original.name in READ_TWICE)), (read_cad(copy), 1)]
    for by_mesh in (False, True):
        right, own = (Figures.of(*shape, by_mesh) for shape in shapes)
        right.volume = VOLUMES.get(original.name, right.volume)
        if not (found := differences(right, own)):
            break
    verdict.write_text(", ".join(found), encoding="utf-8")


def round_trip(file: Path, suffix: str) -> str:
    """How Open CASCADE finds an export unlike its file."""
    with tempfile.TemporaryDirectory() as folder:
        copy, verdict = Path(folder, f"copy.{suffix}"), Path(folder, "verdict")
        seamline("export", file, "-o", copy)
        apart(compare, (file, copy, verdict), PATIENCE)
        return verdict.read_text(encoding="utf-8") if verdict.exists() else "not read"


def check(what: str, files: list[Path], suffix: str) -> None:
    with ProcessPoolExecutor(2) as pool:
        found = list(pool.map(round_trip, files, [suffix] * len(files)))
    for file, fault in zip(files, found, strict=True):
        if fault:
            print(f"{file.name}: {fault}", flush=True)
    claim = f"{found.count('')} of {len(files)} {what} come back the same from {suffix}"
    if suffix == "step":
        require(not any(found), claim)
    else:
        print(f"reported: {claim}")


def main() -> None:
    suffix = sys.argv[2] if sys.argv[2:] else "step"
    if sys.argv[3:]:
        check("files", list(map(Path, sys.argv[3:])), suffix)
        return
    for what, name in (("samples", "cad"), ("hard solids", "../cases/solids")):
        if (folder := sample(name)) and folder.exists():
            check(what, sorted(file for file in folder.iterdir() if file.suffix in (".step", ".igs")), suffix)
    with tempfile.TemporaryDirectory() as temporary:
        cases = filter(None, (case_of(seed, Path(temporary)) for seed in count(FIRST_SEED)))
        check("generated solids", [Path(temporary, case.name) for case in islice(cases, COUNT)], suffix)


if __name__ == "__main__":
    main()
