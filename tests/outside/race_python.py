"""Times the Python package beside Splipy, geomdl, SciPy and the command, on one thread.

python race_python.py SEAMLINE [FILE.step…]
"""

import os

# NumPy reads this when it is imported.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import splipy
from geomdl import BSpline
from scipy.interpolate import BivariateSpline, NdBSpline

import seamline as sl

KNOTS = [0.0] * 4 + [1.0] * 4
RANDOM = np.random.default_rng(0)
NET = RANDOM.normal(size=(4, 4, 3))
# So many points take geomdl as long as all take the others.
FOR_GEOMDL = 2000


def fastest(*works: Callable[[], object], runs: int = 9) -> list[float]:
    """The best time of each. They take turns."""
    best = [np.inf] * len(works)
    for _ in range(runs):
        for k, work in enumerate(works):
            started = time.perf_counter()
            work()
            best[k] = min(best[k], time.perf_counter() - started)
    return best


def show(count: int, times: dict[str, float]) -> None:
    for name, seconds in times.items():
        print(f"  {name:24} {1e9 * seconds / count:8.1f} ns a point {seconds / times['Seamline']:8.1f} times")


def race_bicubic() -> None:
    ours, basis = sl.Patch(NET), splipy.BSplineBasis(4, KNOTS)
    by_splipy = splipy.Surface(basis, basis, NET, raw=True)
    by_scipy = NdBSpline((np.array(KNOTS),) * 2, NET, 3)
    by_fitpack = [BivariateSpline._from_tck((np.array(KNOTS),) * 2 + (NET[..., k].ravel(), 3, 3)) for k in range(3)]
    by_geomdl = BSpline.Surface()
    by_geomdl.degree_u = by_geomdl.degree_v = 3
    by_geomdl.ctrlpts2d = NET.tolist()
    by_geomdl.knotvector_u = by_geomdl.knotvector_v = KNOTS

    for side in 30, 100, 300, 1000:
        t = np.linspace(0, 1, side)
        works = {
            "Seamline": partial(ours, t[:, None], t),
            "Seamline, from meshgrid": partial(ours, *np.meshgrid(t, t, indexing="ij")),
            "Splipy": partial(by_splipy, t, t),
        }
        np.testing.assert_allclose(works["Seamline"](), works["Splipy"](), atol=1e-12)
        print(f"A grid of {side} × {side}")
        show(side**2, dict(zip(works, fastest(*works.values(), runs=30), strict=True)))

    for count in 10_000, 100_000, 1_000_000:
        u, v = RANDOM.random((2, count))
        pairs = np.column_stack([u, v])
        works = {
            "Seamline": partial(ours, u, v),
            "SciPy, NdBSpline": partial(by_scipy, pairs),
            "SciPy, FITPACK": partial(lambda u, v: np.column_stack([own.ev(u, v) for own in by_fitpack]), u, v),
            "Splipy": partial(by_splipy, u, v, tensor=False),
            "geomdl": partial(by_geomdl.evaluate_list, pairs[:FOR_GEOMDL].tolist()),
        }
        for work in works.values():
            np.testing.assert_allclose(work()[:FOR_GEOMDL], ours(u, v)[:FOR_GEOMDL], atol=1e-12)
        times = dict(zip(works, fastest(*works.values(), runs=5), strict=True))
        times["geomdl"] *= count / FOR_GEOMDL
        print(f"{count:,} scattered points")
        show(count, times)


def race_command(paths: list[str]) -> None:
    """The command also starts, and writes STL; so it is timed beside Python doing both with and without that file."""
    totals = np.zeros(3)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.SeamlineWarning)
        output = Path(folder, "mesh.stl")
        for path in paths:
            command = [sys.argv[1], "export", path, "-o", str(output), "--threads", "1"]
            totals += fastest(
                partial(subprocess.run, command, check=True, capture_output=True),
                partial(lambda path: sl.open(path).stitch().export(output), path),
                partial(lambda path: sl.open(path).stitch().mesh(), path),
                runs=5,
            )
    print(f"Opening and meshing {len(paths)} files")
    for name, seconds in zip(["the command, to STL", "Python, to STL", "Python, to arrays"], totals, strict=True):
        print(f"  {name:24} {seconds:8.3f} s {seconds / totals[0]:8.2f} times")


def grow_fit() -> None:
    for degree, limit in (3, None), ((3, 3), None), (3, 0.006), ((3, 3), 0.006):
        times = []
        for count in 1000, 10_000, 100_000, 1_000_000:
            u, v = np.linspace(0, 1, count), RANDOM.random(count)
            places = [3 * u, np.sin(5 * u), u**2] if degree == 3 else [3 * u, 2 * v, np.sin(5 * u) * v**2]
            samples = np.column_stack(places) + RANDOM.uniform(-0.001, 0.001, (count, 3))
            times += fastest(partial(sl.fit, samples, "q-bezier", degree, limit=limit), runs=1)
        seconds = ", ".join(f"{own:.2f}" for own in times)
        ratio = max(np.divide(times[1:], times[:-1]))
        print(
            f"Fitting degree {degree}, limit {limit}, 1,000 to 1,000,000 points: {seconds} s; at most {ratio:.1f} times"
        )


sl.set_threads(1)
race_bicubic()
race_command(sys.argv[2:] or [str(Path(__file__).parents[2] / "examples/cowl.step")])
grow_fit()
