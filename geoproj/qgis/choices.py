"""What the plugin's menus call each choice."""

from collections.abc import Mapping

from geoproj.i18n import Words, _
from geoproj.service.workbench.forms import CHOICE_TITLES

_METHODS = {
    "ccr": _("Simple: the last five years' changes go on"),
    "closed": _("Births and deaths only, with nobody moving"),
    "ipss2003": _("Evened out over neighbours, as IPSS did in 2003"),
    "ipss2018": _("By IPSS's previous method, of 2018"),
    "ipss2023": _("By IPSS's current method, of 2023"),
    "ensemble": _("Our best estimate, learnt from past censuses"),
    "ssp1": _("Climate research: sustainability"),
    "ssp2": _("Climate research: middle of the road"),
    "ssp3": _("Climate research: regional rivalry"),
    "ssp4": _("Climate research: inequality"),
    "ssp5": _("Climate research: fossil-fuelled growth"),
    "ssp": _("Climate research: all the pathways"),
    "annual": _("Yearly from a register: our best estimate"),
    "annual_ccr": _("Yearly from a register: the customary ratios"),
    "parent_rates": _("Small areas from one census, at their town's rates"),
}
TITLES: dict[str, Mapping[str, Words]] = CHOICE_TITLES | {
    # The code stays in sight, as messages and the manual name a method by it.
    "method": {
        **CHOICE_TITLES["method"],
        **{key: _("{name} ({marks})", title, key) for key, title in _METHODS.items()},
    },
}
