"""The package reaches all of the C interface."""

import re
from pathlib import Path

import dpg
from dpg import _abi, _library

SETTER = "dpg_settings_set_"


def test_every_c_function_is_reachable():
    files = [file for file in Path(dpg.__file__).parent.glob("*.py") if file.name != "_abi.py"]
    named = {name for file in files for name in re.findall(r'"(dpg_\w+)"', file.read_text())}
    setters = {SETTER + name for name in dpg.Settings.__annotations__}
    kinds = {kind for _, parameters in _abi.FUNCTIONS.values() for kind in parameters.values()}
    frees = {kind[:-2] + "_free" for kind in kinds if kind.endswith("**")}
    named |= {name.removesuffix("_with") for name in named}
    # A Python callback has no code to report: its exception comes back instead.
    assert set(_abi.FUNCTIONS) - named - setters - frees == {"dpg_last_callback_code"}


def test_the_library_has_every_declared_function():
    assert [name for name in _abi.FUNCTIONS if not hasattr(_library.library, name)] == []


def test_a_report_has_every_field():
    assert {name for name, _ in _abi.Report._fields_[1:]} == set(dpg.Report.__annotations__)


def test_every_definition_is_exported_and_documented():
    for module in (dpg._catalogue, dpg._sets, dpg._rules, dpg._solve):
        for name, item in vars(module).items():
            if getattr(item, "__module__", None) == module.__name__ and name[0] != "_":
                assert name in dpg.__all__ and item.__doc__, name
