"""What a file holds, or a script builds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NoReturn

from ._arguments import Names, PathLike, keywords, names, pair, path_of, whole, word
from ._core import Scene as CoreScene
from ._curves import Curve, PiecewiseCurve
from ._errors import InputError, warn
from ._model import Model
from ._recipes import Recipes
from ._surfaces import Patch, PiecewiseSurface, geometry_of


class Scene(Recipes):
    """Patches, curves, parts and recipes, and the seams that are asked of them.

    It holds its faces and curves by name, as a dictionary does: `scene["hood"] = patch` adds or replaces one, and
    `del scene["hood"]` takes it out with all that is made from it. `stitch` or `measure` then gives a `Model`.

    Args:
        units: "mm", "cm", "m" or "in".
    """

    def __init__(self, units: str | None = None) -> None:
        self._core = CoreScene()
        self.units = units

    @classmethod
    def _of(cls, core: CoreScene) -> Scene:
        scene = cls()
        scene._core = core
        return scene

    def copy(self) -> Scene:
        """Another scene, which changes apart from this one."""
        return Scene._of(self._core.copy())

    __copy__ = copy

    def __getstate__(self) -> dict[str, Any]:
        return {"scene": self._core.snapshot()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._core = CoreScene.restore(state["scene"])

    def __repr__(self) -> str:
        return f"<seamline.Scene of {len(self)} faces and curves>"

    def _repr_png_(self) -> bytes | None:
        return self.measure()._repr_png_()

    def __len__(self) -> int:
        return len(self._core.names())

    def __iter__(self) -> Iterator[str]:
        return iter(self._core.names())

    def __getitem__(self, name: str) -> PiecewiseCurve | PiecewiseSurface:
        return geometry_of(self._core.pieces(name))

    def __setitem__(self, name: str, shape: PiecewiseCurve | PiecewiseSurface) -> None:
        if not isinstance(shape, PiecewiseCurve | PiecewiseSurface):
            raise InputError(f"a scene holds no {type(shape).__name__}", "give a curve or a surface")
        if not self._core.has(name):
            self._core.add(name, shape._core)
        elif isinstance(shape, Curve | Patch):
            self._become(self._core.replaced(name, shape._core))
        else:
            raise InputError(f"several pieces cannot take the place of {name}", "delete it first")

    def __delitem__(self, name: str) -> None:
        self._become(self._core.without(name))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._core.has(name)

    @property
    def units(self) -> str | None:
        """What a length of one means, if that is known. To set it changes no number."""
        return self._core.units()

    @units.setter
    def units(self, units: str | None) -> None:
        self._core.set_units(units)

    @property
    def warnings(self) -> list[str]:
        """What was left out or changed in reading it, and what else a change has had to do since."""
        return self._core.warnings()

    @property
    def is_complete(self) -> bool:
        """False if a surface of its file was left out, or is known to have the wrong shape."""
        return self._core.is_complete()

    def pin(self, name: str, i: int, j: int = 0, *, pinned: bool = True) -> None:
        """Hold `points[i, j]` of a patch, or `points[i]` of a curve, still while seams are stitched; or let it go."""
        self._core.pin(name, (whole("i", i), whole("j", j)), pinned)

    def save(self, path: PathLike) -> None:
        """Write a scene file with the points as they are here. If it came from one, its comments are kept."""
        self._core.save(path_of(path))

    def measure(self) -> Model:
        """The model with its points as they are written."""
        return Model(self._core.measure())

    def stitch(
        self,
        all: str | None = None,
        *,
        within: float | None = None,
        free_form: bool = False,
        seams: Iterable[tuple[str, str]] = (),
        hold: Names = (),
        method: str | None = None,
        elevate: bool | None = None,
        limit: float | None = None,
        partial: bool = False,
    ) -> Model:
        """Move control points until the declared seams hold. The scene itself does not change.

        Args:
            all: The level for every other seam too: "G0" to "G2", or "C0" to "C3". This is how a CAD model is mended.
            within: Creases of more degrees than this are meant: they are closed, and stay sharp.
            free_form: The level is only for seams with a free-form side.
            seams: The level is only for those between these pairs of faces.
            hold: Faces, bodies or parts that must not move.
            method: "follow", "balance", "nearest" or "check", for the seams of `all` or else for the declared ones.
            elevate: Patches may rise in degree, and faces gain knots, where a seam needs that. Left out, they may
                if this is a CAD model, since few can be mended without.
            limit: The farthest that a surface may move. For a CAD model, left out, it is 1/500 of its size.
            partial: If some seams cannot be met, give the rest mended and those no worse, with a warning.

        Raises:
            ContinuityError: If a seam cannot be met. Its `seams` name them.
        """
        pairs = [pair("seams[i]", each) for each in seams]
        if all is None and (within is not None or free_form or pairs):
            message = "`within`, `free_form` and `seams` say which seams get a level"
            raise InputError(message, 'give one, as in all="G1"')
        if elevate is None:
            elevate = all is not None and self._core.has_parts()
        keys = keywords(
            amounts={"within": within, "limit": limit},
            switches={"free_form": free_form, "elevate": elevate, "partial": partial},
            all=word(all),
            method=word(method),
            seams=pairs,
            hold=names(hold),
        )
        return Model(self._core.stitch(keys))

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            advice = f"; a model has, as in scene.stitch().{name}" if hasattr(Model, name) else ""
            raise AttributeError(f"a scene has no attribute {name!r}{advice}")


def _as_read(core: CoreScene) -> Scene:
    warn(core.warnings())
    return Scene._of(core)


def open(
    path: PathLike,
    *,
    only: Names = (),
    hidden: bool = False,
    untrim: bool = False,
    gap: float | None = None,
    angle: float | None = None,
    curvature: float | None = None,
) -> Scene:
    """Read STEP, IGES, a scene file, .bpt, .bez, .bv, Newell's lists or free-form OBJ.

    Args:
        path: The file. Its content decides the format.
        only: Take these parts, bodies or faces alone.
        hidden: Also read what the file hides.
        untrim: Take each trimmed surface whole.
        gap: The widest gap at which edges still touch, in place of the file's or 1e-5 of the model's size.
        angle: The sharpest crease that is still tangent, in place of 0.1 degrees.
        curvature: The largest jump in curvature that is still G2, in place of a share of 0.01.
    """
    tolerances = {"gap": gap, "angle": angle, "curvature": curvature}
    keys = keywords(amounts=tolerances, switches={"hidden": hidden, "untrim": untrim}, only=names(only))
    return _as_read(CoreScene.open(path_of(path), keys))


def parse(content: str | bytes, name: PathLike = "text") -> Scene:
    """Read any of the formats of `open` from memory. `name` is for messages, and its extension is a hint."""
    return _as_read(CoreScene.parse(content.encode() if isinstance(content, str) else content, path_of(name)))


def example(name: str) -> Scene:
    """One of the built-in scenes."""
    return _as_read(CoreScene.example(name))


def examples() -> list[str]:
    """The names of the built-in scenes."""
    return CoreScene.examples()
