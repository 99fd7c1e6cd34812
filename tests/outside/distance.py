"""How far a mesh is from Open CASCADE's faces, and those from the mesh, at seeded samples."""

import numpy as np
from numpy.typing import NDArray
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.GeomAbs import GeomAbs_Torus
from OCP.gp import gp_Pnt, gp_Pnt2d
from OCP.IntTools import IntTools_FClass2d
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.TopAbs import TopAbs_EDGE, TopAbs_IN
from OCP.TopoDS import TopoDS, TopoDS_Shape
from trimesh.triangles import closest_point

from program import parts, triangulation

# Triangles, by their corners.
Triangles = NDArray[np.float64]
SAMPLES = 120
# A flat triangle is furthest from a curved face at its middle, or at that of a side.
PROBES = np.array([[3, 3, 0], [0, 3, 3], [3, 0, 3], [2, 2, 2]]) / 6


def box(face: TopoDS_Shape, near: float) -> list[tuple[float, float, float]]:
    """The box of a torus that passes through itself is wrong, so that of its mesh is added."""
    bounds = Bnd_Box()
    BRepBndLib.Add_s(face, bounds, False)
    if BRepAdaptor_Surface(face).GetType() == GeomAbs_Torus:
        BRepMesh_IncrementalMesh(face, near, False, 0.5, False)
        BRepBndLib.Add_s(face, bounds, True)
    return [bounds.CornerMin().Coord(), bounds.CornerMax().Coord()]


def to_face(point: gp_Pnt, face: TopoDS_Shape, near: float) -> float:
    """The general search is slow, and misses some feet, so the surface is asked first."""
    surface = ShapeAnalysis_Surface(BRep_Tool.Surface_s(face))
    uv = surface.ValueOfUV(point, 1e-9)
    if surface.Gap() <= near and IntTools_FClass2d(face, 1e-9).Perform(uv) == TopAbs_IN:
        return float(surface.Gap())
    search = BRepExtrema_DistShapeShape(BRepBuilderAPI_MakeVertex(point).Vertex(), face)
    return float(search.Value()) if search.IsDone() else np.inf


def to_triangles(point: NDArray[np.float64], mesh: Triangles, near: float) -> float:
    """The distance from a point to a mesh, or infinity if that is far over `near`."""
    is_close = ((mesh.min(axis=1) - 4 * near <= point) & (point <= mesh.max(axis=1) + 4 * near)).all(axis=1)
    close = (mesh[is_close] - point) / near
    feet = closest_point(close, np.zeros((len(close), 3)))  # type: ignore[no-untyped-call]
    return near * float(np.nanmin(np.linalg.norm(feet, axis=1), initial=np.inf))


def fine_mesh(face: TopoDS_Shape, tolerance: float) -> Triangles:
    BRepMesh_IncrementalMesh(face, tolerance, False, 0.1, False)
    return triangulation(face)[:, :, :3]


def to_faces(mesh: Triangles, faces: list[TopoDS_Shape], near: float) -> float:
    """The largest distance from a sample of the mesh to a face. Any face within `near` will do."""
    random = np.random.default_rng(1)
    chosen = zip(random.integers(len(mesh), size=SAMPLES), random.integers(len(PROBES), size=SAMPLES), strict=True)
    boxes, worst = np.array([box(face, near) for face in faces]), 0.0
    for point in (PROBES[probe] @ mesh[triangle] for triangle, probe in chosen):
        holds = ((boxes[:, 0] - near <= point) & (point <= boxes[:, 1] + near)).all(axis=1)
        least = np.inf
        for face in sorted(np.flatnonzero(holds), key=lambda face: float(np.ptp(boxes[face], axis=0).sum())):
            least = min(least, to_face(gp_Pnt(*point), faces[face], near))
            if least <= near:
                break
        if least > near:
            # On a torus that passes through itself, both searches find the wrong sheet.
            meshes = (fine_mesh(faces[face], near / 20) for face in np.flatnonzero(holds))
            least = min(least, *(to_triangles(point, each, near) for each in meshes), np.inf)
        worst = max(worst, least)
    return worst


def points_on(face: TopoDS_Shape, random: np.random.Generator) -> list[gp_Pnt]:
    """A point on one of its edges, and one inside it if a guess falls there."""
    surface = BRepAdaptor_Surface(face)
    u = random.uniform(surface.FirstUParameter(), surface.LastUParameter())
    v = random.uniform(surface.FirstVParameter(), surface.LastVParameter())
    points = [surface.Value(u, v)] if IntTools_FClass2d(face, 1e-9).Perform(gp_Pnt2d(u, v)) == TopAbs_IN else []
    edges = parts(face, TopAbs_EDGE)
    curve = BRepAdaptor_Curve(TopoDS.Edge(edges[random.integers(len(edges))]))
    return [*points, curve.Value(random.uniform(curve.FirstParameter(), curve.LastParameter()))]


def from_faces(faces: list[TopoDS_Shape], mesh: Triangles, near: float) -> float:
    """The largest distance from a sample of the faces to the mesh, or infinity if that is far over `near`."""
    random = np.random.default_rng(2)
    points = [point for face in random.integers(len(faces), size=SAMPLES) for point in points_on(faces[face], random)]
    return max(to_triangles(np.array(point.Coord()), mesh, near) for point in points)
