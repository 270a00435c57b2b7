"""Stand-ins for the census's tables of moves: gross migration and its origins."""

from scipy import sparse

from geoproj.core import journal
from geoproj.core.arrays import Floats, filled
from geoproj.core.regions import Grouping
from geoproj.demography import mobility
from geoproj.i18n import _
from geoproj.japan import fitted_mobility
from geoproj.japan.profile import JAPAN
from geoproj.models.engine import Setting
from geoproj.spatial.origins import gravity_origins


def turnover(setting: Setting, people: Floats, moves: Floats | None) -> Floats:
    """(region, 1, cohort): the estimated share who move in a period, from ``moves`` if given."""
    usual = fitted_mobility.estimate(setting.regions, setting.base, setting.base_year)
    yearly, basis = usual.moves, _("an assumed 4% of people moving in a year")
    if usual.year:
        basis = _(
            "each region's size and ages (fitted to Japan's register up to {year})", usual.year
        )
    if moves is not None:
        yearly, basis = filled(moves, yearly), _("gross moves, or else {basis}", basis)
    journal.note(
        "Estimated: out-migration rates, from a standard age schedule and {basis}. Give the "
        "census's with {--out-migration}.",
        basis,
    )
    lasting = fitted_mobility.lasting_share(setting.base_year) * yearly
    return mobility.turnover(lasting, people, setting.step)


def origins(setting: Setting) -> sparse.csr_array:
    """(destination, origin): each origin's share of in-migrants, estimated by a gravity model."""
    regions = setting.regions
    basis = _("sizes and parents alone ({--boundaries} would add distance)")
    if setting.positions is not None:
        basis = _("the boundaries")
    elif len(setting.neighbours.pairs):
        basis = _("the graph")
    journal.note(
        "Estimated: in-migrants' origins, by a gravity model on {basis}. Give the census's with "
        "{--origins}.",
        basis,
    )
    usual = fitted_mobility.estimate(regions, setting.base, setting.base_year)
    return gravity_origins(
        setting.history.totals[-1],
        setting.neighbours,
        setting.positions,
        Grouping.of(regions.provinces) if regions.profile == JAPAN else regions.parents,
        inside_share=usual.inside_share,
        outside_factor=usual.outside_factor,
    )
