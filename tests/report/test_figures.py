"""What the figures plot, and that their labels stay readable."""

import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from pads_lab.report.figures.anytime import gap_curve
from pads_lab.report.figures.gallery import PLATES, gallery
from pads_lab.report.figures.profile import performance_profile
from pads_lab.report.leaderboard.board import build_board
from pads_lab.report.style import figure_style, label
from tests.report.stores import study, write_store


def test_anytime_curve_by_hand():
    """Instance x has two seeds and y has one, yet they weigh the same. The last trace overestimates its score."""
    runs = pd.DataFrame(
        [("x0", "x", 0, 90.0, 8.0, 100.0), ("x1", "x", 1, 80.0, 1.0, 100.0), ("y0", "y", 0, 50.0, 8.0, 50.0)],
        columns=["run_id", "instance", "seed", "score", "seconds", "best_known"],
    )
    traces = pd.DataFrame(
        [("x0", 0.5, 40.0), ("x0", 2.0, 90.0), ("y0", 0.1, 10.0), ("y0", 4.0, 50.9)],
        columns=["run_id", "seconds", "score"],
    )
    seconds, gaps = gap_curve(runs, traces)
    assert (seconds[0], seconds[-1]) == (0.1, 8)
    assert gaps[0] == (100 + 40) / 2
    assert np.interp([1.5, 3, 5], seconds, gaps).tolist() == [(40 + 40) / 2, (15 + 40) / 2, (15 + 0) / 2]


def test_profile_by_hand():
    """b's objectives are 0%, 10% and 50% above a's, and it never catches up where a leaves nothing to drive."""
    scores = pd.DataFrame({"a": [900_000, 900_000, 800_000, 1e6], "b": [900_000, 890_000, 700_000, 999_999]})
    a, b = performance_profile(scores, ["a", "b"]).axes[0].lines
    assert set(a.get_ydata()) == {1}
    assert b.get_xydata()[:3] == pytest.approx(np.array([[0, 0.25], [10, 0.5], [50, 0.75]]))
    assert b.get_ydata()[-1] == 0.75


@pytest.mark.parametrize("length", [1, 36, 37, 72, 73, 500])
def test_a_label_fits_and_keeps_both_ends(length):
    name = ("sa(accept=late_acceptance," * 20)[: length - 1] + "Z"
    lines = label(name).splitlines()
    assert len(lines) <= 2 and max(map(len, lines)) <= 36
    assert "".join(lines) == name if length <= 72 else lines[0][:9] == name[:9] and lines[1][-1] == "Z"


@pytest.mark.parametrize("variants", [2, 20])
def test_every_variant_is_named_in_every_figure_and_no_names_overlap(tmp_path, variants):
    names = [f"v{number:02}" + "(accept=late_acceptance,sites=uniform)" * (number % 3) for number in range(variants)]
    plates = gallery(build_board(write_store(tmp_path, *study(names, instances=4, seeds=1)), {}))
    assert tuple(plates) == PLATES
    for figure, _ in plates.values():
        with figure_style():
            FigureCanvasAgg(figure).draw()
            texts = [text for axes in figure.axes for text in (*axes.texts, *axes.get_yticklabels())]
            texts += [text for axes in figure.axes if axes.legend_ for text in axes.legend_.texts]
            boxes = [text.get_window_extent() for name in names for text in texts if name[:3] in text.get_text()]
        assert len(boxes) == variants
        assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
