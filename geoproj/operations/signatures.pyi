# Written by tools/write_signatures.py from the operations' definitions. Do not edit.
# fmt: off
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias

from libpysal.graph import Graph
from pandas import DataFrame

from geoproj.operations.backtest.outputs import Backtest
from geoproj.results.exports import Deliverable
from geoproj.results.result import Result

Data: TypeAlias = str | PathLike[str] | DataFrame | Graph | Result | Mapping[str, Any]
Items: TypeAlias = str | float | Iterable[str | float]

def graph(
    boundaries: Data, *, select: Items | None = None, code_field: str | None = None,
    layer: str | None = None, crs: str | None = None, code_style: Literal["auto", "text"] = "auto",
    contiguity: Literal["queen", "rook"] = "queen", tolerance: float = 0.0,
    links: Data | None = None, lang: Literal["en", "ja"] | None = None,
    encoding: str | None = None,
) -> Graph:
    """Builds the adjacency graph of boundaries, and reports its islands and components."""

def smooth(
    rates: Data, *, boundaries: Data | None = None, mean: Literal["trimmed", "plain"] = "trimmed",
    population: Data | None = None, select: Items | None = None, code_field: str | None = None,
    layer: str | None = None, crs: str | None = None, code_style: Literal["auto", "text"] = "auto",
    contiguity: Literal["queen", "rook"] = "queen", tolerance: float = 0.0,
    links: Data | None = None, graph: Data | None = None, base_year: int | None = None,
    lang: Literal["en", "ja"] | None = None, encoding: str | None = None,
) -> DataFrame:
    """Replaces each region's rate by a mean with its neighbours' (IPSS 2003)."""

def project(
    population: Data, more_files: Data | Sequence[Data] | None = None, *,
    boundaries: Data | None = None, control: Data | None = None, rebase_control: bool = False,
    register: Data | None = None, intervals: float | None = None, scenario: Data | None = None,
    housing: Data | None = None,
    method: Literal["ccr", "closed", "ipss2003", "ipss2018", "ipss2023", "ensemble", "ssp1", "ssp2",
    "ssp3", "ssp4", "ssp5", "ssp", "annual", "annual_ccr", "parent_rates"] = "ipss2023",
    base_year: int | None = None, until: int | None = None, select: Items | None = None,
    code_field: str | None = None, layer: str | None = None, crs: str | None = None,
    code_style: Literal["auto", "text"] = "auto", contiguity: Literal["queen", "rook"] = "queen",
    tolerance: float = 0.0, links: Data | None = None, graph: Data | None = None, paths: int = 500,
    seed: int = 0, register_until: int | None = None, exact_control: bool = False,
    merge: Data | None = None, mergers: Data | None = None, open_age: int | None = None,
    survival: Data | None = None, sex_ratio: float | None = None, outliers: bool = True,
    smoothing: bool = True, share_cap: bool = True, trim_cwr: bool = False,
    moves: Data | None = None, out_migration: Data | None = None, origins: Data | None = None,
    overrides: Data | None = None, disaster: Items | None = None, smooth_initial: bool = False,
    shrink_out_rates: bool = False, migration: bool = True, fixed: Items | None = None,
    date: Items | None = None, ratio_years: int = 5, average: Literal["pooled", "mean"] = "pooled",
    skip_years: Items | None = None, women: str = "15-49", scenario_name: str | None = None,
    yearly: bool = False, single_ages: bool = False, lean: bool = False,
    below: Items | None = None, published: bool = False, baseline: Data | None = None,
    areas: Data | None = None, fixed_migration: bool = False,
    lang: Literal["en", "ja"] | None = None, encoding: str | None = None,
    scheduler: str | None = None,
) -> Result:
    """Projects every region by sex and age: from censuses in five-year steps, or from a register
    for every year and single age. Results are not official."""

def replay(
    base: Data, *, boundaries: Data | None = None, scenario: Data | None = None,
    housing: Data | None = None, rates: Data | None = None, cwr: Data | None = None,
    components: Data | None = None, rebase: Data | None = None, women: str | None = None,
    until: int | None = None, select: Items | None = None, code_field: str | None = None,
    layer: str | None = None, crs: str | None = None, code_style: Literal["auto", "text"] = "auto",
    contiguity: Literal["queen", "rook"] = "queen", tolerance: float = 0.0,
    links: Data | None = None, graph: Data | None = None, scenario_name: str | None = None,
    yearly: bool = False, single_ages: bool = False, lean: bool = False,
    survival: Data | None = None, base_year: int | None = None,
    lang: Literal["en", "ja"] | None = None, encoding: str | None = None,
    scheduler: str | None = None,
) -> Result:
    """Runs survival, net migration, child-woman and sex ratios as they are, with no correction:
    those that IPSS publishes, or those of a result. Or runs yearly components: mortality, fertility
    by the mother's age, and moves in and out. Without either, it makes a published projection a
    result, so that scenarios and a vision run on its very figures."""

def backtest(
    population: Data, more_files: Data | Sequence[Data] | None = None, *, base_year: int,
    boundaries: Data | None = None, control: Data | None = None, rebase_control: bool = False,
    register: Data | None = None, intervals: float | None = None, method: Items = ("ipss2023",),
    until: int | None = None, against: Data | None = None, select: Items | None = None,
    code_field: str | None = None, layer: str | None = None, crs: str | None = None,
    code_style: Literal["auto", "text"] = "auto", contiguity: Literal["queen", "rook"] = "queen",
    tolerance: float = 0.0, links: Data | None = None, graph: Data | None = None, paths: int = 500,
    seed: int = 0, register_until: int | None = None, exact_control: bool = False,
    merge: Data | None = None, mergers: Data | None = None, open_age: int | None = None,
    survival: Data | None = None, sex_ratio: float | None = None, outliers: bool = True,
    smoothing: bool = True, share_cap: bool = True, trim_cwr: bool = False,
    moves: Data | None = None, out_migration: Data | None = None, origins: Data | None = None,
    overrides: Data | None = None, disaster: Items | None = None, smooth_initial: bool = False,
    shrink_out_rates: bool = False, migration: bool = True, fixed: Items | None = None,
    date: Items | None = None, ratio_years: int = 5, average: Literal["pooled", "mean"] = "pooled",
    skip_years: Items | None = None, women: str = "15-49", lang: Literal["en", "ja"] | None = None,
    encoding: str | None = None, scheduler: str | None = None,
) -> Backtest:
    """Projects from a past census and measures the error against later ones, by horizon, size and
    age."""

def convert(
    files: Data | Sequence[Data], *, year: int | None = None,
    level: Literal["auto", "small_area", "neighbourhood", "ward", "municipality", "prefecture",
    "nation"] = "auto",
    boundaries: Data | None = None, mergers: Data | None = None, select: Items | None = None,
    code_field: str | None = None, layer: str | None = None, crs: str | None = None,
    code_style: Literal["auto", "text"] = "auto",
    ages: Literal["five", "given", "total", "yearly"] = "five", sheet: str | None = None,
    columns: Items | None = None, where: Items | None = None, sexes: Items | None = None,
    lang: Literal["en", "ja"] | None = None, encoding: str | None = None,
) -> DataFrame:
    """Reads tables in any common layout, checks them against their own totals, and joins them into
    one history. It says what it understood and what it set aside."""

def vision(
    result: Data, *, lang: Literal["en", "ja"] | None = None, credit: str | None = None,
    select: Items | None = None, scenario: Data | None = None, housing: Data | None = None,
    census: Data | Sequence[Data] | None = None, moves: Data | Sequence[Data] | None = None,
    until: int = 2070, year: int | None = None, tfr: str = "2030:2.1",
    from_year: int | None = None, against: Data | None = None, title: str | None = None,
    rates: Data | None = None, cwr: Data | None = None, women: str | None = None,
    natural_breaks: Items = "100,105,110,115", social_breaks: Items = "100,110,120,130",
    slight_fall: float = 10.0, mergers: Data | None = None, encoding: str | None = None,
) -> Deliverable:
    """Writes one town's past, its standard runs and its own, the influence of natural and social
    change, age tables, assumptions and charts. Results are not official."""

def zones(
    result: Data, *, zones: Data, within: float | None = None, zone_field: str | None = None,
    as_one: bool = False, select: Items | None = None, mesh: Data | Sequence[Data] | None = None,
    weights: Data | None = None, size: Literal["1km", "500m", "250m", "100m"] | None = None,
    mesh_year: int | None = None, lang: Literal["en", "ja"] | None = None,
    encoding: str | None = None,
) -> Deliverable:
    """Gives the people, area and density of school zones, plan areas or the walk round stations, in
    every year. Results are not official."""

def plan(
    result: Data, *, kind: Literal['children', 'schools', 'care'],
    lang: Literal["en", "ja"] | None = None, credit: str | None = None, counts: Data | None = None,
    select: Items | None = None, by_zone: bool = True, from_year: int | None = None,
    until: int | None = None, school: Literal["both", "primary", "junior_high"] = "both",
    title: str | None = None, counts_year: int | None = None, scenario_name: str | None = None,
    date: Items | None = None, encoding: str | None = None,
) -> Deliverable:
    """Writes the workbook of a children's, school or long-term care plan: people, need and
    shortfall for each zone and the whole, with live formulas. Results are not official."""

def demand(
    result: Data, *, lang: Literal["en", "ja"] | None = None, credit: str | None = None,
    rates: Data | None = None, select: Items | None = None, counts: Data | None = None,
    counts_year: int | None = None, encoding: str | None = None,
) -> Deliverable:
    """Multiplies a result by rates for households, care, pupils or anything else, and gives each as
    an index too. Results are not official."""

def report(
    result: Data | Sequence[Data], *, lang: Literal["en", "ja"] | None = None,
    credit: str | None = None, against: Data | None = None, select: Items | None = None,
    title: str | None = None, highlight: Items | None = None, encoding: str | None = None,
) -> Deliverable:
    """Writes one HTML file that works offline: a map by year and indicator, each town's charts,
    scenarios side by side, and a table. Results are not official."""

def map(
    result: Data, *, lang: Literal["en", "ja"] | None = None, credit: str | None = None,
    indicator: Items | None = None, year: int | None = None, select: Items | None = None,
    highlight: Items | None = None, title: str | None = None, labels: bool = True,
    breaks: Items | None = None, dpi: int = 200,
) -> Deliverable:
    """Draws a result for print, with a legend, scale and credit, or exports its layer in another
    format. Results are not official."""

def grid(
    result: Data, *, credit: str | None = None, mesh: Data | Sequence[Data] | None = None,
    weights: Data | None = None, size: Literal["1km", "500m", "250m", "100m"] | None = None,
    year: int | None = None, years: Items | None = None,
    method: Literal["apportion", "project"] = "apportion", select: Items | None = None,
    mesh_year: int | None = None, lang: Literal["en", "ja"] | None = None,
    encoding: str | None = None,
) -> Deliverable:
    """Puts each region's people on JIS mesh cells of 1 km to 100 m: by the cells' present
    population, by area, or projecting each cell. Results are not official."""

def rates(
    movers: Data | Sequence[Data], *, population: Data, lang: Literal["en", "ja"] | None = None,
    boundaries: Data | None = None, credit: str | None = None,
    model: Literal["gamma", "beta"] = "gamma",
    prior: Literal["strata", "paper", "neighbours"] = "strata", strata: Items = "10000,50000",
    holdout: int | None = None, select: Items | None = None, code_field: str | None = None,
    layer: str | None = None, crs: str | None = None, code_style: Literal["auto", "text"] = "auto",
    contiguity: Literal["queen", "rook"] = "queen", tolerance: float = 0.0,
    links: Data | None = None, graph: Data | None = None, other_strata: Items = "5000,30000",
    nearest_year: bool = False, encoding: str | None = None,
) -> Deliverable:
    """Shrinks yearly in- and out-migration rates by sex and age towards those of like regions, with
    intervals and checks. Results are not official."""

def economy(
    inputs: Data, *, lang: Literal["en", "ja"] | None = None, credit: str | None = None,
    boundaries: Data | None = None, scenario: Data | None = None, base_year: int | None = None,
    until: int | None = None, select: Items | None = None, code_field: str | None = None,
    layer: str | None = None, crs: str | None = None, code_style: Literal["auto", "text"] = "auto",
    constants: Literal["auto", "paper", "observed"] = "auto", max_residual: float = 1e-09,
    max_iterations: int = 200, encoding: str | None = None,
) -> Deliverable:
    """Solves prefectures' migration and output together, and compares scenarios with the baseline.
    Results are not official."""
