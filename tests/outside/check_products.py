"""Assemblies keep their tree, names and colours. Usage: check_products.py SEAMLINE

Open CASCADE's document reader takes each sample and its STEP export, and the Khronos validator its glTF.
"""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from OCP.Quantity import Quantity_Color
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_ChildIterator, TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_ColorGen, XCAFDoc_ColorSurf, XCAFDoc_ColorTool, XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

from check_meshes import require_valid_gltf
from program import faces, require, sample, seamline

# Each with its parts, and their instances.
ASSEMBLIES = {
    "cad/as1-assembly-occt.step": (5, 18),
    "../cases/exchange/jig.step": (2, 5),
}


def children(label: TDF_Label) -> Iterator[TDF_Label]:
    walk = TDF_ChildIterator(label)
    while walk.More():
        yield walk.Value()
        walk.Next()


def name_of(label: TDF_Label) -> str:
    name = TDataStd_Name()
    return str(name.Get().ToExtString()) if label.FindAttribute(TDataStd_Name.GetID_s(), name) else ""


def colour_of(label: TDF_Label) -> str:
    colour = Quantity_Color()
    is_set = any(XCAFDoc_ColorTool.GetColor_s(label, kind, colour) for kind in (XCAFDoc_ColorSurf, XCAFDoc_ColorGen))
    return str(Quantity_Color.ColorToHex_s(colour).ToCString()) if is_set else ""


def lines(product: TDF_Label, path: str) -> Iterator[str]:
    """One for each product, each instance and each coloured piece of a part, by its path in the tree."""
    path = f"{path}/{name_of(product)}"
    yield f"{path} {colour_of(product)} with {len(faces(XCAFDoc_ShapeTool.GetShape_s(product)))} faces"
    for child in children(product):
        if XCAFDoc_ShapeTool.GetReferredShape_s(child, inner := TDF_Label()):
            transform = XCAFDoc_ShapeTool.GetLocation_s(child).Transformation()
            place = [round(transform.Value(row, column), 5) + 0.0 for row in (1, 2, 3) for column in (1, 2, 3, 4)]
            yield f"{path}/{name_of(child)} {colour_of(child)} at {place}"
            yield from lines(inner, f"{path}/{name_of(child)}")
        elif colour_of(child):
            yield f"{path} has a piece in {colour_of(child)}"


def tree(file: Path) -> list[str]:
    document, reader = TDocStd_Document(TCollection_ExtendedString("XCAF")), STEPCAFControl_Reader()
    reader.ReadFile(str(file))
    reader.Transfer(document)
    roots = filter(XCAFDoc_ShapeTool.IsFree_s, children(XCAFDoc_DocumentTool.ShapesLabel_s(document.Main())))
    return sorted(line for root in roots for line in lines(root, ""))


def check(file: Path, counts: tuple[int, int], folder: Path) -> None:
    seamline("export", file, "-o", folder / "copy.step")
    original, copy = tree(file), tree(folder / "copy.step")
    unlike = sorted(set(original) ^ set(copy))[:4]
    require(original == copy and len(copy) > counts[1], f"{file.name} keeps its tree, names and colours {unlike or ''}")
    seamline("export", file, "-o", folder / "copy.glb")
    require_valid_gltf(folder / "copy.glb")
    description = json.JSONDecoder().raw_decode((folder / "copy.glb").read_bytes()[20:].decode(errors="replace"))[0]
    nodes = [node for node in description["nodes"] if "mesh" in node and node["name"]]
    require((len(description["meshes"]), len(nodes)) == counts, f"its glTF has {counts} meshes and named nodes")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, counts in ASSEMBLIES.items():
            if (file := sample(name)) and file.exists():
                check(file, counts, Path(folder))


if __name__ == "__main__":
    main()
