"""Scenes with a hole in them, and the recipe that fills it."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass
from math import cos, pi, sin
from pathlib import Path
from typing import Any

from program import sample, seamline

# A face of each, which is free-form and has one loop.
FACES = {
    "mouse-cover-onshape.step": "face-2664",
    "keycap-saddle-fusion.step": "face-1055",
    "car-panel-alias.igs": "TRIMSRF9",
    "fan-catia.step": "PartBody-9746",
}


@dataclass
class Hole:
    name: str
    # The scene without the fill, and the level that is asked at each open edge.
    text: str
    levels: dict[str, str]

    def filled(self) -> str:
        edges, levels = list(self.levels), list(self.levels.values())
        return self.text + table("fill", "cap", edges=edges, continuity=levels)


def table(kind: str, name: str, **fields: object) -> str:
    lines = (f"{key.rstrip('_')} = {json.dumps(value)}\n" for key, value in fields.items())
    return f'\n[[{kind}]]\nname = "{name}"\n' + "".join(lines)


def report(text: str, folder: Path, *arguments: str) -> Any:
    """What `check` finds in a scene, whether or not that passes."""
    path = folder / "scene.toml"
    path.write_text(text, encoding="utf-8")
    command = [sys.argv[1], "check", str(path), "--json", *arguments]
    return json.loads(subprocess.run(command, check=False, capture_output=True).stdout)


def egg() -> str:
    """An ellipsoid of eight faces, with two poles."""
    halves = [[[0, 0, -7], [10, 0, -7], [10, 0, 0]], [[10, 0, 0], [10, 0, 7], [0, 0, 7]]]
    curves = (table("curve", f"arc{k}", family="gt-bezier", points=points) for k, points in enumerate(halves))
    return "".join(curves) + "".join(table("revolve", f"body{k}", curve=f"arc{k}", axis="z") for k in range(2))


def ring() -> str:
    """A torus whose tube is a closed curve through six points, so that its curvature has corners."""
    points = [[7 + 4 * cos(k * pi / 3), 0, 3 * sin(k * pi / 3)] for k in range(6)]
    return table("curve", "tube", through=points, closed=True) + table("revolve", "body0", curve="tube", axis="z")


def cut(body: str, sides: int, middle: tuple[float, float], radius: float) -> str:
    """A body whose top is cut by a prism."""
    angles = (0.3 + 2 * pi * k / sides for k in range(sides))
    corners = [[middle[0] + radius * cos(angle), middle[1] + radius * sin(angle), 0.5] for angle in angles]
    for k in range(sides):
        body += table("curve", f"side{k}", points=[corners[k], corners[(k + 1) % sides]])
    knots, spans = [0, *range(sides + 1), sides], [f"side{k}" for k in range(sides)]
    body += table("spline", "outline", knots=knots, spans=spans)
    faces = re.findall(r'name = "(body\d)"', body)
    return body + table("trim", "hole", faces=faces[-1:], curve="outline", along=[0, 0, 1], keep=[-10, 0, 0.1])


def in_bodies(folder: Path) -> list[Hole]:
    """Holes across the seams of G2 bodies. The egg's has its pole in it, and the ring's goes right through."""
    holes = []
    for sides in (3, 5, 6, 8):
        for name, text in [("egg", cut(egg(), sides, (1.5, 1), 5)), ("ring", cut(ring(), sides, (7, 0.5), 2.5))]:
            edges = report(text, folder)["open"]
            if name == "ring":
                lower = [edge for edge in edges if height(text, edge, folder) < 0]
                text += table("fill", "floor", edges=lower, continuity="G2")
                edges = [edge for edge in edges if edge not in lower]
            holes.append(Hole(f"{sides} sides in the {name}", text, dict.fromkeys(edges, "G2")))
    return holes


def height(text: str, edge: str, folder: Path) -> float:
    """The height of an edge, by a short extrusion of it."""
    probe = text + table("extrude", "probe", curve=edge, by=[0, 0, 0.01])
    return float(report(probe, folder, "--only", "probe")["centroid"][2])


def in_samples(folder: Path) -> list[Hole]:
    """A face deleted from each of some samples, with the level that each of its seams had."""
    holes = []
    for file, face in FACES.items():
        if (path := sample(f"cad/{file}")) is None:
            continue
        seamline("export", path, "-o", folder / "whole.toml")
        text = (folder / "whole.toml").read_text(encoding="utf-8")
        levels: dict[str, str] = {}
        for seam in report(text, folder)["seams"]:
            if face in seam["faces"] and not seam["inner"]:
                edge = seam["b" if seam["faces"][0] == face else "a"]
                levels[edge] = min(levels.get(edge, "G2"), seam["geometric"])
        rest = "\n\n".join(entry for entry in text.split("\n\n") if f'\nname = "{face}"\n' not in entry)
        holes.append(Hole(f"{face} of {file}", rest, levels))
    return holes
