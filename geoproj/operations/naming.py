"""How the API and dialogs name an option in a message. ``i18n`` has the other spellings."""

from geoproj.i18n import Words, _
from geoproj.operations.registry import OPERATIONS


def as_api_input(job: str, name: str) -> Words:
    """An option as the API spells it: ``base_year``, or ``smoothing: false``."""
    spelt = f"`{name[3:]}: false`" if name.startswith("no_") else f"`{name}`"
    if job and name:
        return _("{name} of the process {job}", spelt, f"`{job}`")
    return _("the process {job}", f"`{job}`") if job else spelt


def as_title(own_job: str, job: str, name: str) -> Words:
    """An option by its title in a dialog: that of ``own_job``, or else of another that has it."""
    if job:
        tool = _("“{title}”", OPERATIONS[job].title) if job in OPERATIONS else job
        return _("{option} of {tool}", as_title(job, "", name), tool) if name else tool
    key = name.removeprefix("no_")
    for operation in sorted(OPERATIONS.values(), key=lambda operation: operation.id != own_job):
        outputs = (output for output in operation.outputs if output.name == key)
        if spec := operation.input_of(key) or next(outputs, None):
            return (
                _("“{title}”", spec.title) if key == name else _("“{title}” unticked", spec.title)
            )
    return name
