"""The plugin's two jobs on Japan's public data: fetching it, and projecting it for a purpose."""

from pathlib import Path
from typing import Any

from geoproj.core.errors import InputError
from geoproj.core.source import shown_name
from geoproj.i18n import _
from geoproj.inputs.fetching.japan import fetch_japan
from geoproj.service.workbench.purposes import JAPAN_FILES, japans_purposes


def fetch(folder: str, cache: str | None = None, mirror: str | None = None) -> None:
    written = fetch_japan(Path(folder), Path(cache) if cache else None, mirror)
    has = {name for name, file in JAPAN_FILES.items() if file in written}
    if all(purpose.refusal for purpose in japans_purposes(has.__contains__)):
        cause = _("a projection needs a census and the boundaries, and not both were written")
        fix = _("Get the missing downloads, as the warnings say")
        raise InputError(shown_name(Path(folder)), cause, fix)


def as_request(folder: str, purpose: str, **values: Any) -> dict[str, Any]:
    """The operation, values and data that the workbench would run on the files that are there."""
    paths = {name: Path(folder, file) for name, file in JAPAN_FILES.items()}
    offered = japans_purposes(lambda name: paths[name].is_file())
    own = next(each for each in offered if each.id == purpose)
    if own.refusal:
        cause = _("it lacks files of the public data that this projection needs")
        fix = _("Choose the folder that “Get Japan's public data” wrote, or run that again")
        raise InputError(shown_name(Path(folder)), cause, fix)
    files = {key: paths[value] for key, value in own.inputs.items() if value in paths}
    return {
        "operation": own.process,
        "values": {key: value for key, value in own.inputs.items() if key not in files} | values,
        "data": {key: {"path": str(path), "name": path.name} for key, path in files.items()},
    }
