"""The tools that compare and rewrite the manual's outputs."""

import pytest

from tests.docs.pages import Output, steps
from tests.docs.rewrite import rewritten

PRINTED = """\
run_id  97d8c59c8bb12d44, finished 2026-12-23 07:13 UTC, in 0.31 s
algo  runs  mean score  seconds
tabu     8      463602     0.01
sa       8       62434    11.50

tabu is better than sa.
tabu scores +1,026.6 points against sa (79 wins, 1 tie and 24 losses).
"""


@pytest.mark.parametrize(
    ("shown", "words", "figures"),
    [
        ("run_id  0123456789abcdef, finished 2025-01-02 10:00 UTC, in 2 s", True, True),
        ("sa  8  62434  0.02", True, True),
        ("sa  8  62435  11.50", True, False),
        ("sa  8  6243 ...", True, False),
        ("... 2434  11.50", True, False),
        ("tabu scores +1,026.6 points ... and 24 losses).", True, True),
        ("tabu scores -1,026.6 points ...", True, False),
        ("tabu scores +1,026.6 points against sa (79 wins, 2 ties and 1 loss).", True, False),
        ("sa is better than tabu.", False, False),
        ("tabu is better", False, False),
    ],
)
def test_only_times_dates_and_hashes_may_differ(shown, words, figures):
    assert [not Output(PRINTED).lacks(shown, with_figures) for with_figures in (False, True)] == [words, figures]


def test_a_rewritten_output_keeps_its_cuts_and_follows_the_new_order():
    shown = (
        "...\nsa    8  500 ...\ntabu  8  400 ...\n\ntabu is worse than sa.\ntabu scores -3.0 points ... and 1 loss).\n"
    )
    new = rewritten(shown, PRINTED)
    assert new.splitlines() == [
        "...",
        "tabu     8      463602 ...",
        "sa       8       62434 ...",
        "",
        "tabu is better than sa.",
        "tabu scores +1,026.6 points ... and 24 losses).",
    ]
    assert rewritten(new, PRINTED) == new and rewritten("sa  8  62434  0.02\n", PRINTED) == "sa  8  62434  0.02\n"


def test_nothing_is_repeatable_after_a_timed_search(tmp_path):
    lines = ["list", "algo=sa work=1", "leaderboard", "-m algo=sa,tabu", "leaderboard"]
    (page := tmp_path / "page.md").write_text(
        "```console\n" + "".join(f"$ pads-lab {line}\n" for line in lines) + "```\n"
    )
    assert [step.repeatable for step in steps(page)] == [True, True, True, False, False]
