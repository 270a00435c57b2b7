import ast
import inspect
import pickle
import subprocess
import sys
from typing import get_args

import pytest

import geoproj
from geoproj.cli import main
from geoproj.i18n.messages import as_flag, worded
from geoproj.models.methods import METHODS
from geoproj.operations.parameters import Kind
from geoproj.operations.registry import OPERATIONS
from tools.write_signatures import STUB, stub


@pytest.mark.parametrize("operation", OPERATIONS.values(), ids=OPERATIONS)
def test_every_input_reaches_the_library_and_the_command_in_both_languages(operation):
    names = [spec.name for spec in operation.inputs]
    assert (
        list(inspect.signature(getattr(geoproj, operation.id)).parameters)
        == [name for name in names if name != "excel"] + ["scheduler"] * operation.divisible
    )
    flags = {word for parameter in main.commands[operation.id].params for word in parameter.opts}
    assert {name if name in operation.arguments else as_flag("", name) for name in names} <= flags
    assert operation.outputs[0].name == "result"
    for spec in operation.inputs:
        assert spec.kind in get_args(Kind)
        assert not worded(spec.description, "ja").isascii()


def test_editors_are_given_the_current_signatures():
    assert STUB.read_text("utf-8") == stub(), "run python tools/write_signatures.py"
    for function in ast.parse(stub()).body[-len(OPERATIONS) :]:
        names = [argument.arg for argument in function.args.args + function.args.kwonlyargs]
        assert names == list(inspect.signature(getattr(geoproj, function.name)).parameters)


def test_the_method_choices_are_the_methods():
    inputs = {spec.name: spec for spec in OPERATIONS["project"].inputs}
    assert inputs["method"].choices == tuple(METHODS)
    assert {option for entry in METHODS.values() for option in entry.options} <= set(inputs)


@pytest.mark.parametrize("value", ["census.csv", {"name": "x", "path": "census.csv"}])
def test_a_request_from_outside_cannot_name_a_file(value):
    with pytest.raises(geoproj.InputError, match="must be data"):
        OPERATIONS["project"].validate({"population": value})


def test_errors_cross_processes_whole():
    assert str(pickle.loads(pickle.dumps(geoproj.InputError("a", "b", "C")))) == "a: b. C."


def test_import_and_help_load_nothing_heavy():
    script = (
        "import sys, geoproj, geoproj.cli\n"
        "geoproj.project\n"
        "geoproj.cli.main(['project', '--help'], standalone_mode=False)\n"
        "print(sorted({'numpy', 'pandas', 'shapely', 'libpysal'} & set(sys.modules)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines()[-1] == "[]"


def test_a_projection_loads_no_slow_library_that_it_can_do_without(demo_inputs):
    script = (
        "import sys, geoproj\n"
        "geoproj.project(sys.argv[1], boundaries=sys.argv[2])\n"
        "slow = {'libpysal', 'matplotlib', 'scipy.spatial', 'scipy.special'}\n"
        "print(sorted(slow & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script, *demo_inputs.values()]
    assert subprocess.check_output(command, text=True) == "[]\n"
