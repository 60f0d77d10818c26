"""Who may import whom, and what the kernel cache is named after, from the source itself."""

import ast
import shutil
import subprocess
import sys
from collections import defaultdict
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import rcaise_gitm
from rcaise_gitm.compatibility.moved import MOVED_NAMES
from rcaise_gitm.model.engine.simd.compiling import compiled_sources

PACKAGE = Path(rcaise_gitm.__file__).parent
SHARED = (
    *("astronomy", "compatibility", "constants", "errors", "locations", "locking", "times"),
    *("variables", "version"),
)
BELOW_RUNS = (
    *("estimators", "parallel", "inputs", "output", "atmosphere", "model", "config"),
    *("drivers", "scoring", "orbits", "observing", "methods"),
)
# Each part may also import itself and, but for the estimators, the shared modules.
MAY_IMPORT = {
    **dict.fromkeys(SHARED, ()),
    "estimators": ("errors",),
    "parallel": (),
    "inputs": (),
    "output": (),
    "atmosphere": ("output",),
    "model": ("parallel", "atmosphere.beyond", "atmosphere.cells"),
    "config": ("model.drivers", "model.grid", "model.parameters"),
    "drivers": ("inputs", "config", "model"),
    "scoring": ("output", "atmosphere", "drivers"),
    "orbits": ("inputs", "atmosphere", "scoring"),
    "observing": ("inputs", "orbits", "model"),
    "methods": ("estimators", "parallel", "atmosphere.uncertainty", "model", "config", "observing"),
    "runs": BELOW_RUNS,
    "operations": (*BELOW_RUNS, "runs"),
    "verification": (*BELOW_RUNS, "runs"),
    "api": (*BELOW_RUNS, "runs"),
    "examples": ("estimators", "api"),
    "cli": (*BELOW_RUNS, "runs", "operations", "verification", "api", "examples"),
    "__main__": ("cli",),
}


def name_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


MODULES = {name_of(path): path for path in sorted(PACKAGE.rglob("*.py"))}


@cache
def imports(source):
    """Modules imported anywhere in it. A name that is loaded on use counts as the name's home."""
    return list(_imports(source))


def _imports(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "write imports in full"
            yield from (home(node.module, alias.name) for alias in node.names)
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "rcaise_gitm":
            yield home("rcaise_gitm", node.attr)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            yield from (each.value for each in node.args[:1] if isinstance(each, ast.Constant))


def home(module, name):
    if module == "rcaise_gitm":
        name = rcaise_gitm._HOMES.get(name, name)
    if moved := MOVED_NAMES.get(module.removeprefix("rcaise_gitm."), {}).get(name):
        return f"rcaise_gitm.{moved}"
    return f"{module}.{name}" if f"{module}.{name}" in MODULES else module


def forbidden(part, source):
    allowed = [part, *MAY_IMPORT[part], *(() if part == "estimators" else SHARED)]
    for name in imports(source):
        library, _, inside = name.partition(".")
        if library == "rcaise_gitm":
            fine = not inside or any(f"{inside}.".startswith(f"{each}.") for each in allowed)
        elif part == "estimators":
            fine = library in {"numpy", "scipy", *sys.stdlib_module_names}
        else:
            fine = library != "mpi4py" or part == "parallel"
        if not fine:
            yield name


def test_every_import_is_in_the_table():
    broken = [
        f"{name} imports {other}"
        for name, path in MODULES.items()
        if name != "rcaise_gitm"
        for other in forbidden(name.split(".")[1], path.read_bytes())
    ]
    assert broken == []


@pytest.mark.parametrize(
    ("part", "source", "count"),
    [
        ("model", "def f():\n from rcaise_gitm import runs", 1),
        ("model", "if TYPE_CHECKING:\n import rcaise_gitm.runs\nelse:\n import mpi4py", 2),
        ("model", "from rcaise_gitm.atmosphere import cells, stored", 1),
        ("methods", "from rcaise_gitm.config import Settings, load_settings", 1),
        ("scoring", "import rcaise_gitm\nrcaise_gitm.run(rcaise_gitm.__version__)", 1),
        ("estimators", "import math, numba, scipy.linalg, rcaise_gitm.times", 2),
        ("inputs", "import_module('rcaise_gitm.model.grid')", 1),
    ],
)
def test_the_check_sees_each_way_of_importing(part, source, count):
    assert len(list(forbidden(part, source))) == count


def circle(sources, depth=None):
    """Modules that import each other in a ring, if any. `depth` cuts names short, to packages."""
    graph = defaultdict(set)
    for name, source in sources.items():
        for other in set(imports(source)) & sources.keys():
            # Importing a module runs its packages too, but for those that have begun already.
            parts = other.split(".")
            packages = (".".join(parts[:count]) for count in range(1, len(parts)))
            for each in (other, *(p for p in packages if not f"{name}.".startswith(f"{p}."))):
                importer, imported = (".".join(n.split(".")[:depth]) for n in (name, each))
                graph[importer] |= {imported} - {importer}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


@pytest.mark.parametrize("depth", [None, 2])
def test_no_imports_form_a_circle(depth):
    assert circle({name: path.read_bytes() for name, path in MODULES.items()}, depth) is None


@pytest.mark.parametrize(
    "back", ["if TYPE_CHECKING:\n import a.one", "def f():\n from a.one import name"]
)
def test_the_check_sees_a_circle_that_python_would_not(back):
    assert circle({"a.one": "import b.two", "b.two": back})
    assert circle({"a.one": "import b.two", "b.two": "", "b": back})
    apart = {"a.one": "", "a.other": "import b.two", "b.two": back}
    assert not circle(apart)
    assert circle(apart, depth=1)


def drawn_on_by_kernels():
    """The modules that define compiled code, all that they import, and the tables they name."""
    waiting = [
        name
        for name, path in MODULES.items()
        for node in ast.walk(ast.parse(path.read_bytes()))
        if {"kernel", "routine", "formula"}
        & set(map(ast.unparse, getattr(node, "decorator_list", ())))
    ]
    found = set()
    while waiting:
        name = waiting.pop()
        if name in MODULES and MODULES[name] not in found:
            found.add(MODULES[name])
            waiting += imports(MODULES[name].read_bytes())
    texts = {
        node.value
        for path in found
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Constant)
    }
    return found | {path for path in PACKAGE.rglob("*.*") if path.name in texts and path.is_file()}


def test_the_cache_is_named_after_all_that_a_kernel_draws_on():
    used = drawn_on_by_kernels()
    assert {"columns.py", "lanes.py", "constants.py", "reactions.csv"} <= {p.name for p in used}
    assert sorted(used - set(compiled_sources())) == []


def test_an_edit_to_a_helper_a_table_or_a_constant_changes_the_cache(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "rcaise_gitm")
    program = """
import os, sys
from rcaise_gitm.model.engine.simd import compiling
assert compiling.__file__.startswith(os.getcwd())
print(compiling._kernel_folder())
for name in sys.argv[1:]:
    with open(f"rcaise_gitm/{name}", "a") as file:
        file.write("# edited")
    compiling._kernel_folder.cache_clear()
    print(compiling._kernel_folder())
"""
    edits = ["model/physics/air.py", "model/engine/simd/functions.py", "constants.py"]
    edits += ["model/tables/reactions.csv", "runs/cycle.py"]
    command = [sys.executable, "-c", program, *edits]
    folders = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()
    assert len(set(folders)) == len(edits)
    assert folders[-1] == folders[-2]  # no kernel draws on the cycle
