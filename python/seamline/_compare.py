"""The distance between two models or meshes."""

import os
from typing import Any

import numpy as np

from . import _core
from ._arguments import PathLike, in_space, path_of, points_of
from ._errors import InputError, warn
from ._mesh import Mesh
from ._model import Model
from ._results import Comparison
from ._scene import Scene


def _specimen(thing: Any) -> _core.Specimen:
    if isinstance(thing, str | os.PathLike):
        specimen = _core.Specimen.open(path_of(thing))
        warn(f"{thing}: {line}" for line in specimen.warnings())
        return specimen
    if isinstance(thing, Scene | Model):
        return _core.Specimen.of_model((thing if isinstance(thing, Model) else thing.stitch())._core)
    faces = np.asarray(getattr(thing, "faces", ()))
    if not hasattr(thing, "vertices") or faces.shape[1:] != (3,) or faces.dtype.kind not in "iu":
        message = f"a {type(thing).__name__} cannot be compared"
        raise InputError(message, "give a model, a scene, a path, or a mesh with `vertices` and triangular `faces`")
    vertices = in_space(points_of("vertices", thing.vertices, ("count",)))
    return _core.Specimen.of_triangles(vertices, np.ascontiguousarray(faces, dtype=np.uint32))


def compare(
    a: Model | Scene | Mesh | PathLike, b: Model | Scene | Mesh | PathLike, *, limit: float | None = None
) -> Comparison:
    """Measure the distance both ways between two models, scenes, meshes or files.

    Lengths are in the units of `a`. A mesh of trimesh's will do too.

    Raises:
        ContinuityError: If there is a `limit`, and they are further apart or either was read incompletely.
    """
    return Comparison(**_specimen(a).compare(_specimen(b), limit))
