"""Checks every STEP file in a folder, mends those with gaps or slight creases, and prints a table.

python mend_folder.py FOLDER OUTPUT_FOLDER
"""

import sys
from pathlib import Path

import pandas as pd

import seamline as sl

SLIGHT = 5
"""Creases of more degrees than this are meant."""


def mend(path: Path, output: Path) -> dict[str, object]:
    scene = sl.open(path)
    model = scene.measure()
    faults = model.faults("G1", within=SLIGHT, free_form=True)
    if faults:
        model = scene.stitch(all="G1", within=SLIGHT, free_form=True)
    # This also refuses a model that was read incompletely.
    model.check("G1", within=SLIGHT, free_form=True)
    if faults:
        model.export(output / path.name)
    moved = max((face.distance for face in model.moved), default=0.0)
    return {"seams": len(model.seams), "faults": len(faults), "moved": moved, "result": "mended" if faults else "sound"}


folder, output = map(Path, sys.argv[1:])
output.mkdir(exist_ok=True)
rows = {}
for path in sorted(own for own in folder.iterdir() if own.suffix.lower() in (".step", ".stp")):
    try:
        rows[path.name] = mend(path, output)
    except sl.SeamlineError as error:
        rows[path.name] = {"result": f"FAILED: {error.message}"}
print(pd.DataFrame.from_dict(rows, orient="index").convert_dtypes().to_string())
