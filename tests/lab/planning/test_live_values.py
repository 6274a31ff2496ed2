"""What runs is the code and the values that the caller has now, in this process and in a worker alike."""

import importlib
import os
import sys
import threading

import pytest

import pads_lab
from pads_lab.lab.build import completed
from pads_lab.lab.planning.code import code_of
from pads_lab.plugin import kernel

# An engine whose answer shows the number that it saw. Every site of the example farm fits its budget alone.
PICKS = """
import os
import numpy as np
from pads_lab.plugin import Outcome, kernel
import picks_settings

FIRST = 1
TABLE = np.array([0])

@kernel
def compiled():
    return FIRST + TABLE[0]

class Picks:
    offset = 0

    def run(self, distances, limits, seed=0, threads=1):
        import picks_lazy
        site = compiled() + self.offset + picks_settings.SHIFT + picks_lazy.SHIFT + EXTRA
        return Outcome(distances.evaluate([int(site)]), 0.0, 1, "finished")

EXTRA = int(os.environ.get("PICKS_EXTRA", 0)) + int(open(__file__.replace(".py", ".txt")).read())
"""


@pytest.fixture
def picks(user):
    files = {"picks.py": PICKS, "picks_settings.py": "SHIFT = 0", "picks_lazy.py": "SHIFT = 0", "picks.txt": "0"}
    for name, text in (files | {"conf/algo/picks.yaml": "_target_: picks.Picks"}).items():
        (user / name).write_text(text)
    sys.path.append(str(user))
    yield user
    for name in ("picks", "picks_settings", "picks_lazy"):
        sys.modules.pop(name, None)


def both(algo, **keys):
    """The site of `solve`, which a recorded run must have too."""
    farm = pads_lab.read("farm.txt")
    (row,) = pads_lab.run(algo=algo, instance=farm, iterations=1, **keys).itertuples()
    assert tuple(row.sites) == pads_lab.solve(farm, algo, iterations=1).sites, row.error
    return row.sites[0]


def edit(file, old, new):
    file.write_text(file.read_text().replace(old, new))


@pytest.mark.filterwarnings("ignore:.*names another config")
@pytest.mark.parametrize("as_object", [True, False])
def test_a_value_that_the_caller_sets_reaches_every_verb(picks, as_object):
    module, settings, lazy = map(importlib.import_module, ("picks", "picks_settings", "picks_lazy"))
    algo = module.Picks() if as_object else "picks"
    assert both(algo) == 1
    changes = [(module, "FIRST", 2), (module, "TABLE", module.TABLE + 1), (module.Picks, "offset", 1)]
    for holder, name, value in [*changes, (settings, "SHIFT", 1), (lazy, "SHIFT", 1)][as_object::2]:
        before = getattr(holder, name)
        setattr(holder, name, value)
        assert both(algo) == 2, name
        setattr(holder, name, before)
    assert both(algo) == 1
    assert len(pads_lab.lab.store.load_runs("results")) == 4 - as_object


@pytest.mark.filterwarnings("ignore:.*names another config")
def test_a_module_that_a_config_names_is_imported_again_when_what_it_read_has_changed(picks, monkeypatch):
    farm, ids = pads_lab.read("farm.txt"), set()
    importlib.import_module("picks")
    os.utime("picks.py")  # an edit in the same tick of the file system's clock as the import could not be seen
    for file, old, new in [
        ("picks.py", "FIRST = 1", "FIRST = 2"),
        ("picks_settings.py", "0", "1"),
        ("picks.txt", "0", "1"),
    ]:
        edit(picks / file, old, new)
        assert pads_lab.solve(farm, "picks", iterations=1).sites == (2,), file
        ids.add(code_of({"algo": {"_target_": "picks.Picks"}}).digest)
        edit(picks / file, new, old)
        assert pads_lab.solve(farm, "picks", iterations=1).sites == (1,), file
    monkeypatch.setenv("PICKS_EXTRA", "1")
    assert both("picks") == 2 and len(ids) == 3


def test_what_a_worker_cannot_see_is_refused_with_the_cause(picks):
    module = importlib.import_module("picks")
    engine, keys = module.Picks(), {"instance": "farm.txt", "iterations": 1}
    module.TABLE = [1, threading.Lock()]
    with pytest.warns(UserWarning, match=r"would not see picks\.TABLE .* cannot be pickled"):
        assert list(pads_lab.run(algo=engine, **keys)["status"]) == ["failed"]
    module.TABLE = module.np.array([0])
    edit(picks / "picks.py", "compiled() +", "compiled() + 1 +")
    with pytest.warns(UserWarning, match="reload"):
        (error,) = pads_lab.run(algo=engine, **keys)["error"]
    assert "would not see picks.Picks.run" in error


def test_a_folder_that_has_moved_and_a_process_s_own_resources_make_no_new_variant(user):
    source = (
        "import pathlib, concurrent.futures\nfrom random import random\n"
        "HERE, POOL = pathlib.Path(__file__).parent / 'data', concurrent.futures.ThreadPoolExecutor()\n"
        "class Rule:\n    def limit(self, state):\n        return HERE, POOL, random()"
    )
    digests = set()
    for folder in (user / "one", user / "other"):
        folder.mkdir()
        (folder / "wanders.py").write_text(source)
        sys.path.insert(0, str(folder))
        digests.add(code_of({"accept": {"_target_": "wanders.Rule"}}).digest)
        assert sys.modules["wanders"].HERE.parent == folder
    assert len(digests) == 1


@pytest.mark.filterwarnings("ignore:.*names another config")
def test_a_compiled_method_follows_the_globals_and_helpers_of_a_notebook(user):
    cell = {"__name__": "__main__", "kernel": kernel}
    helper = "@kernel\ndef slack():\n    return {} * SLACK\n"
    rule = "class Rule:\n    def limit(self, state):\n        return state.current + slack() * state.scale"
    exec(f"SLACK = 0.0\n{helper.format(1.0)}{rule}", cell)
    grid, keys = pads_lab.generate("grid", intersections=300), {"iterations": 2000, "accept": cell["Rule"]()}
    answers = [pads_lab.solve(grid, "sa", **keys).sites]
    assert tuple(pads_lab.run(algo="sa", instance=grid, **keys)["sites"][0]) == answers[0]
    for change in ("SLACK = 50.0", helper.format(0.0)):
        exec(change, cell)
        answers.append(pads_lab.solve(grid, "sa", **keys).sites)
        assert tuple(pads_lab.run(algo="sa", instance=grid, **keys)["sites"][0]) == answers[-1]
    assert answers[0] == answers[2] != answers[1]


class Searches:
    def search(self, run):
        run.start()


def test_the_code_has_default_components_and_those_named_by_a_short_path():
    hosted = completed({"algo": {"_target_": f"{__name__}.Searches"}})
    assert hosted["accept"]["_target_"].endswith(".Metropolis") and "start" in hosted["accept"]
    assert {"pads_lab.search.accept.metropolis", "pads_lab.search.engines.hosted"} <= code_of(hosted).modules.keys()
    short = completed({"algo": hosted["algo"], "accept": {"_target_": "pads_lab.search.accept.Threshold"}})
    assert "pads_lab.search.accept.threshold" in code_of(short).modules and "start" in short["accept"]


@pytest.mark.parametrize("words", [["main.py"], ["-B", "-m", "main"], ["-mtools"], ["-c", "import main"], ["tools"]])
def test_a_python_program_counts_with_the_local_modules_that_it_imports(user, words):
    (user / "tools").mkdir()
    files = {"main.py": "import tools.answer", "tools/answer.py": "from . import deep", "tools/deep.py": "X = 1"}
    files["tools/__main__.py"] = "import deep" if words == ["tools"] else "from tools import answer"
    for name, text in (files | {"unused.py": "X = 1"}).items():
        (user / name).write_text(text)
    algorithm = {"algo": pads_lab.Program([sys.executable, *words]).as_config()}
    before = code_of(algorithm).digest
    edit(user / "unused.py", "1", "2")
    assert code_of(algorithm).digest == before
    edit(user / "tools/deep.py", "1", "2")
    assert code_of(algorithm).digest != before


def test_what_two_modules_share_in_the_caller_they_share_in_a_worker(picks):
    (picks / "picks_settings.py").write_text("BOX = {}\ndef read():\n    return BOX['site']")
    (picks / "picks.py").write_text(
        "from picks_settings import BOX, read\nfrom pads_lab.plugin import Outcome\nclass Picks:\n"
        "    def run(self, distances, limits, seed=0, threads=1):\n        BOX['site'] = seed + 1\n"
        "        return Outcome(distances.evaluate([read()]), 0.0, 1, 'finished')"
    )
    importlib.import_module("picks").BOX["site"] = 3
    rows = pads_lab.run(algo=["picks", "greedy"], instance="farm.txt", iterations=1, seeds=2).query("algo == 'picks'")
    assert [list(sites) for sites in rows["sites"]] == [[1], [2]]
