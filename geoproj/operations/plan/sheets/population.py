"""The people of the whole and of each zone, with the past beside the future."""

from geoproj.i18n import _
from geoproj.japan.plans import Group, Kind
from geoproj.operations.plan.sheets.common import Labels, Line, add_line, everyone_in
from geoproj.render.worksheets import Page

People = list[dict[Group, Line]]  # by area


def main_groups(kind: Kind) -> list[Group]:
    """The few groups that a summary shows, and last their sum."""
    if kind.name == "care":
        return [Group(40, 64), Group(65, 74), Group(75), Group(40)]
    if kind.name == "children":
        return [Group(0, 2), Group(3, 5), Group(6, 11), Group(12, 17), Group(0, 17)]
    stages = list(map(everyone_in, kind.rated))
    return list(dict.fromkeys([*stages, Group(stages[0].first, stages[-1].last)]))


def _sums(kind: Kind) -> list[Group]:
    """The rows below the cells."""
    if kind.name == "care":
        both = [Group(cell.first, cell.last) for cell in kind.cells]
        return list(dict.fromkeys([*both, Group(65, 74), Group(75), Group(65), Group(40)]))
    clubs = [everyone_in(item) for item in kind.items if item.service == "club"]
    return sorted({*main_groups(kind), *clubs}, key=lambda group: (group.last, -group.first))


def write_population(page: Page, labels: Labels) -> People:
    plan, say = labels.plan, labels.say
    groups, bold = [*plan.kind.cells, *_sums(plan.kind)], main_groups(plan.kind)
    values = plan.kind.people_of(groups, plan.people)
    page.heading(page.name, size=14)
    page.text(labels.as_of, lead=True)
    people: People = []
    for area, name in enumerate(labels.areas):
        labels.start(page, name)
        people.append(
            {
                group: add_line(page, labels.of(group), own.tolist(), bold=group in bold)
                for group, own in zip(groups, values[:, area].T, strict=True)
            }
        )
        page.gap()
        if not area and len(labels.areas) > 1:
            labels.start(page, _("By zone: {what}", labels.of(bold[-1])))
            for zone in (*plan.zones, 0):
                own = values[:, zone, groups.index(bold[-1])].tolist()
                add_line(page, say(plan.names[zone]), own, bold=not zone)
            page.gap()
    return people
