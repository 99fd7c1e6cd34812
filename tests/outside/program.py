"""Runs Seamline, and reads its CAD files with Open CASCADE."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESControl import IGESControl_Reader
from OCP.Message import Message
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_FACE
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS, TopoDS_Shape

ROOT = Path(__file__).resolve().parents[2]


def seamline(*arguments: object) -> Any:
    """The JSON that a command prints. The program is this script's first argument."""
    command = [sys.argv[1], *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def require(holds: bool, claim: str) -> None:
    if not holds:
        raise SystemExit(f"FAILED: {claim}")
    print(f"ok: {claim}")


def read_cad(path: Path) -> TopoDS_Shape:
    """The shape, in millimetres."""
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    reader = STEPControl_Reader() if path.suffix == ".step" else IGESControl_Reader()
    if reader.ReadFile(str(path)) != IFSelect_RetDone or reader.TransferRoots() == 0:
        raise SystemExit(f"FAILED: Open CASCADE cannot read {path.name}")
    return reader.OneShape()


def parts(shape: TopoDS_Shape, kind: object) -> list[TopoDS_Shape]:
    explorer, found = TopExp_Explorer(shape, kind), []
    while explorer.More():
        found.append(explorer.Current())
        explorer.Next()
    return found


def faces(shape: TopoDS_Shape) -> list[TopoDS_Shape]:
    return [TopoDS.Face(face) for face in parts(shape, TopAbs_FACE)]
