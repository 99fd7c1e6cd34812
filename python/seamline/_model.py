"""A scene with its seams measured: its verdicts, figures, meshes, pictures and files."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

from . import _core
from ._arguments import Array, Names, PathLike, frozen, keywords, names, number, pair, path_of, whole, word
from ._curves import PiecewiseCurve, curve_of
from ._errors import InputError, warn
from ._mesh import Mesh
from ._pictures import open_window, quieten_mesa, thumbnail
from ._progress import is_in_notebook
from ._results import Crossing, Face, Fairness, MovedFace, Seam, Section
from ._surfaces import PiecewiseSurface, geometry_of
from ._table import Table

if TYPE_CHECKING:
    from ._scene import Scene

THUMBNAIL = (720, 450)


def _requirement(require: str | None, within: float | None, free_form: bool, closed: bool = False) -> dict[str, Any]:
    if require is None and (within is not None or free_form):
        raise InputError("`within` and `free_form` say which seams need a level", 'give one, as in require="G1"')
    return keywords(
        amounts={"within": within}, switches={"free_form": free_form, "closed": closed}, require=word(require)
    )


def _density(
    tolerance: float | None, max_turn: float | None, max_edge: float | None, grid: int | None
) -> dict[str, Any]:
    limits = {"tolerance": tolerance, "max_turn": max_turn, "max_edge": max_edge}
    if grid is not None and any(limit is not None for limit in limits.values()):
        raise InputError("`grid` takes the place of the other limits", "give either")
    return keywords(amounts=limits, switches={}, grid=None if grid is None else whole("grid", grid, least=1))


class Model:
    """A scene with every seam found and measured. It never changes, and a notebook shows it as a picture.

    `Scene.stitch`, `Scene.measure` and `smooth` make one. `model[name]` is a curve, or all the surface of a face.
    """

    notes: tuple[str, ...]
    """What the step that made it did besides moving points, and what it made worse."""
    moved: Table[MovedFace]
    """The faces that stitching moved."""

    def __init__(self, core: _core.Model) -> None:
        self._core = core
        history = core.history()
        self.notes = tuple(history["notes"])
        self.moved = Table(MovedFace, map(MovedFace._make, history["moved"]))
        warn(history["warnings"])

    def __getstate__(self) -> dict[str, Any]:
        return {"scene": self._core.scene().snapshot(), "notes": self.notes, "moved": self.moved, "seams": self._seams}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._core = _core.Scene.restore(state["scene"]).measure()
        self.notes, self.moved, self._seams = state["notes"], state["moved"], state["seams"]

    def __repr__(self) -> str:
        return f"<seamline.Model: {self._core.summary()}>"

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*(face.name for face in self.faces), *self.scene]))

    def __getitem__(self, name: str) -> PiecewiseCurve | PiecewiseSurface:
        return geometry_of(self._core.pieces(name))

    @property
    def scene(self) -> Scene:
        """A new scene with its points as they are here, to be changed or stitched further."""
        from ._scene import Scene

        return Scene._of(self._core.scene())

    @cached_property
    def _seams(self) -> list[Seam]:
        return [Seam(**row) for row in self._core.seams(_requirement(None, None, False))]

    @property
    def seams(self) -> Table[Seam]:
        """A row wherever two faces meet, with the worst first, and for each knot line that is below G2."""
        return Table(Seam, self._seams)

    def faults(
        self, require: str | None = None, *, within: float | None = None, free_form: bool = False
    ) -> Table[Seam]:
        """The seams that fail `check` under the same arguments. A model can fail that for other reasons too."""
        rows = self._core.seams(_requirement(require, within, free_form))
        return Table(Seam, (Seam(**row) for row in rows if not row["ok"]))

    def check(
        self, require: str | None = None, *, within: float | None = None, free_form: bool = False, closed: bool = False
    ) -> None:
        """Raise `ContinuityError` unless the declared seams hold, and all else that is asked.

        A model that was read incompletely passes neither `require` nor `closed`.

        Args:
            require: The level of every other seam: "G0" to "G2", or "C0" to "C3".
            within: Creases of more degrees than this are meant, and need only G0.
            free_form: The level is only for seams with a free-form side.
            closed: The faces must bound solids, and not cross.
        """
        self._core.check(_requirement(require, within, free_form, closed))

    def report(
        self,
        path: PathLike,
        require: str | None = None,
        *,
        within: float | None = None,
        free_form: bool = False,
        closed: bool = False,
        title: str | None = None,
    ) -> None:
        """Write one HTML file with the verdict of `check`, whether good or bad, and with pictures and tables."""
        quieten_mesa()
        path = path_of(path)
        warn(self._core.report(path, title or path.stem, _requirement(require, within, free_form, closed)))

    @property
    def faces(self) -> Table[Face]:
        """A row for each face, whole or trimmed, in each of its places."""
        return Table(Face, (Face(**row) for row in self._core.faces()))

    @property
    def open_edges(self) -> list[str]:
        """The names of the edges that do not join just two faces, as `Scene.fill` takes them."""
        return self._core.open_edges()

    @property
    def crossings(self) -> Table[Crossing]:
        """A row for each two faces of a part that pass through each other."""
        return Table(Crossing, (Crossing(**row) for row in self._core.crossings()))

    @property
    def units(self) -> str | None:
        """One of "mm", "cm", "m" and "in", if that is known."""
        return self._core.scene().units()

    @property
    def is_complete(self) -> bool:
        """False if a surface of its file was left out, or is known to have the wrong shape."""
        return self._core.scene().is_complete()

    @cached_property
    def _area(self) -> float:
        return self._core.area()

    @cached_property
    def _volume(self) -> float | None:
        return self._core.volume()

    @property
    def area(self) -> float:
        """That of the faces themselves, and not of a mesh."""
        return self._area

    @property
    def volume(self) -> float | None:
        """What the faces hold, if they are closed."""
        return self._volume

    @cached_property
    def _extent(self) -> list[list[float]] | None:
        return self._core.extent()

    @property
    def centroid(self) -> Array | None:
        """Of the volume if there is one, and otherwise of the area. Curves alone have none."""
        return None if self._extent is None else frozen(self._extent[0])

    @property
    def bounds(self) -> Array | None:
        """The lowest and the highest corner of the box round the faces."""
        return None if self._extent is None else frozen(self._extent[1:])

    @property
    def fairness(self) -> Fairness:
        """Its bending energy, and the variation of its curvature."""
        return Fairness(*self._core.fairness())

    def fair(self, by: Literal["shape", "points"] | None = None, *, limit: float | None = None) -> Model:
        """The model with less bending, and no seam at a lower level. If nothing is fairer, it is the same.

        Args:
            by: What may change. Left out, it is the shape parameters, unless there are none or there is a limit.
            limit: The farthest that points may move the surface. Left out, it is 1/200 of the model's size.
        """
        if by not in ("shape", "points", None):
            raise InputError(f"`by` is {by!r}", 'give "shape" or "points"')
        if by == "shape" and limit is not None:
            raise InputError("`limit` does not hold back fairing by shape", "leave it out, or fair by points")
        by_points = None if by is None and limit is None else by != "shape"
        return Model(self._core.fair(by_points, limit))

    def resize(self, scale: float = 1.0, *, units: str | None = None) -> Model:
        """The model `scale` times as large, and then converted to "mm", "cm", "m" or "in"."""
        return Model(self._core.resized(scale, units))

    def sections(self, planes: Names, *, every: float | None = None, path: PathLike | None = None) -> Table[Section]:
        """Cut it, and give a row for each plane.

        Args:
            planes: An equation such as "x=10" or "x+2y=5", or several.
            every: Also cut with the parallel planes at this spacing, as far as the model reaches.
            path: Also write the curves, as .svg, .igs, .step or .toml.
        """
        rows, warnings = self._core.sections(names(planes), every, None if path is None else path_of(path))
        warn(warnings)
        return Table(Section, (Section(**{**row, "curves": tuple(map(curve_of, row["curves"]))}) for row in rows))

    def mesh(
        self,
        tolerance: float | None = None,
        *,
        max_turn: float | None = None,
        max_edge: float | None = None,
        grid: int | None = None,
    ) -> Mesh:
        """Triangles with no cracks.

        Args:
            tolerance: The farthest that they may lie from the surface. Left out, it is 1/1000 of the model's size.
            max_turn: The most degrees that the normal turns across one. Left out, it is 15 if there is no tolerance.
            max_edge: The longest side. The triangles are then well shaped.
            grid: So many cells each way on every patch, in place of those.
        """
        made = self._core.mesh(_density(tolerance, max_turn, max_edge, grid))
        warn(made.pop("warnings"))
        return Mesh(**{**made, "is_complete": made["is_complete"] and self.is_complete})

    def export(
        self,
        path: PathLike,
        tolerance: float | None = None,
        *,
        max_turn: float | None = None,
        max_edge: float | None = None,
        grid: int | None = None,
    ) -> None:
        """Write the format that the extension names. Only a scene is ever written over the file that was opened.

        Exact surfaces are .step, .igs, .bv and .bpt, a scene is .toml, and curves are .svg. Meshes are .obj, .stl,
        .ply and .glb, and take the arguments of `mesh`.
        """
        warn(self._core.export(path_of(path), _density(tolerance, max_turn, max_edge, grid)))

    def render(
        self,
        path: PathLike,
        mode: str = "shaded",
        *,
        size: tuple[int, int] = (1280, 800),
        camera: tuple[float, float] | None = None,
        range: tuple[float, float] | None = None,
        background: str = "dark",
        ortho: bool = False,
        net: bool = False,
        wireframe: bool = False,
        clean: bool = False,
    ) -> None:
        """Draw it to .png, which needs a graphics adapter, or its lines to .svg.

        Args:
            path: The file to write.
            mode: "shaded", "zebra", "isophote", "reflection", "gaussian", "mean", "max", "min", "draft", "normals"
                or "patches".
            size: Width and height, in pixels.
            camera: Degrees round from the front towards the right, and above the horizon.
            range: The values at the two ends of the colour scale.
            background: "dark", "white", or "none" for a transparent one.
            ortho: No perspective.
            net: Draw the control nets.
            wireframe: Draw the edges of the triangles.
            clean: No legend, seams or floor.
        """
        if mode == "deviation":
            raise InputError("mode deviation needs two models", "use `seamline render` with --reference")
        quieten_mesa()
        keys = keywords(
            amounts={},
            switches={"ortho": ortho, "net": net, "wireframe": wireframe, "clean": clean},
            mode=word(mode),
            size=[whole("size", side, least=1, most=16384) for side in pair("size", size)],
            camera=None if camera is None else [number("camera", angle) for angle in pair("camera", camera)],
            range=None if range is None else [number("range", end) for end in pair("range", range)],
            background=word(background),
        )
        self._core.render(path_of(path), keys)

    def view(self, mode: str = "shaded", *, block: bool | None = None) -> None:
        """Open a copy of it in the window. With no display, it is drawn to a file instead.

        Args:
            mode: As in `render`.
            block: Whether to wait until the window is closed. Left out, it waits unless this is a notebook.
        """
        open_window(self._core.scene().save, ["--mode", mode], not is_in_notebook() if block is None else block)

    @cached_property
    def _thumbnail(self) -> bytes | str | None:
        return thumbnail(partial(self.render, size=THUMBNAIL, background="white"))

    def _repr_png_(self) -> bytes | None:
        return self._thumbnail if isinstance(self._thumbnail, bytes) else None

    def _repr_svg_(self) -> str | None:
        return self._thumbnail if isinstance(self._thumbnail, str) else None


def smooth(cage: PathLike, *, crease: float | None = None) -> Model:
    """G2 patches close to the Catmull–Clark surface of a polygon cage. `Scene.cage` takes one as arrays.

    Args:
        cage: An OBJ file, saved without subdividing it.
        crease: An edge whose faces meet at more degrees than this stays sharp.
    """
    return Model(_core.Model.smooth(path_of(cage), crease))
