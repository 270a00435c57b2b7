"""What programs may rely on. After a release, ``surface.txt`` only gains lines."""

import inspect
import json
import re
from pathlib import Path

import yaml

import geoproj
from geoproj.cli import main
from geoproj.operations.registry import OPERATIONS
from geoproj.render.themes import THEMES
from geoproj.service.settings import Settings
from geoproj.service.web import catalogue_routes, feature_routes, job_routes, stock
from geoproj.service.web.config import read_config

ROOT = Path(__file__).parents[2]
RECORD = Path(__file__).with_name("surface.txt")


def of_function(name, function):
    yield name
    for place, (own, each) in enumerate(inspect.signature(function).parameters.items()):
        position = "" if each.kind == each.KEYWORD_ONLY else f"{place}:"
        default = "" if each.default is each.empty else f"={each.default!r}"
        yield f"{name}({position}{own}{default})"


def library():
    for name in geoproj.__all__:
        value = getattr(geoproj, name)
        if inspect.isfunction(value) or name == "WhatIf":
            yield from of_function(name, value)
        else:
            yield name
        members = (
            {**inspect.get_annotations(value), **vars(value)} if inspect.isclass(value) else {}
        )
        for own in (own for own in members if not own.startswith("_")):
            method = inspect.isfunction(members[own])
            yield from of_function(f"{name}.{own}", members[own]) if method else [f"{name}.{own}"]


def commands(name, command):
    yield name
    for parameter in command.params:
        yield from (f"{name} {word}" for word in parameter.opts + parameter.secondary_opts)
    for own, inner in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {own}", inner)


def routes():
    """The recorded routes that lead to a view of ours, in pygeoapi's application or beside it."""
    app, __ = stock.load(
        read_config(None, host=None, port=None, store=None, url=None).for_pygeoapi()
    )
    ours = {
        f"pygeoapi.{name}"
        for m in (catalogue_routes, job_routes, feature_routes)
        for name in m.OVERRIDES
    }
    for module in (catalogue_routes, job_routes):
        app.register_blueprint(module.routes)
    for method, rule in re.findall(r"^([A-Z]+) (/.*)", RECORD.read_text("utf-8"), re.MULTILINE):
        view, __ = app.url_map.bind("").match(re.sub("<.*?>", "x", rule), method)
        if view in ours or not view.startswith("pygeoapi."):
            yield f"{method} {rule}"


def choices():
    """The API's and QGIS's inputs are the library's, by the same definitions."""
    for name, operation in OPERATIONS.items():
        for spec in operation.inputs:
            yield from (f"{name} {spec.name}: {word}" for word in spec.choices)
        for output in operation.outputs:
            yield from (f"{name} -> {output.name}{suffix}" for suffix in output.formats)


def configuration():
    yield from (f"setting {name}" for name in Settings.model_fields)
    yield from (f"data set {name}" for name in Settings().all_datasets)
    # geoproj:layout takes its THEME by number.
    yield from (f"theme {number}: {theme.field}" for number, theme in enumerate(THEMES))


def surface():
    return {*library(), *commands("geoproj", main), *routes(), *choices(), *configuration()}


def test_the_surface_is_the_recorded_one():
    recorded, found = set(RECORD.read_text("utf-8").splitlines()), surface()
    found |= recorded & {re.sub("=.*", ")", line) for line in found}  # it may become optional
    assert sorted(recorded - found) == [], "this would break users' programs"
    assert sorted(found - recorded) == [], "add these lines to surface.txt, if they are to last"


def test_every_operation_is_in_all_four_front_ends():
    manifest = json.loads((ROOT / "qgis_plugin" / "manifest.json").read_text("utf-8"))
    algorithms = {each["id"]: each["inputs"] for each in manifest["operations"]}
    resources = yaml.safe_load((ROOT / "config.yml").read_text("utf-8"))["resources"]
    for name, operation in OPERATIONS.items():
        inputs = {spec.name for spec in operation.inputs}
        local = {"scheduler"} if operation.divisible else set()
        outputs = {f"to_{output.name}" for output in operation.outputs}
        function = set(inspect.signature(getattr(geoproj, name)).parameters)
        assert function == (inputs | local) - {"excel"}  # which save takes
        assert {p.name for p in main.commands[name].params} == inputs | local | outputs | {"quiet"}
        assert resources[name]["processor"]["name"] == f"geoproj.processes.{name}"
        assert {spec["name"] for spec in algorithms[name]} == inputs
