"""The inputs of a projection, which ``project`` and ``backtest`` share."""

from collections.abc import Collection
from typing import Any, Literal, Self

from pydantic import model_validator

from geoproj.core.errors import InputError
from geoproj.formats.suffixes import EXPORTS
from geoproj.i18n import Message, _
from geoproj.i18n.messages import option
from geoproj.models.methods import METHODS, PATHWAYS, YEARLY
from geoproj.operations.operation import Output
from geoproj.operations.parameters import (
    Data,
    Parameters,
    field,
)
from geoproj.operations.shared.geography_options import Geography
from geoproj.operations.shared.method_options import MethodOptions

MethodName = Literal["ccr", "closed", "ipss2003", "ipss2018", "ipss2023", "ensemble"]
YearlyMethod = Literal["annual", "annual_ccr"]
NewerMethod = Literal["parent_rates"]  # last in a list, since QGIS takes several by number
METHOD_HELP = _(
    "ccr: constant cohort-change ratios. closed: no migration. ipss2003: rates smoothed over "
    "neighbours. ipss2018: the migrant pool model. ipss2023: the pool model on long-run migration. "
    "ensemble: our own, learnt from the history. parent_rates: small areas at their "
    "municipality's rates, from one census. For a register's yearly counts, by single age: "
    "annual, our own, or annual_ccr, the customary constant ratios."
)
TIDY = ("code", "year", "sex", "age", "population")
_POOL_DATA = (
    "register",
    "moves",
    "out_migration",
    "origins",
    "overrides",
    "disaster",
    "shrink_out_rates",
)


def year_field(
    title: Message, description: Message, *, default: Any = None, advanced: bool = False
) -> Any:
    return field(
        "integer",
        title,
        description,
        default=default,
        minimum=1800,
        maximum=2300,
        advanced=advanced,
    )


def select_field() -> Any:
    return field(
        "codes",
        _("Regions to write"),
        _(
            "Codes, prefixes (34) or names to write, separated by commas. All regions are still "
            "computed."
        ),
        default=None,
    )


def mergers_field(*, advanced: bool) -> Any:
    return field(
        "table",
        _("Merger history"),
        _(
            "Changes of codes (date, code, into, and optionally share), to recast every year onto "
            "the boundaries' codes, or else the latest year's."
        ),
        default=None,
        advanced=advanced,
    )


def scenario_field(description: Message) -> Any:
    return field("document", _("Scenario file"), description, default=None)


def housing_field() -> Any:
    return field(
        "features",
        _("Housing projects"),
        _(
            "A table, or a layer of points or polygons: region, year, dwellings, and optionally "
            "until, kind, likelihood, from_within and persons. They are added to every scenario."
        ),
        default=None,
    )


class ResultOptions(Parameters):
    """What ``project`` and ``replay`` do with a finished baseline."""

    scenario: Data | None = scenario_field(
        _(
            "Changes to fertility, migration and survival, applied after control: YAML, or the "
            "Excel sheet."
        ),
    )
    housing: Data | None = housing_field()
    scenario_name: str | None = field(
        "text",
        _("Name of the scenario"),
        _("Which of the file's scenarios is the result. By default the first."),
        default=None,
        advanced=True,
    )
    yearly: bool = field(
        "boolean",
        _("Every year"),
        _("Give the population and the summary for every year, by interpolation."),
        default=False,
        advanced=True,
    )
    single_ages: bool = field(
        "boolean",
        _("Single ages"),
        _("Give the population by single age. Those that the base year has are carried on."),
        default=False,
        advanced=True,
    )
    lean: bool = field(
        "boolean",
        _("Lean result"),
        _(
            "Leave out the rates, workings, graph and past counts, for a quarter of the size. It "
            "can be mapped, but scenarios, reports, plans and zones need a full result."
        ),
        default=False,
        advanced=True,
    )

    def check_outputs(self, names: Collection[str]) -> None:
        if self.lean and {"rates", "cwr"} & set(names):
            cause = _("a lean result has no rates to write")
            raise InputError(option("lean"), cause, _("Leave it out"))

    @model_validator(mode="after")
    def _no_idle_name(self) -> Self:
        if self.scenario is None:
            self.refuse_changed(["scenario_name"], _("without {--scenario}"))
        return self


class _CommonInputs(Geography):
    population: Data = field(
        "table",
        _("Population"),
        _(
            "Censuses five years apart, or a register's counts of consecutive years: code, year, "
            "sex, age, population, or as published."
        ),
        columns=TIDY,
    )
    more_files: tuple[Data, ...] | None = field(
        "table",
        _("More files of population"),
        _("Further files to join to it, such as one for each year."),
        default=None,
        many=True,
    )
    control: Data | Literal["none"] | None = field(
        "table",
        _("Control totals"),
        _(
            "Totals to add up to, tidy, for the whole (00000) or each prefecture (PP000); or "
            "each region's total alone. By default projected from the censuses; none turns control "
            "off."
        ),
        default=None,
    )
    rebase_control: bool = field(
        "boolean",
        _("Rebase the control"),
        _("Run the control's rates from the base year's count, for a control that is older."),
        default=False,
    )
    register_: Data | None = field(
        "table",
        _("Register to adjust a census projection"),
        _(
            "Pool models and ensemble: the resident register, tidy, whose years since the census "
            "adjust the first periods. To project a register itself, give it as the population."
        ),
        default=None,
    )
    intervals: float | None = field(
        "number",
        _("Intervals (%)"),
        _("Also give intervals at this level, such as 80, from the method's past errors."),
        default=None,
        unit="%",
        minimum=10,
        maximum=99,
    )
    paths: int = field(
        "integer",
        _("Paths to draw"),
        _("How many paths the intervals rest on."),
        default=500,
        minimum=50,
        maximum=20_000,
        advanced=True,
    )
    seed: int = field(
        "integer",
        _("Seed"),
        _("The same seed gives the same paths."),
        default=0,
        minimum=0,
        maximum=2**31 - 1,
        advanced=True,
    )
    register_until: int | None = year_field(
        _("Last year of the register"),
        _("The register's last year to use. By default its last within five years of the base."),
        advanced=True,
    )
    exact_control: bool = field(
        "boolean",
        _("Meet the control exactly"),
        _(
            "ensemble: keep the control's children even where the register shows more or fewer. "
            "By default the register corrects them."
        ),
        default=False,
        advanced=True,
    )
    merge: Data | Literal["fukushima", "hamadori"] | None = field(
        "table",
        _("Regions to merge"),
        _(
            "Regions to project as one: a table code, into; fukushima (07000, as IPSS 2018); or "
            "hamadori (07999, as IPSS 2023)."
        ),
        default=None,
        advanced=True,
    )
    mergers: Data | None = mergers_field(advanced=True)
    open_age: int | None = field(
        "integer",
        _("Open age group"),
        _("Start the last age group at this age. By default where the data's starts."),
        default=None,
        unit=_("years", context="of age"),
        minimum=50,
        maximum=120,
        advanced=True,
    )
    survival: Data | None = field(
        "table",
        _("Mortality"),
        _(
            "Your mortality instead of the model life table: code, year, sex, age and one of "
            "survival, qx, mx or life_expectancy."
        ),
        default=None,
        advanced=True,
    )
    sex_ratio: float | None = field(
        "number",
        _("Sex ratio at ages 0-4"),
        _(
            "The sex ratio at ages 0-4 (yearly methods: at age 0). By default the parent's, or in "
            "pool models the whole's."
        ),
        default=None,
        unit=_("boys per 100 girls"),
        minimum=50,
        maximum=200,
        advanced=True,
    )


class ProjectionInputs(MethodOptions, _CommonInputs):
    """All the inputs, checked against the methods that are to run."""

    @property
    def methods(self) -> tuple[str, ...]:
        raise NotImplementedError

    @property
    def uses_published_lists(self) -> bool:
        return False

    @property
    def method_is_open(self) -> bool:
        """Whether the table is to decide between the default methods for censuses and registers."""
        return "method" not in self.model_fields_set

    @property
    def is_yearly(self) -> bool:
        return self.methods[0] in YEARLY

    def settled(self, yearly: bool) -> Self:
        """With an open method made the default for a table that is ``yearly`` or not."""
        if not self.method_is_open:
            return self
        method = YEARLY[0] if yearly else self.methods[0]
        several = isinstance(self.by_name()["method"], tuple)
        settled = self.model_copy(update={"method": (method,) if several else method})
        settled._refuse_other_methods_options()
        return settled

    def _refuse_other_methods_options(self) -> None:
        if self.is_yearly:
            self.refuse_changed(["rebase_control"], _("with the yearly methods"))
        possible = (*self.methods, YEARLY[0]) if self.method_is_open else self.methods
        own = {name for method in possible for name in METHODS[method].options}
        others = {name for method in METHODS.values() for name in method.options} - own
        given, fix = self.changed(others).keys(), None
        takers = [method for method in METHODS if given <= set(METHODS[method].options)]
        if self.method_is_open and takers:
            fix = _("Give {--method} {method}, or leave it out", takers[0])
        self.refuse_changed(given, _("with {--method} {methods}", ",".join(possible)), fix)

    @model_validator(mode="after")
    def _options_fit_methods(self) -> Self:
        if len({method in YEARLY for method in self.methods}) > 1:
            cause = _("yearly and five-year methods cannot be scored together")
            raise InputError(option("method"), cause, _("Score them in two runs"))
        self._refuse_other_methods_options()
        if self.control not in (None, "none"):
            self.refuse_changed(["sex_ratio"], _("with {--control}, which fixes boys and girls"))
        else:
            self.refuse_changed(["rebase_control"], _("without {--control}"))
        if self.control == "none" and "parent_rates" in self.methods:
            cause = _("parent_rates takes its rates from the control")
            raise InputError(option("control"), cause, _("Give a table, or leave it out"))
        if self.intervals is None:
            self.refuse_changed(["paths", "seed", "below"], _("without {--intervals}"))
        if set(self.methods) & set(PATHWAYS):
            self.refuse_changed(
                ["intervals"], _("with the SSPs, which are stories and not forecasts")
            )
        if self.register_ is None:
            self.refuse_changed(["register_until", "exact_control"], _("without {--register}"))
        if self.out_migration is not None:
            self.refuse_changed(["moves"], _("with {--out-migration}"))
        if not self.migration:
            self.refuse_changed(_POOL_DATA, _("with {--no-migration}"))
        return self


RESULT = Output(
    "result",
    _("Projection"),
    _(
        "The whole result as a styled GeoPackage, its main tables as a workbook, the tidy "
        "population table as CSV, or its map layer in another format."
    ),
    EXPORTS,
)
SUMMARY = Output(
    "summary",
    _("Summary table"),
    _("Also write code, year, population and the indicators."),
    (".csv", ".csv.gz", ".xlsx"),
)
