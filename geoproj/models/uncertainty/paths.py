"""Drawing the paths."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from geoproj.core import journal, parallel
from geoproj.core.arrays import Column, Floats, ratio
from geoproj.core.population import FEMALE
from geoproj.demography import fertility
from geoproj.demography.statistics import quantiles
from geoproj.i18n import _
from geoproj.models.engine import Setting
from geoproj.models.hindcast import PSEUDO_COUNT, by_size, log_ratio
from geoproj.models.uncertainty.errors import ErrorModel, bands

_CELLS_AT_ONCE, _PILOT_PATHS = 2_000_000, 120
_TAILS = 5  # degrees of freedom of a region's own shock; a judgement, not fitted


@dataclass(frozen=True, eq=False)
class Paths:
    """Random paths around ``counts`` (year, region, sex, age). See Workings for ``first_error``."""

    counts: Floats
    errors: ErrorModel
    setting: Setting
    level: float
    first_error: float
    seed: int

    @cached_property
    def _sizes(self) -> Floats:
        return by_size(self.counts[0].sum(axis=(1, 2)))

    @cached_property
    def _nearby(self) -> sparse.csr_array:
        """Turns independent shocks into ones of the same variance that neighbours share."""
        sums = self.setting.neighbours.matrix + sparse.eye_array(len(self._sizes))
        return sparse.csr_array(sparse.diags_array(1 / np.sqrt(sums.sum(axis=1))) @ sums)

    def _bands(self, counts: Floats) -> dict[str, Floats]:
        return bands(counts, self.setting.age_width)

    def _shocks(self, random: np.random.Generator, paths: int) -> tuple[Floats, Floats]:
        """One period's random errors: national (path, sex, age), and in totals (path, region)."""
        e, parents, regions = self.errors, self.setting.regions.parents, len(self._sizes)
        national, common = random.standard_normal((2, paths, len(e.national)))
        parent, near = e.shares
        own = (
            np.sqrt(parent) * random.standard_normal((paths, len(parents.labels)))[:, parents.index]
            + np.sqrt(near) * (self._nearby @ random.standard_normal((regions, paths))).T
            + np.sqrt((1 - parent - near) * (_TAILS - 2) / _TAILS)
            * random.standard_t(_TAILS, (paths, regions))
        )
        local = (common @ e.common @ self._sizes.T + e.spread * own) * (self._sizes @ e.widths[0])
        return np.tensordot(national, e.national, 1), local

    def _carry(self, deviations: Floats, onto: Floats, start: Floats) -> Floats:
        """Add log ``deviations`` (path, region, sex, age) ``onto`` those of a period later.

        Each cohort of the people at the ``start`` keeps its own.
        """
        onto[..., 1:] += deviations[..., :-1]
        top = ratio(start[..., -1], start[..., -2] + start[..., -1], 0.0).astype(onto.dtype)
        onto[..., -1] += top * (deviations[..., -1] - deviations[..., -2])
        return onto

    def _advanced(self, deviations: Floats, shocks: Floats, period: int, counts: Floats) -> Floats:
        """The deviations after a period's ``shocks``. Children take on their mothers' too."""
        later = self._carry(deviations, shocks, counts[period])
        first, last = (age // self.setting.age_width for age in fertility.WOMEN_20_44)
        women = counts[period + 1, :, FEMALE, first : last + 1]
        shares = ratio(women, women.sum(axis=-1, keepdims=True), 0.0).astype(later.dtype)
        inherited = np.einsum("pra,ra->pr", later[:, :, FEMALE, first : last + 1], shares)
        for sex in range(later.shape[-2]):
            later[..., sex, 0] += inherited
        return later

    @cached_property
    def _cell_variances(self) -> Floats:
        return self.errors.cells[0] + self.errors.cells[1] / (self.counts[1:] + PSEUDO_COUNT)

    @cached_property
    def _gathered_variances(self) -> list[Floats]:
        """For each period, the cell variances that each cohort has accumulated so far."""
        gathered = [self._cell_variances[0]]
        for start, variances in zip(self.counts[1:], self._cell_variances[1:], strict=False):
            gathered.append(self._carry(gathered[-1], variances.copy(), start))
        return gathered

    def _deviations(
        self, random: np.random.Generator, paths: int
    ) -> Iterator[tuple[Floats, Floats]]:
        """Yield each period's national and regional log deviations, before calibration."""
        e, whole = self.errors, self.counts.sum(axis=1, keepdims=True)
        nation = np.zeros((paths, *whole.shape[1:]))
        local: Column = np.zeros((paths, *self.counts.shape[1:]), np.float32)
        lasting = self._shocks(random, paths)
        for period in range(len(self.counts) - 1):
            if period:
                new, fresh = self._shocks(random, paths), np.sqrt(1 - e.persistence**2)
                lasting = (
                    e.persistence * lasting[0] + fresh * new[0],
                    e.persistence * lasting[1] + fresh * new[1],
                )
            shock: Column = random.standard_normal(local.shape, np.float32)
            shock *= np.sqrt(self._cell_variances[period], dtype=np.float32)
            shock += np.multiply.outer(lasting[1].astype(np.float32), e.loadings.astype(np.float32))
            local = self._advanced(local, shock, period, self.counts)
            nation = self._advanced(nation, lasting[0][:, None].copy(), period, whole)
            yield nation, local

    @cached_property
    def _cells_in_bands(self) -> Floats:
        """(sex and age, band): 1 where the band has those people."""
        sexes_ages = self.counts.shape[2:]
        each_alone = np.eye(self.counts[0, 0].size).reshape(-1, *sexes_ages)
        return np.column_stack(list(self._bands(each_alone).values()))

    def _people(self, period: int, nation: Floats, local: Floats, factors: Floats) -> Floats:
        """(path, region, band): people, scaled so that regions add up to the path's nation."""
        counts, factors = self.counts[period + 1], factors[:, None, None]
        # Lognormal noise raises a cell's mean, and so a village's total: take that off first.
        medians = counts * np.exp(-(factors**2) * self._gathered_variances[period] / 2)
        people = local * np.broadcast_to(factors, counts.shape).astype(np.float32)
        np.exp(people, out=people)
        people *= medians.astype(np.float32)
        people = people.reshape(*people.shape[:2], -1)
        wanted = (counts.sum(axis=0) * np.exp(nation)).reshape(len(people), -1)
        scales = ratio(wanted, np.einsum("prc->pc", people), 0.0)
        return people @ (scales[..., None] * self._cells_in_bands).astype(np.float32)

    def _drawn(self, paths: int, stream: int, factors: Floats) -> Iterator[Floats]:
        """Chunks (band, path, period, region), for as many periods as there are ``factors``.

        Each has its own generator, so it does not matter where or in what order they are drawn.
        """
        size = max(_CELLS_AT_ONCE // self.counts[0].size, 1)

        def chunk(first: int) -> Floats:
            random = np.random.default_rng([self.seed, stream, first // size])
            deviations = self._deviations(random, min(size, paths - first))
            periods = [
                self._people(period, *both, own)
                for period, (own, both) in enumerate(zip(factors, deviations, strict=False))
            ]
            return np.stack([np.moveaxis(each, -1, 0) for each in periods], axis=2)

        return parallel.each(chunk, range(0, paths, size), threads=True)

    @cached_property
    def _centres(self) -> Floats:
        """(band, 1, period, region): the projection's own people in each age band."""
        return np.array(list(self._bands(self.counts[1:]).values()))[:, None]

    def _trial_widths(self, factors: Floats) -> Floats:
        """(band, period, region): the quantile of absolute log errors in a pilot set of paths."""
        drawn = np.concatenate(list(self._drawn(_PILOT_PATHS, 0, factors)), axis=1)
        errors = log_ratio(drawn, self._centres[:, :, : len(factors)])
        return quantiles(np.abs(errors).swapaxes(0, 1), self.level)

    def _towards(self, wanted: Floats, found: Floats) -> Floats:
        """(..., region): the factor ``wanted / found``, smoothed over regions of similar size."""
        lived = self.counts[0].any(axis=(1, 2))
        return (
            ratio((wanted * lived) @ self._sizes, (found * lived) @ self._sizes, 1.0)
            @ self._sizes.T
        )

    @cached_property
    def _factors(self) -> tuple[Floats, Floats]:
        """Factors that make the paths as wide as the past errors: by period, and by age band.

        Beyond the last horizon that has past errors, its factor is held.
        """
        periods = len(self.counts) - 1
        wanted = self.errors.widths[:periods] @ self._sizes.T
        # The register cuts the first period's variance; every horizon loses that same amount.
        wanted = np.sqrt(wanted**2 - (1 - self.first_error**2) * wanted[0] ** 2)
        by_period = self._towards(wanted, self._trial_widths(np.ones(wanted.shape))[0])
        plain = self._towards(self.errors.widths[0] @ self._sizes.T, wanted[0]) * by_period[:1]
        by_band = self._towards(
            self.errors.band_widths @ self._sizes.T, self._trial_widths(plain)[:, 0]
        )
        by_band[0] = 1
        return by_period[np.minimum(np.arange(periods), len(wanted) - 1)], by_band

    def draw(self, paths: int) -> dict[str, Floats]:
        """The total and each age band (path, year, region), the base year included."""
        base, (by_period, by_band) = self._bands(self.counts[0]), self._factors
        drawn = np.empty((len(base), paths, *self.counts.shape[:2]), np.float32)
        drawn[:, :, 0], done = np.array(list(base.values()))[:, None], 0
        centres, powers = (each.astype(np.float32) for each in (self._centres, by_band))
        for chunk in self._drawn(paths, 1, by_period):
            stretched = centres * ratio(chunk, centres, 1.0) ** powers[:, None, None]
            stretched *= ratio(chunk.sum(axis=-1), stretched.sum(axis=-1), 0.0)[..., None]
            drawn[:, done : (done := done + chunk.shape[1]), 1:] = stretched
            if done * 4 // paths > (done - chunk.shape[1]) * 4 // paths:
                journal.progress(
                    0.6 + 0.1 * done / paths, _("Drew {done:,} of {paths:,} paths", done, paths)
                )
        return dict(zip(base, drawn, strict=True))
