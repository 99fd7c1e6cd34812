"""Triangles, and the way to other libraries."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ._arguments import Array

if TYPE_CHECKING:
    import pyvista
    import trimesh


@dataclass(frozen=True, eq=False, repr=False)
class Mesh:
    """Triangles that share their vertices across seams. `Model.export` writes the same to a file."""

    vertices: Array
    """Each once, with the shape (count, 3)."""
    faces: NDArray[np.int64]
    """Three indices into the vertices for each triangle, anticlockwise seen from outside."""
    normals: Array
    """The surface's own at each vertex. On a crease it lies between those of the two sides."""
    is_closed: bool
    """Whether every edge has exactly two triangles."""
    is_complete: bool
    """False if a surface of the file was left out, or the triangles of a face fail their check."""

    def to_trimesh(self) -> "trimesh.Trimesh":
        """The same mesh for trimesh, with no vertex merged or moved."""
        import trimesh

        return trimesh.Trimesh(self.vertices, self.faces, vertex_normals=self.normals, process=False)

    def to_pyvista(self) -> "pyvista.PolyData":
        """The same mesh for PyVista."""
        import pyvista

        mesh = pyvista.PolyData.from_regular_faces(self.vertices, self.faces)
        mesh.point_data.active_normals = self.normals
        return mesh

    def __repr__(self) -> str:
        state = "closed" if self.is_closed else "open"
        return f"<seamline.Mesh: {len(self.vertices)} vertices, {len(self.faces)} triangles, {state}>"
