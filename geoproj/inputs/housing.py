"""Housing projects: as a scenario lists them, or from a table or a layer of sites."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import geopandas as gpd
import numpy as np
import shapely
from pydantic import BeforeValidator, PlainValidator, model_validator

from geoproj.core import journal
from geoproj.core.arrays import Floats
from geoproj.core.errors import InputError, at_row, listed, quoted
from geoproj.core.population import FEMALE, MALE, SEXES
from geoproj.core.source import Source
from geoproj.formats.cells import share_in
from geoproj.formats.table import Table
from geoproj.formats.yaml_documents import Document
from geoproj.i18n import Words, _
from geoproj.i18n.messages import LANGUAGES, worded
from geoproj.i18n.text import normal
from geoproj.inputs.dated_ages import range_in_date
from geoproj.inputs.features import REGION_WORDS, read_features
from geoproj.inputs.layout import words
from geoproj.inputs.scenario_files import (
    MOST_ITEMS,
    Line,
    OpenAges,
    Part,
    Several,
    Sexes,
    Year,
    number,
    refused,
    setting,
    validated,
)
from geoproj.japan.housing import DEFAULT_KIND, KINDS, STAGES
from geoproj.models.scenarios.settings import Project, Residents
from geoproj.spatial.boundaries import Boundaries, Plane


def _meaning(spellings: Mapping[str, str]) -> dict[str, str]:
    return {word: key for key, others in spellings.items() for word in (key, *others.split())}


_KIND_WORDS = _meaning(
    {
        "flats": "flat apartments 集合住宅 共同住宅 マンション 分譲マンション アパート",
        "houses": "house 戸建 戸建て 戸建住宅 戸建て住宅 一戸建 一戸建て 宅地分譲 子育て世帯向け",
        "central": "都心型 都心 タワーマンション",
        "single": "単身 単身向け 単身者向け ワンルーム 寮",
        "elderly": "高齢者 高齢者向け 高齢者住宅 サ高住",
    }
)
_STAGE_WORDS = _meaning(
    {
        "planned": "構想 計画 計画中",
        "applied": "申請 申請中 申請済 申請済み",
        "approved": "許可 許可済 許可済み 認可",
        "started": "着工 着工済 着工済み 工事中 建設中",
    }
)
_HEADINGS = _meaning(
    {
        "region": " ".join(("code", *REGION_WORDS)),
        "year": "年 年度 入居年 入居年度 入居開始年 入居開始 開始年 完成年",
        "until": "入居完了年 入居完了 完了年 終了年 最終年",
        "dwellings": "units 戸数 計画戸数 住戸数 区画数",
        "kind": "type 種類 種別 住宅の種類",
        "likelihood": "確度 実現可能性 段階 状況",
        "from_within": "域内転居率 市内転居率 町内転居率 村内転居率 域内からの割合",
        "persons": "1戸当たり人数 1戸あたり人数 世帯人員",
        "name": "名称 事業名 名前",
    }
)
_SLIVER = 0.02  # of a site's area: less than this in a region is a slip of the mouse
_OFF_THE_MAP = 500  # metres by which a site may miss the regions, as on reclaimed land


def _kind(value: Any) -> str:
    titles = {normal(worded(k.title, lang)): key for key, k in KINDS.items() for lang in LANGUAGES}
    if (kind := (titles | _KIND_WORDS).get(normal(str(value)))) is None:
        cause = _("{value} is not a kind of housing", quoted(value))
        names = tuple(_("{key} ({title})", key, own.title) for key, own in KINDS.items())
        raise refused(cause, _("Use any of {names}", names))
    return kind


def _share(stages: Mapping[str, str]) -> Callable[[Any], float]:
    """A parser of a share from 0 to 1, a percentage, or one of the ``stages`` of a project."""

    def parsed(value: Any) -> float:
        if (text := normal(str(value))) in stages:
            return STAGES[stages[text]]
        if (share := share_in(text)) is None:
            fix = _("Write it as 0.8 or as 80%")
            if stages:
                fix = _("Write it as 0.8, as 80%, or as planned, applied, approved or started")
            raise refused(_("{value} is not a share from 0 to 1", quoted(value)), fix)
        return share

    return parsed


def _count(value: Any) -> Any:
    """A number as typed in a town office: 1,200戸, or △40 for minus 40."""
    text = re.sub(r"(?<=\d),(?=\d{3}(?!\d))| ?(戸|区画|人)$", "", normal(str(value)))
    return re.sub("^[△▲] ?", "-", text)


Kind = Annotated[str, PlainValidator(_kind, json_schema_input_type=Literal[*KINDS])]
Likelihood = Annotated[float, PlainValidator(_share(_STAGE_WORDS), json_schema_input_type=float)]
Share = Annotated[float, PlainValidator(_share({}), json_schema_input_type=float)]
Dwellings: Any = Annotated[number(-1e6, 1e6), BeforeValidator(_count)]
Persons: Any = Annotated[number(0.1, 10), BeforeValidator(_count)]
PerDwelling: Any = Annotated[number(0, 10), BeforeValidator(_count)]


class ResidentsOfAge(Part):
    age: OpenAges = setting(_("Age"), ...)
    sex: Sexes | None = setting(_("Sex"))
    per_dwelling: PerDwelling = setting(_("Persons a dwelling"), ...)


class HousingProject(Part):
    name: Line = setting(_("Name", context="of a housing project"), "")
    region: Line | None = setting(_("Region"))
    year: Year = setting(_("Year of moving in"), ...)
    until: Year | None = setting(_("Last year"))
    dwellings: Dwellings = setting(_("Dwellings"), ...)
    kind: Kind = setting(_("Kind of housing"), DEFAULT_KIND)
    likelihood: Likelihood = setting(_("Likelihood"), 1.0)
    from_within: Share = setting(_("Share who move from the other districts"), 0.0)
    persons: Persons | None = setting(_("Persons a dwelling"))
    residents: Several[ResidentsOfAge] = setting(_("Residents by age"), ())

    @model_validator(mode="after")
    def _says_when_and_who(self) -> Self:
        if self.until and self.until < self.year:
            raise refused(_("until is before year"), _("Give the later year as until"))
        if self.residents and not any(own.per_dwelling for own in self.residents):
            raise refused(_("its residents add up to nobody"), _("Give some, or leave them out"))
        return self

    def as_project(self, where: Words) -> Project:
        own = self.model_dump(include={"likelihood", "from_within", "persons", "name"})
        residents = tuple(
            Residents(each.per_dwelling, _lived(each.age), each.sex or (MALE, FEMALE))
            for each in self.residents
        )
        years = range(self.year, (self.until or self.year) + 1)
        return Project(
            where, self.region, years, self.dwellings, KINDS[self.kind], residents=residents, **own
        )


def _lived(ages: range) -> range:
    """An open group, such as 65+, as the twenty years that hold nearly all who move house."""
    return ages[:20] if ages[-1] > 100 else ages


def read_housing(source: Source, boundaries: Boundaries | None) -> tuple[Project, ...]:
    """A project for each row. A site that lies in several regions is shared by its area."""
    features = read_features(
        source, ("year", "dwellings"), _HEADINGS, placed_by=["region"], partly=True
    )
    table = features.table
    if len(table) > MOST_ITEMS:
        cause = _("there are over {most:,} projects", MOST_ITEMS)
        raise InputError(source.name, cause, _("Give fewer"))
    projects = list(_projects(table))
    sites = [None] * len(projects)
    if features.shapes is not None and boundaries is not None:
        sites = features.shapes_in(boundaries.crs).tolist()
    elif features.shapes is not None and "region" not in table:
        cause = _("its sites are shapes, and the regions have none")
        raise InputError(source.name, cause, _("Give {--boundaries}, or add a column region"))
    found: list[Project] = []
    for project, site in zip(projects, sites, strict=True):
        if site is None and project.region is None:
            fix = _("Give each project its region")
            raise InputError(project.where, _("it does not say where"), fix)
        found += _by_region(project, site, boundaries) if site and boundaries else [project]
    return tuple(found)


def _by_region(project: Project, site: Any, boundaries: Boundaries) -> Iterator[Project]:
    """The project's part in each region, at a point that lies in that part."""
    shares = _shares_of(site, boundaries, project.where)
    for at in np.flatnonzero(shares):
        part = shapely.intersection(site, shape := boundaries.shapes[at])
        point = (
            shapely.shortest_line(shape, site).coords[0]
            if part.is_empty
            else part.point_on_surface().coords[0]
        )
        code, dwellings = boundaries.regions.codes[at], float(project.dwellings * shares[at])
        yield replace(project, region=code, dwellings=dwellings, point=point)


def _projects(table: Table) -> Iterator[Project]:
    """The rows, through the parser of scenarios. A column headed by ages has residents."""
    keys = [key for key in HousingProject.model_fields if key in table and key != "residents"]
    ages = {key: who for key in table.headings if (who := _residents_under(table.headings[key]))}
    if unused := [
        str(table.headings[key])
        for key in table.headings
        if key not in (*keys, *ages, "lon", "lat")
    ]:
        journal.note("{name}: the columns {columns} are not used.", table.name, listed(unused))
    cells = {key: table.texts(key) for key in (*keys, *ages)}
    titles = {
        key: own["title"] for key, own in HousingProject.model_json_schema()["properties"].items()
    }
    for row, label in enumerate(table.frame.index):
        given: dict[str, Any] = {
            key: " ".join(cells[key][row].split()) for key in keys if cells[key][row]
        }
        given["residents"] = [
            who | {"per_dwelling": cells[key][row]} for key, who in ages.items() if cells[key][row]
        ]
        where = at_row(table.name, label)
        yield validated(HousingProject, given, Document(where, given), (), titles).as_project(where)


def _residents_under(heading: Any) -> dict[str, str] | None:
    """The ages and sex that a heading such as 6-11歳 or 女 30-39 names."""
    said = words.facts(text := normal(str(heading)))
    ages = range_in_date(text) or (None if said.rest else said.ages)
    if ages is None or ages[0] < 0:
        return None
    first, last = ages[0], min(max(ages), 120)
    sex = {"sex": SEXES[said.sex]} if said.sex in (MALE, FEMALE) else {}
    return {"age": f"{first}-{last}", **sex}


def _shares_of(site: Any, boundaries: Boundaries, where: Words) -> Floats:
    """(region): how much of a site lies in each."""
    shares = np.zeros(len(boundaries.shapes))
    touched = np.flatnonzero(shapely.intersects(site, boundaries.shapes))
    if site.area:
        shares[touched] = shapely.area(shapely.intersection(site, boundaries.shapes[touched]))
        shares[shares < min(_SLIVER * shares.sum(), shares.max())] = 0
    if not shares.any():
        nearest = int(shapely.distance(site.centroid, boundaries.shapes).argmin())
        gap = gpd.GeoSeries(
            [shapely.shortest_line(site, boundaries.shapes[nearest])], crs=boundaries.crs
        )
        if Plane.around(gap).to_metres(gap).length.iloc[0] > _OFF_THE_MAP:
            fix = _("Move it into a region, or check the layer's CRS")
            raise InputError(where, _("it lies outside the regions"), fix)
        shares[nearest] = 1
    return shares / shares.sum()
