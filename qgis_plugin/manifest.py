"""The engine's operations, maps and names, from the generated ``manifest.json``."""

import json
import re
from pathlib import Path

FOLDER = Path(__file__).parent
ICON = str(FOLDER / "icon.svg")
MANIFEST = json.loads((FOLDER / "manifest.json").read_text("utf-8"))
VERSION: str = MANIFEST["version"]
DATA_KINDS = ("table", "layer", "features", "document", "result", "raster", "workbook")


def is_recent(version: str) -> bool:
    """Whether an engine will do: later releases keep what earlier ones offered."""
    theirs, ours = ([int(n) for n in re.findall(r"\d+", v)[:3]] for v in (version, VERSION))
    return theirs >= ours
