"""The picture of a log and the remarks: on runs with a known disease, and on healthy ones."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import pads_lab
from pads_lab.lab.planning.instances import instance_configs, load_instance
from pads_lab.lab.planning.suites import option
from pads_lab.plugin import close_pad, random_pad
from pads_lab.report.log import remarks


def panels(figure):
    return {axes.get_title("left"): axes for axes in figure.axes}


def made_up(**columns):
    """A healthy log, but for these columns."""
    steps = np.arange(200)
    usual = {
        "iteration": 10 * steps,
        "seconds": steps / 200,
        "best": 5.0 * steps,
        "pads": 10,
        "spent": 99 + 2 * (steps % 2),
    }
    return pd.DataFrame(usual | {"budget": 100, "penalty": 1.0, "acceptance": 0.1} | columns)


def test_the_adaptive_penalty_shows_its_swing_on_dead_ends_and_gets_the_remark():
    (config,) = [each for each in instance_configs({"suite": option("suite", "hard_test")}) if each["seed"] == 711]
    instance = load_instance(config)
    runs = {
        # The logs alone repeat. A remark on an operator rests on its seconds.
        name: pads_lab.solve(instance, "sa", penalty=name, iterations=20_000, log=True).log
        for name in ("adaptive", "augmented")
    }
    swing, over, *_ = pads_lab.diagnose(runs["adaptive"])
    assert swing.startswith("The search swings between 0 and 1,") and "over the budget for" in over
    assert pads_lab.diagnose(runs["augmented"]) == []

    figure = pads_lab.plot_log(runs)
    pads = panels(figure)["Pads"]
    swinging, held = (line.get_ydata() for line in pads.lines)
    assert pads.get_ylim()[0] <= swinging.min() == 0 and pads.get_ylim()[1] >= swinging.max() > 1000
    assert 40 < held.min() < held.max() < 80
    assert figure.get_suptitle().startswith("adaptive: The search swings") and "augmented:" not in figure.get_suptitle()
    assert {"Temperature (points)", "Operators' shares of the moves: augmented"} < panels(figure).keys()
    assert len({axes.get_xlim() for axes in figure.axes}) == 1
    picture = imread(io.BytesIO(figure._repr_png_()))
    assert (picture[:, [0, -1]] == 1).all() and picture.min() < 0.5  # no label is cut off


EARLY = np.minimum(np.arange(200), 15) * 5.0


@pytest.mark.parametrize(
    ("columns", "stopped_by", "said"),
    [
        ({}, None, None),
        ({"best": EARLY}, None, "the last was found by iteration 150 of 1,990"),
        ({"best": EARLY + np.linspace(0, 0.5, 200)}, None, "by iteration 150"),  # estimates drift
        ({"best": EARLY, "acceptance": 0.0}, "optimal", None),
        ({"best": EARLY}, "target", None),
        ({"acceptance": [0.1] * 40 + [1.0] * 160}, None, "Nearly all moves"),
        ({"acceptance": [1.0, 1.0, 1.0, 0.0] * 50}, None, None),  # one move a sample
        ({"acceptance": 0.001}, None, "Nearly no moves"),
        ({"acceptance": 0.001}, "finished", None),  # a descent that has converged
        ({"acceptance": np.nan}, None, None),
        ({"spent": [99] * 40 + [101] * 160}, None, "over the budget for 80%"),
        ({"spent": ([0] * 50 + [300] * 50) * 2}, None, "swings"),
        ({"spent": ([0] * 50 + [300] * 50) * 2, "penalty": np.nan}, None, None),  # flips
        ({"spent": np.linspace(250, 0, 200)}, None, None),  # dropping pads is no swing
    ],
)
def test_each_remark_and_what_only_looks_like_it(columns, stopped_by, said):
    found = remarks(made_up(**columns), None, stopped_by)
    assert len(found) == bool(said) and all(said in sentence for sentence in found)


def test_a_proven_optimum_is_no_disease():
    solution = pads_lab.solve(pads_lab.generate("grid", intersections=60, pads=3), work=0.2, enumerate=False, log=True)
    assert solution.optimal and pads_lab.diagnose(solution) == []
    assert solution.methods["gain"].sum() == pytest.approx(solution.score, abs=2) and "<img" in solution._repr_html_()
    assert "Best score" in panels(pads_lab.plot_log(solution))


class Wreck:
    weight = 3.0

    def move(self, state):
        while state.pad_count:
            close_pad(state, random_pad(state))


def test_an_operator_that_only_wrecks_is_named():
    operators = {"swap": "swap", "wreck": Wreck()}
    solution = pads_lab.solve(
        pads_lab.generate("towns", intersections=300), "sa", operators=operators, iterations=2000, log=True
    )
    (idle,) = [remark for remark in pads_lab.diagnose(solution) if "operator" in remark]
    assert idle.startswith("The operator wreck takes")


def test_recorded_runs_are_named_by_what_differs(tmp_path):
    runs = pads_lab.run(algo="sa", name="_mine", instance="towns", seeds=2, iterations=500, log=True, results=tmp_path)
    assert [text.get_text() for text in pads_lab.plot_log(runs).legends[0].texts] == ["_mine, seed 0", "_mine, seed 1"]
    with pytest.raises(pads_lab.InputError, match="has no log"):
        pads_lab.plot_log(replace(pads_lab.show(runs.iloc[0], picture=False), log=None))


@pytest.mark.filterwarnings("error")
def test_logs_need_not_have_the_same_columns_and_any_number_is_drawn():
    own = made_up(**{"$\\frac{": np.inf, "tenure": 7, "note": "text", "share.swap": 1.0})
    figure = pads_lab.plot_log(own, made_up()[["iteration", "best"]][:1])
    figure.savefig(io.BytesIO(), dpi=30)
    assert [set(np.nan_to_num(line.get_ydata())) for line in panels(figure)["tenure"].lines] == [{7}, {0}]
    assert pads_lab.plot_log(made_up(iteration=0)).axes[-1].get_xlabel() == "Time (s)"


def test_the_exact_last_sample_is_not_drawn_as_a_new_best():
    figure = pads_lab.plot_log(made_up(best=[0] + [99.6] * 198 + [100], pads=[11, 15] * 100, status=1))
    assert set(panels(figure)["Best score"].lines[0].get_ydata()) == {0, 100}
    assert all(tick.is_integer() for tick in panels(figure)["Pads"].get_yticks())


@pytest.mark.parametrize(
    ("runs", "message"),
    [((), "needs a run"), ((3,), "not int"), ((pd.DataFrame({"best": [1]}),), "run 1 has no iteration")],
)
def test_what_is_no_log_is_refused(runs, message):
    with pytest.raises(pads_lab.InputError, match=message):
        pads_lab.plot_log(*runs)
