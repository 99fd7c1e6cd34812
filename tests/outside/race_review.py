"""Integrates and cuts each sample with Seamline and with Open CASCADE, side by side, on one thread each.

Usage: race_review.py SEAMLINE BENCHMARK

SEAMLINE_SAMPLES names the folder of other people's files, and BENCHMARK is the program that `cargo bench --no-run`
builds of `benches/scaling.rs`. Each time is the best of three, and leaves out the reading of the file. Open CASCADE is
asked for a millionth, which is Seamline's accuracy. Its volume is timed only where it reads solids.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from OCP.BRepAlgoAPI import BRepAlgoAPI_Section
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopoDS import TopoDS_Shape

from check_review import planes_through
from program import MILLIMETRES, parts, read_cad, seamline

ACCURACY = 1e-6
RUNS = 3


def fastest(work: Callable[[], object]) -> float:
    times = []
    for _ in range(RUNS):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def ours(case: str) -> float:
    printed = subprocess.run([sys.argv[2], "--one", case, "0", "."], check=True, stdout=subprocess.PIPE).stdout
    return float(printed.split()[0])


def integrate(shape: TopoDS_Shape, is_solid: bool) -> None:
    BRepGProp.SurfaceProperties_s(shape, GProp_GProps(), ACCURACY)
    if is_solid:
        BRepGProp.VolumeProperties_s(shape, GProp_GProps(), ACCURACY)


def main() -> None:
    samples = Path(os.environ["SEAMLINE_SAMPLES"], "cad")
    times: dict[str, list[tuple[float, float]]] = {"mass": [], "section": []}
    for name, reference in json.loads((samples / "reference.json").read_text(encoding="utf-8")).items():
        shape, unit = read_cad(samples / name), MILLIMETRES[seamline("check", samples / name)["units"]]
        is_solid = bool(parts(shape, TopAbs_SOLID))
        times["mass"].append((ours(f"mass {name}"), fastest(partial(integrate, shape, is_solid))))
        axis, level, plane = next(planes_through(reference["bounds"]))
        theirs = fastest(partial(BRepAlgoAPI_Section, shape, plane))
        times["section"].append((ours(f"section {name} {axis}={level / unit}"), theirs))
        print(
            f"{name:34}", *(f"{job} {1e3 * own[-1][0]:7.2f} ms, {1e3 * own[-1][1]:7.2f};" for job, own in times.items())
        )
    for job, pairs in times.items():
        own, other = map(sum, zip(*pairs, strict=True))
        ratios = [theirs / seconds for seconds, theirs in pairs]
        print(f"{job}: {own:.3f} s against Open CASCADE's {other:.2f} s, {other / own:.1f} times as fast;", end=" ")
        print(f"for the median file {median(ratios):.1f}, and for the worst {min(ratios):.1f}")


if __name__ == "__main__":
    main()
