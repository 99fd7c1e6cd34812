"""trimesh, assimp and the Khronos validator read the exported meshes. Usage: check_meshes.py SEAMLINE

Node must be able to find the npm package gltf-validator.
"""

import json
import re
import subprocess
import tempfile
from pathlib import Path

import trimesh

from program import ROOT, require, seamline

EULER = {"sphere": 2, "torus": 0, "wine-glass": 2}
VALIDATE = """
require("gltf-validator").validateBytes(new Uint8Array(require("fs").readFileSync(process.argv[1])))
  .then(report => console.log(JSON.stringify(report.issues)))
"""


def output_of(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True).stdout


def require_valid_gltf(path: Path) -> None:
    issues = json.loads(output_of("node", "-e", VALIDATE, path))
    require(issues["numErrors"] + issues["numWarnings"] == 0, f"{path.name} passes the Khronos validator")


def check_closed(name: str, folder: Path) -> None:
    for extension in ("obj", "stl", "ply", "glb"):
        output = folder / f"{name}.{extension}"
        report = seamline("export", ROOT / "scenes" / f"{name}.toml", "-o", output)
        mesh = trimesh.load_mesh(output, process=False)
        # STL has no shared vertices, and trimesh splits the others' where normals differ.
        if extension != "ply":
            mesh.merge_vertices(merge_tex=True, merge_norm=True)
        counts = (len(mesh.vertices), len(mesh.faces), mesh.euler_number)
        is_solid = mesh.is_watertight and mesh.is_winding_consistent and mesh.volume > 0
        require(
            is_solid and counts == (report["vertices"], report["triangles"], EULER[name]),
            f"{output.name} is watertight",
        )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, ewer = Path(name), ROOT / "scenes" / "ewer.toml"
        for closed in EULER:
            check_closed(closed, folder)
        seamline("export", ewer, "-o", folder / "ewer.glb", "--uv")
        seamline("export", ROOT / "scenes" / "hull.toml", "-o", folder / "hull.glb")
        for path in sorted(folder.glob("*.glb")):
            require_valid_gltf(path)
        triangles = seamline("export", ewer, "-o", folder / "ewer.obj", "--uv")["triangles"]
        counts = re.findall(r"^Faces:\s+(\d+)", output_of("assimp", "info", folder / "ewer.obj"), re.MULTILINE)
        require(counts == [str(triangles)], f"assimp reads all {triangles} triangles of ewer.obj")


if __name__ == "__main__":
    main()
