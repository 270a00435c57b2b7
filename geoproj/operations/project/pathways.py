"""Run the SSP projections from a job's inputs."""

from dataclasses import replace

from geoproj.core import journal
from geoproj.core.arrays import Floats
from geoproj.core.errors import InputError
from geoproj.core.population import fold_ages
from geoproj.i18n import _
from geoproj.i18n.messages import option
from geoproj.inputs.ssp import read_areas
from geoproj.models.engine import Projection
from geoproj.models.methods import ALL_PATHWAYS
from geoproj.models.methods.ssp import Pathways, SspInputs
from geoproj.models.methods.ssp.pathways import PATHWAYS, Areas
from geoproj.operations.project.definition import ProjectParameters
from geoproj.operations.shared.preparation import Prepared


def run_pathways(
    prepared: Prepared, p: ProjectParameters, baseline: Floats | None
) -> tuple[dict[str, Projection], dict[str, int]]:
    """The runs by name, the main one first, and what the provenance must say of them."""
    setting, boundaries = prepared.setting, prepared.located.boundaries
    if setting.control is not None and setting.control.totals.shape[1] > 1:
        cause = _("a pathway has one path for the whole, and this has one for each parent")
        raise InputError(option("control"), cause, _("Give their sum, under the code 00000"))
    areas = read_areas(p.areas, setting.history) if p.areas else Areas()
    if areas.area_km2 is None and boundaries is not None:
        areas = replace(areas, area_km2=boundaries.areas())
    if baseline is not None:
        if (top := setting.age_width * (baseline.shape[-1] - 1)) < setting.history.open_age:
            cause = _("its ages end at {top}+", top)
            raise InputError(option("baseline"), cause, _("Give {--open-age} {top}", top))
        baseline = fold_ages(baseline, len(setting.history.ages))
    every = p.method == ALL_PATHWAYS
    main: str = "ssp2" if every else p.method
    pathways = Pathways(setting, SspInputs(prepared.methods[p.method], baseline, areas), main)
    journal.progress(
        0.5, _("Projecting {count:,} regions with {method}", len(setting.regions), p.method)
    )
    runs = (
        pathways.every_form()
        if every
        else {main: pathways.project(main, fixed_migration=p.fixed_migration)}
    )
    if year := pathways.calibrated_from(*(PATHWAYS if every else [main])):
        journal.note(
            "From {year} on, national totals are calibrated to table 7 of Gomi et al. (2020): they "
            "are an input, not a finding. Give your own with {--control}.",
            year,
        )
    return {main: runs[main]} | runs, {"calibrated_from": year} if year else {}
