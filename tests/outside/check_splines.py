"""Open CASCADE reads each exported B-spline as one face. Usage: check_splines.py SEAMLINE

SEAMLINE_SAMPLES names the folder of other people's files.
"""

import math
import tempfile
from pathlib import Path

from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopoDS import TopoDS_Shape

from program import area, faces, parts, read_cad, require, sample, seamline

# The ring is a uniform bicubic with this many spans each way, on a torus of these radii.
SPANS = 8
MAJOR, MINOR = 3.0, 1.0
SAMPLES = {"iges/maya-torus.igs": 1, "cad/sunglasses-lens-geomagic.igs": 9}


def ring_point(i: int, j: int) -> tuple[float, float, float]:
    around, over = (2 * math.pi * (k % SPANS) / SPANS for k in (i, j))
    radius = MAJOR + MINOR * math.cos(over)
    return radius * math.cos(around), radius * math.sin(around), MINOR * math.sin(over)


def ring_obj() -> str:
    """A periodic surface, as CAD programs write one: unclamped knots, and three rows repeated."""
    count = SPANS + 3
    points = ["v {!r} {!r} {!r}".format(*ring_point(i, j)) for j in range(count) for i in range(count)]
    indices = " ".join(str(k + 1) for k in range(count * count))
    knots = " ".join(str(k - 3) for k in range(count + 4))
    body = [f"surf 0 {SPANS} 0 {SPANS} {indices}", f"parm u {knots}", f"parm v {knots}", "end"]
    return "\n".join([*points, "cstype bspline", "deg 3 3", *body, ""])


def exported(source: Path, output: Path, count: int) -> TopoDS_Shape:
    seamline("export", source, "-o", output)
    shape = read_cad(output)
    is_whole = len(faces(shape)) == count and BRepCheck_Analyzer(shape).IsValid()
    require(is_whole, f"{output.name} is valid, and its faces number {count}")
    return shape


def check_ring(folder: Path) -> None:
    source = folder / "ring.obj"
    source.write_text(ring_obj(), encoding="utf-8")
    # At a knot, a uniform cubic weighs three points as 1 : 4 : 1, which shrinks a regular polygon.
    shrink = (4 + 2 * math.cos(2 * math.pi / SPANS)) / 6
    outer_radius = shrink * (MAJOR + shrink * MINOR)
    for extension in ("step", "igs"):
        output = folder / f"ring.{extension}"
        shape = exported(source, output, 1)
        point = BRepAdaptor_Surface(faces(shape)[0]).Value(2, SPANS - 1)
        error = math.hypot(math.hypot(point.X(), point.Y()) - outer_radius, point.Z())
        require(error < 1e-12, f"{output.name} keeps its knots: its equator is right to {error:.0e}")
        if extension == "step":
            require(len(parts(shape, TopAbs_SOLID)) == 1, f"{output.name} is one solid")


def check_sample(source: Path, folder: Path, count: int) -> None:
    before = area(read_cad(source))
    for extension in ("step", "igs"):
        output = folder / f"{source.stem}.{extension}"
        error = area(exported(source, output, count)) / before - 1
        require(abs(error) < 1e-6, f"{output.name} has the area of its source, to {error:.0e}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        check_ring(folder)
        for file, count in SAMPLES.items():
            if path := sample(file):
                check_sample(path, folder, count)


if __name__ == "__main__":
    main()
