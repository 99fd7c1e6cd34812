"""Fit, stitch, check, mend and mesh surfaces and CAD models.

>>> import seamline as sl
>>> model = sl.example("pair").stitch(all="G1")
>>> model.check(require="G1")
>>> mesh = model.mesh(tolerance=0.01)

Lengths are in the model's own units, angles in degrees, and parameters run from 0 to 1.
"""

from ._bases import basis, shape_ranges
from ._compare import compare
from ._core import VERSION as __version__
from ._curves import Curve, PiecewiseCurve
from ._errors import ContinuityError, InputError, SeamlineError, SeamlineWarning
from ._fit import fit
from ._mesh import Mesh
from ._model import Model, smooth
from ._progress import set_progress, set_threads
from ._results import Comparison, Crossing, Curvature, Face, Fairness, MovedFace, Residuals, Seam, Section
from ._scene import Scene, example, examples, open, parse
from ._surfaces import Patch, PiecewiseSurface
from ._table import Table

__all__ = [
    "Comparison",
    "ContinuityError",
    "Crossing",
    "Curvature",
    "Curve",
    "Face",
    "Fairness",
    "InputError",
    "Mesh",
    "Model",
    "MovedFace",
    "Patch",
    "PiecewiseCurve",
    "PiecewiseSurface",
    "Residuals",
    "Scene",
    "Seam",
    "SeamlineError",
    "SeamlineWarning",
    "Section",
    "Table",
    "__version__",
    "basis",
    "compare",
    "example",
    "examples",
    "fit",
    "open",
    "parse",
    "set_progress",
    "set_threads",
    "shape_ranges",
    "smooth",
]

# Pickles and tracebacks then name the package, whichever of its modules defines a thing.
for _name in __all__:
    if callable(globals()[_name]):
        globals()[_name].__module__ = __name__
