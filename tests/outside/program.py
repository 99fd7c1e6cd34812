"""Runs Seamline, and reads its CAD files with Open CASCADE."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepGProp import BRepGProp
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESControl import IGESControl_Reader, IGESControl_Writer
from OCP.Message import Message
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Reader, STEPControl_Writer
from OCP.TopAbs import TopAbs_FACE, TopAbs_REVERSED
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Shape

ROOT = Path(__file__).resolve().parents[2]
MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
# The tolerance of a fine mesh, as a share of the size.
FINE = 5e-5


def sample(name: str) -> Path | None:
    """A path among other people's files, or nothing if SEAMLINE_SAMPLES names no folder of them."""
    if folder := os.environ.get("SEAMLINE_SAMPLES"):
        return Path(folder, name)
    print(f"skipped: {name} needs the sample files; see docs/architecture.md")
    return None


def seamline(*arguments: object) -> Any:
    """The JSON that a command prints. The program is this script's first argument."""
    command = [sys.argv[1], *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def require(holds: bool, claim: str) -> None:
    if not holds:
        raise SystemExit(f"FAILED: {claim}")
    print(f"ok: {claim}")


def apart(work: Callable[..., None], arguments: tuple[object, ...], patience: float) -> None:
    """Open CASCADE hangs on some shapes, and crashes on others, so this gives it a process of its own."""
    process = get_context("fork").Process(target=work, args=arguments)
    process.start()
    process.join(patience)
    process.kill()


def read_cad(path: Path) -> TopoDS_Shape:
    """The shape, in millimetres."""
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    reader = STEPControl_Reader() if path.suffix == ".step" else IGESControl_Reader()
    if reader.ReadFile(str(path)) != IFSelect_RetDone or reader.TransferRoots() == 0:
        raise SystemExit(f"FAILED: Open CASCADE cannot read {path.name}")
    return reader.OneShape()


def write_cad(shape: TopoDS_Shape, path: Path, as_solid: bool = False) -> None:
    """IGES has loose faces, unless it is asked for a solid."""
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    if path.suffix == ".step":
        writer = STEPControl_Writer()
        writer.Transfer(shape, STEPControl_AsIs)
    else:
        writer = IGESControl_Writer("MM", int(as_solid))
        writer.AddShape(shape)
    writer.Write(str(path))


def parts(shape: TopoDS_Shape, kind: object) -> list[TopoDS_Shape]:
    explorer, found = TopExp_Explorer(shape, kind), []
    while explorer.More():
        found.append(explorer.Current())
        explorer.Next()
    return found


def faces(shape: TopoDS_Shape) -> list[TopoDS_Shape]:
    return [TopoDS.Face(face) for face in parts(shape, TopAbs_FACE)]


def area(shape: TopoDS_Shape) -> float:
    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(shape, properties, 1e-9)
    return float(properties.Mass())


def volume(shape: TopoDS_Shape) -> float:
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties, 1e-9)
    return float(properties.Mass())


def triangulation(face: TopoDS_Shape) -> NDArray[np.float64]:
    """The triangles of a face that has been meshed, by their corners, each as x, y, z, u, v."""
    location = TopLoc_Location()
    mesh = BRep_Tool.Triangulation_s(face, location)
    if mesh is None:
        return np.zeros((0, 3, 5))
    points = (mesh.Node(k).Transformed(location.Transformation()) for k in range(1, mesh.NbNodes() + 1))
    nodes = np.array([point.Coord() + mesh.UVNode(k).Coord() for k, point in enumerate(points, 1)])
    return np.array([nodes[np.array(mesh.Triangle(k).Get()) - 1] for k in range(1, mesh.NbTriangles() + 1)])


def size_of(shape: TopoDS_Shape) -> float:
    bounds = Bnd_Box()
    BRepBndLib.AddOptimal_s(shape, bounds, False)
    return float(bounds.SquareExtent() ** 0.5)


def mass(corners: NDArray[np.float64]) -> tuple[float, float]:
    """The area of some triangles, and the volume that they hold."""
    a, b, c = (corners[:, k] - corners[0, 0] for k in range(3))
    normals = np.cross(b - a, c - a)
    return float(np.linalg.norm(normals, axis=1).sum() / 2), float((a * normals).sum() / 6)


def meshed_mass(shape: TopoDS_Shape, size: float) -> tuple[float, float]:
    """Of Open CASCADE's own fine mesh. Its integrals are several per cent off on some faces with many knots."""
    BRepMesh_IncrementalMesh(shape, FINE * size, False, 0.3, False)
    outward = [triangulation(face)[:, :: -1 if face.Orientation() == TopAbs_REVERSED else 1] for face in faces(shape)]
    return mass(np.concatenate(outward)[:, :, :3])
