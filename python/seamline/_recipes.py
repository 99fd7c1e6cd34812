"""The methods of a scene that each add one table of a scene file."""

import json
import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Names, PathLike, names, path_of
from ._core import Scene as CoreScene
from ._errors import warn


def _toml(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, Iterable):
        return f"[{', '.join(map(_toml, value))}]"
    return repr(value if isinstance(value, int) else float(value))


class Recipes:
    """A recipe makes curves or faces from others, and makes them again whenever those change.

    A source is the name of a curve, or of an edge such as "hood.v1" or "cover.e3". One face takes the recipe's name,
    and several are "NAME-1", "NAME-2" and so on. `continuity` is how the face beside an edge is met: "G0", "G1" or
    "G2", or a list with one for each edge. After an error the scene is as it was.
    """

    _core: CoreScene

    def _become(self, changed: CoreScene) -> None:
        known, self._core = len(self._core.warnings()), changed
        warn(changed.warnings()[known:])

    def _add_table(self, kind: str, /, **keys: Any) -> None:
        lines = [f"{key} = {_toml(value)}\n" for key, value in keys.items() if value is not None]
        self._become(self._core.with_tables(f"[[{kind}]]\n{''.join(lines)}"))

    def join(
        self,
        a: str,
        b: str,
        continuity: str,
        *,
        method: str = "follow",
        scale: float | None = None,
        bend: float | None = None,
        skew: tuple[float, float] | None = None,
        reversed: bool | None = None,
        elevate: bool = False,
    ) -> None:
        """Declare a seam, for `stitch` to meet.

        Args:
            a: An edge, such as "hood.u1", or the end of a curve, such as "arch.end".
            b: The other.
            continuity: "G0" to "G2", or "C0" to "C3".
            method: What moves: "follow" (only b), "balance" (both, and not the edge), "nearest" (all) or "check".
            scale: How much longer a's derivative across the seam is than b's. Left out, it is chosen.
            bend: How much of b's first derivative is in a's second. Left out, it is chosen.
            skew: How much of the edge's tangent is in a's derivative across, at each end.
            reversed: Whether the edges run against each other. Left out, the nearer ends are paired.
            elevate: Whether the patches near it may rise in degree.
        """
        terms = {"scale": scale, "bend": bend, "skew": skew, "reversed": reversed, "elevate": elevate}
        self._add_table("seam", a=a, b=b, continuity=continuity, method=method, **terms)

    def interpolate(self, name: str, through: ArrayLike, *, closed: bool = False) -> None:
        """Add a C2 cubic curve through some points."""
        self._add_table("curve", name=name, through=through, closed=closed)

    def revolve(self, name: str, curve: str, axis: str = "z") -> None:
        """Turn a curve about the axis "x", "y" or "z", in four exact quarters."""
        self._add_table("revolve", name=name, curve=curve, axis=axis)

    def extrude(self, name: str, curve: str, by: ArrayLike) -> None:
        """Move a curve along a vector."""
        self._add_table("extrude", name=name, curve=curve, by=by)

    def sweep(self, name: str, curve: str, path: str, *, turn: bool = False, on_path: bool = False) -> None:
        """Slide a curve along another. With `turn` it turns with that, and with `on_path` it is first put on that."""
        self._add_table("sweep", name=name, curve=curve, path=path, turn=turn, on_path=on_path)

    def loft(
        self,
        name: str,
        curves: Names,
        *,
        closed: bool = False,
        continuity: Names | None = None,
        family: str | None = None,
        shape: ArrayLike | None = None,
    ) -> None:
        """Pass a C2 surface through some curves or edges, in order. `family` and `shape` set its fullness."""
        terms = {"closed": closed, "continuity": continuity, "family": family, "shape": shape}
        self._add_table("loft", name=name, curves=names(curves), **terms)

    def blend(
        self,
        name: str,
        a: str,
        b: str,
        continuity: Names = "G2",
        *,
        family: str | None = None,
        shape: ArrayLike | None = None,
        scale: ArrayLike | None = None,
        reversed: bool | None = None,
    ) -> None:
        """Bridge two edges, or two ends of curves. `scale` is how far each side's tangent reaches."""
        terms = {"family": family, "shape": shape, "scale": scale, "reversed": reversed}
        self._add_table("blend", name=name, a=a, b=b, continuity=continuity, **terms)

    def boundary(self, name: str, curves: Names, *, continuity: Names | None = None) -> None:
        """Span two to four curves or edges with a whole face."""
        self._add_table("boundary", name=name, curves=names(curves), continuity=continuity)

    def fill(self, name: str, edges: Names, *, continuity: Names | None = None) -> None:
        """Close a hole with one trimmed face. `Model.open_edges` names the edges."""
        self._add_table("fill", name=name, edges=names(edges), continuity=continuity)

    def trim(
        self,
        name: str,
        faces: Names,
        *,
        keep: ArrayLike,
        curve: str | None = None,
        along: ArrayLike | None = None,
        plane: str | None = None,
        with_faces: Names | None = None,
    ) -> None:
        """Cut some faces, and leave the piece that is nearest to the point `keep`.

        They are cut by a `curve` that is projected `along` a vector, by a `plane` such as "z=0", or `with_faces`.
        """
        others = None if with_faces is None else names(with_faces)
        cutter = {"curve": curve, "along": along, "plane": plane, "with": others}
        self._add_table("trim", name=name, faces=names(faces), keep=keep, **cutter)

    def thicken(self, name: str, faces: Names, by: float) -> None:
        """Make a solid of some faces and their offset along the normal. A negative distance is inward."""
        self._add_table("thicken", name=name, faces=names(faces), by=by)

    def mirror(self, name: str, plane: str, *, patches: Names | None = None, continuity: str = "G0") -> None:
        """Keep images of some patches, or of all, across the plane where "x", "y" or "z" is 0."""
        sources = None if patches is None else names(patches)
        self._add_table("mirror", name=name, plane=plane, patches=sources, continuity=continuity)

    def cage(
        self,
        name: str,
        points: ArrayLike | None = None,
        faces: Iterable[Sequence[int]] | None = None,
        *,
        creases: Iterable[Sequence[int]] | None = None,
        file: PathLike | None = None,
    ) -> None:
        """Add the G2 body of a polygon cage: of an OBJ `file`, or of points and faces.

        `faces` has the indices of the corners of each, and `creases` those of the two ends of each sharp edge.
        """
        path = None if file is None else os.path.abspath(path_of(file))
        self._add_table("cage", name=name, points=points, faces=faces, creases=creases, file=path)
