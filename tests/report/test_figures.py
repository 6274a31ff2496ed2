"""What the figures plot, and that their labels stay readable."""

import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from pads_lab.report.figures.instance_space import local_share, project, winners
from pads_lab.report.leaderboard.board import build_board
from pads_lab.report.leaderboard.curves import performance_profile
from pads_lab.report.leaderboard.gallery import gallery
from pads_lab.report.style import figure_style, fitted_name
from tests.report.stores import describe, run, study, write_store


def test_the_projection_is_the_principal_components_of_the_ranks_and_ignores_scale():
    features = pd.DataFrame(np.random.default_rng(0).random((30, 5)), columns=list("abcde")).assign(flat=1.0)
    places, loadings = project(features)
    variances, vectors = np.linalg.eigh(features[list("abcde")].corr(method="spearman"))
    assert np.abs(loadings.to_numpy()) == pytest.approx(np.abs(vectors * variances**0.5)[:, :-3:-1])
    assert features.rank()[list("abcde")].corrwith(places["x"]).tolist() == pytest.approx(loadings["x"].tolist())
    assert project(features.assign(a=np.exp(40 * features["a"]))).places.equals(places)
    assert project(features[:3]) is None and project(features[["a", "flat"]].assign(twice=2 * features["a"])) is None


def test_each_variants_region_covers_the_family_that_it_wins(tmp_path):
    best = {"grid": ["_a"], "tree": ["b"], "star": ["_a", "b"]}
    runs = [run(algo, f"{f}-{n}", 900 * (algo in best[f])) for algo in ("_a", "b") for f in best for n in range(4)]
    board = build_board(describe(write_store(tmp_path, runs), runs), {})
    places, winner = project(board.features()).places, winners(board.scores)
    for family, algo in (("grid", "_a"), ("tree", "b")):
        shares = local_share(places.to_numpy(), winner.eq(algo).to_numpy(float), places.to_numpy())
        assert ((shares > 0.5) == places.index.str.startswith(family)).all()
    legend = gallery(board)["instance-space"].figure.axes[0].legend_
    assert [text.get_text() for text in legend.texts] == ["_a (4)", "b (4)", "a tie for first (4)"]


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
    lines = fitted_name(name).splitlines()
    assert len(lines) <= 2 and max(map(len, lines)) <= 36
    assert "".join(lines) == name if length <= 72 else lines[0][:9] == name[:9] and lines[1][-1] == "Z"


@pytest.mark.parametrize("variants", [2, 20])
def test_every_variant_is_named_in_every_figure_and_no_names_overlap(tmp_path, variants):
    names = [f"v{number:02}" + "(accept=late_acceptance,sites=uniform)" * (number % 3) for number in range(variants)]
    figures = gallery(build_board(write_store(tmp_path, *study(names, instances=4, seeds=1)), {}))
    assert len(figures) == 5  # these instances have no features
    for figure, _ in figures.values():
        with figure_style():
            FigureCanvasAgg(figure).draw()
            texts = [text for axes in figure.axes for text in (*axes.texts, *axes.get_yticklabels())]
            texts += [text for axes in figure.axes if axes.legend_ for text in axes.legend_.texts]
            boxes = [text.get_window_extent() for name in names for text in texts if name[:3] in text.get_text()]
        assert len(boxes) == variants
        assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
