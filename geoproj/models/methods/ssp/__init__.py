"""The Japan SSP municipal projections (Gomi, Kanamori and Matsuhashi 2020)."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Floats, Ints, Labels, filled, ratio
from geoproj.core.errors import counted, listed
from geoproj.core.population import cohorts
from geoproj.core.regions import Grouping
from geoproj.demography import fertility
from geoproj.demography.control import scale_to
from geoproj.demography.fertility import WOMEN_15_49
from geoproj.demography.migration import net_migrants
from geoproj.japan.profile import JAPAN
from geoproj.models import replay
from geoproj.models.engine import Method, Projection, Setting, Workings
from geoproj.models.methods.ssp import national, pathways
from geoproj.models.methods.ssp.pathways import CLASSES, END, FIVE_YEARS, PATHWAYS, TURN, Areas
from geoproj.models.published import implied_rates
from geoproj.models.replay import GivenRates

_OWN_PERIODS = 6  # of our own baseline: 30 years, like IPSS's projections
_JAPAN = (110e6, 135e6)


@dataclass(frozen=True, eq=False)
class SspInputs:
    """``baseline`` (year, region, sex, age) starts in the base year; it may lack regions."""

    own_baseline: Method
    baseline: Floats | None
    areas: Areas


@dataclass(frozen=True, eq=False)
class Pathways:
    """Runs the pathways on one baseline. Any control totals are for the pathway ``controlled``."""

    setting: Setting
    inputs: SspInputs
    controlled: str

    @cached_property
    def _years(self) -> Ints:
        """The years up to 2100 at least, so that a shorter run equals the start of the full one."""
        last = max(END, self.setting.base_year + FIVE_YEARS * self.setting.periods)
        return np.arange(self.setting.base_year, last + 1, FIVE_YEARS)

    @cached_property
    def _given(self) -> Floats | None:
        if (control := self.setting.control) is None:
            return None
        return np.concatenate(
            [self.setting.base.sum(axis=0)[None, None], control.totals.sum(axis=1, keepdims=True)]
        )

    @cached_property
    def _baseline(self) -> Floats:
        given, setting = self.inputs.baseline, self.setting
        if given is not None and not np.isnan(given).any():
            return given
        periods = _OWN_PERIODS if given is None else len(given) - 1
        control = setting.control if self.controlled == "ssp2" else None
        if control is not None:
            control = (
                replace(control, totals=control.totals[:periods])
                if len(control.totals) >= periods
                else None
            )
        own = self.inputs.own_baseline.project(replace(setting, periods=periods, control=control))
        if given is None:
            journal.note(
                "The baseline is our own ipss2018. Give a published one with {--baseline}."
            )
            return own.population.counts
        absent = setting.regions.codes[np.isnan(given).any(axis=(0, 2, 3))]
        journal.note(
            "The baseline lacks {regions} ({absent}), which take our own ipss2018.",
            counted(len(absent), "region"),
            listed(absent, 4),
        )
        return filled(given, own.population.counts)

    @cached_property
    def _survival(self) -> Floats:
        starts = self.setting.base_year + FIVE_YEARS * np.arange(len(self._baseline) - 1)
        return self.setting.mortality.converging(self.setting.regions, starts)

    @cached_property
    def _rates(self) -> GivenRates:
        return implied_rates(self._baseline, self._survival).lasting(len(self._years) - 1)

    @cached_property
    def classes(self) -> Labels:
        regions, history = self.setting.regions, self.setting.history.latest(2)
        if (classes := self.inputs.areas.classes) is None:
            survival = self.setting.mortality.of_parents(regions, history.years[:1])
            net = ratio(
                net_migrants(history.counts, survival).sum(axis=(0, 2, 3)), history.totals[0]
            )
            metro = np.isin(regions.provinces, pathways.METRO_PREFECTURES)
            classes = pathways.classify(self.inputs.areas, metro, history.totals[-1], net)
            classes[(regions.profile == JAPAN) & (regions.codes == pathways.FUKUSHIMA)] = CLASSES[
                -1
            ]
        tally = ", ".join(f"{name} {count:,}" for name, count in sorted(Counter(classes).items()))
        journal.note("Regions by SSP class: {tally}.", tally)
        return classes

    def _whole_rates(self, known: Floats) -> GivenRates:
        """The rates implied by the national path ``known``, held constant past its end."""
        whole = Grouping.whole(len(self.setting.regions))
        survival = whole.mean(self._survival, cohorts(self._baseline[:-1]))
        survival = survival[np.minimum(np.arange(len(known) - 1), len(survival) - 1)]
        return implied_rates(known, survival).lasting(len(self._years) - 1)

    @property
    def _is_japan(self) -> bool:
        """Whether the regions make up all Japan. If not, only ratios of table 7's totals apply."""
        return (
            self.setting.regions.profile == JAPAN
            and _JAPAN[0] < self.setting.base.sum() < _JAPAN[1]
        )

    @cached_property
    def _medium(self) -> Floats:
        """SSP2's national path: the baseline's sum or the control, continued."""
        known = self._baseline.sum(axis=1, keepdims=True)
        if self.controlled == "ssp2" and self._given is not None:
            known = self._given
        known = known[: len(self._years)]
        targets = dict(zip((TURN, END), 1e6 * np.array(PATHWAYS["ssp2"].millions), strict=True))
        return national.calibrated(
            known,
            self._years,
            self._whole_rates(known),
            targets if self._is_japan else {},
            "mortality",
        )

    def _national(self, name: str) -> Floats:
        """A pathway's national path, whose totals have the same ratio to SSP2's as in table 7."""
        if name == "ssp2":
            return self._medium
        known, rates = self._medium[:1], self._whole_rates(self._medium)
        if self.controlled == name and self._given is not None:
            known = self._given
        shares = np.divide(PATHWAYS[name].millions, PATHWAYS["ssp2"].millions)
        share = dict(zip((TURN, END), shares, strict=True))
        targets = {
            y: total * share[y]
            for y, total in national.totals_in(self._medium, self._years).items()
        }
        lever = "migration" if PATHWAYS[name].by_migration else "fertility"
        return national.calibrated(known, self._years, rates, targets, lever)

    def project(self, name: str, *, fixed_migration: bool = False) -> Projection:
        """Project one pathway (equations 1 to 4), and only then scale it to its national path."""
        setting, path, ends = self.setting, self._national(name), self._years[1:, None]
        offsets = None if fixed_migration else PATHWAYS[name].offsets
        net = self._rates.net_migration
        if offsets is None:
            net = net * np.clip((END - ends) / (END - TURN), 0, 1)[..., None, None]
        else:
            by_class = np.array(offsets)[:, list(map(CLASSES.index, self.classes))] / 100
            net = net + np.where(ends <= TURN, *by_class)[..., None, None]
        ratios = [
            fertility.group_child_woman_ratio(each[1:], WOMEN_15_49, FIVE_YEARS)
            for each in (path, self._medium)
        ]
        rates = replace(
            self._rates,
            net_migration=np.maximum(net, -self._rates.survival),
            child_woman_ratio=self._rates.child_woman_ratio * ratio(ratios[0], ratios[1], 1.0),
        )
        run = replay.project(setting.history, rates.lasting(setting.periods))
        counts = run.population.counts
        if setting.control_to_parents:
            whole, totals = Grouping.whole(len(setting.regions)), path[1 : setting.periods + 1]
            counts = np.concatenate(
                [counts[:1], scale_to(counts[1:], totals, whole, counts[1:].sum(axis=(2, 3)))]
            )
        workings = Workings({"ssp_class": self.classes})
        return replace(run, population=replace(run.population, counts=counts), workings=workings)

    def every_form(self) -> dict[str, Projection]:
        runs = {name: self.project(name) for name in PATHWAYS}
        moving = (name for name, pathway in PATHWAYS.items() if pathway.offsets)
        return runs | {f"{name}_fixed": self.project(name, fixed_migration=True) for name in moving}

    def calibrated_from(self, *names: str) -> int | None:
        """The first year in which any of these runs has a calibrated national total, or None."""
        given = 1 if self._given is None or names != (self.controlled,) else len(self._given)
        if names == ("ssp2",) and self._given is None:
            given = len(self._baseline)
        calibrated = self.setting.control_to_parents and given <= self.setting.periods
        calibrated &= self._is_japan or names != ("ssp2",)
        return int(self._years[given]) if calibrated else None
