"""The layout: each layer imports only from those below it, and nothing imports in a circle."""

import ast
import graphlib
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# From the top. Names on one line are independent of each other.
LAYERS = [
    {"experiments", "__main__"},
    {"cli"},
    {"api", "contrib"},
    {"report", "plugin"},
    {"lab"},
    {"search"},
    {"bounds"},
    {"oracles"},
    {"formats", "generators"},
    {"native"},
    {"problem"},
    {"files", "imports"},
    {"errors", "exports", "moved"},
]
HEIGHT = {name: -depth for depth, names in enumerate(LAYERS) for name in names}
FILES = {
    ("pads_lab", *path.relative_to(ROOT).with_suffix("").parts[folder == "pads_lab" :]): path
    for folder in ("pads_lab", "generators", "experiments")
    for path in sorted((ROOT / folder).rglob("*.py"))
    if path != ROOT / "pads_lab" / "__init__.py"  # it only names the API, lazily
}


def imports(module):
    """Each statement, even inside a function, with the full name of each thing that it imports."""
    for node in ast.walk(ast.parse(FILES[module].read_text())):
        if isinstance(node, ast.Import):
            yield from ((node, tuple(alias.name.split("."))) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = (*(module[: -node.level] if node.level else ()), *(node.module.split(".") if node.module else ()))
            yield from ((node, (*base, alias.name)) for alias in node.names)


def test_every_folder_has_a_layer():
    assert {module[1] for module in FILES} <= HEIGHT.keys()


@pytest.mark.parametrize("layer", sorted(HEIGHT))
def test_a_layer_imports_only_from_below(layer):
    upward = [
        f"{FILES[module]}:{node.lineno} imports {'.'.join(name)}"
        for module in FILES
        if module[1] == layer
        for node, name in imports(module)
        if name[0] == "pads_lab" and name[1:2] not in ((layer,), ("__version__",), ())
        if HEIGHT.get(name[1], HEIGHT["api"]) >= HEIGHT[layer]
    ]
    assert not upward


def home(name):
    """The module that a dotted name is, or is defined in."""
    while name and name not in FILES and (*name, "__init__") not in FILES:
        name = name[:-1]
    return name


def test_no_folders_or_modules_import_each_other_in_a_circle():
    """In every folder, its modules and its subfolders, each taken as a whole, must have an order."""
    needs = defaultdict(set)
    for module in FILES:
        if module[-1] == "__init__":  # it passes on the names of its folder
            continue
        for target in {home(name) for _, name in imports(module) if name[0] == "pads_lab"}:
            if fork := next((n for n, (a, b) in enumerate(zip(module, target, strict=False)) if a != b), None):
                needs[".".join(module[: fork + 1])].add(".".join(target[: fork + 1]))
    assert "pads_lab.lab.store" in needs["pads_lab.lab.runner"]
    graphlib.TopologicalSorter(needs).prepare()


def test_a_folder_says_what_it_is_for():
    for folder in {module[:-1] for module in FILES if len(module) > 2}:
        assert ast.get_docstring(ast.parse(FILES[(*folder, "__init__")].read_text())), folder


def test_the_insides_of_hydra_and_numba_are_each_used_in_one_place():
    for module in FILES:
        for _, name in imports(module):
            if name[:2] == ("hydra", "_internal"):
                assert module[-1] == "hydra_internals", module
            if name[0] == "llvmlite" or (name[0] == "numba" and name[1:2] in [("core",), ("np",), ("cpython",)]):
                assert module[1] == "native", module


def test_only_the_lab_and_the_layers_above_it_know_hydra():
    for module in FILES:
        if HEIGHT[module[1]] < HEIGHT["lab"]:
            assert not {name[0] for _, name in imports(module)} & {"hydra", "omegaconf"}, module


def test_the_kernel_cache_can_follow_every_import_of_a_module_with_kernels():
    """It reads `from pads_lab.x.y import name` at the start of a line, and would miss an edit behind anything else."""
    for module, path in FILES.items():
        if "\n@kernel\n" in path.read_text():
            for node, name in imports(module):
                if name[0] == "pads_lab":
                    followed = isinstance(node, ast.ImportFrom) and not node.level and not node.col_offset
                    assert followed and name[:-1] in FILES, f"{path}:{node.lineno}"
