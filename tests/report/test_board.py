"""What is compared with what, on stores small enough to work out by hand."""

import json
import math

import pytest

from pads_lab.errors import InputError
from pads_lab.problem.solution import score_of
from pads_lab.report.leaderboard.board import MOST_TESTED, build_board
from pads_lab.report.leaderboard.export import as_json
from pads_lab.report.leaderboard.tables import build_tables
from pads_lab.report.leaderboard.words import notes, verdict
from tests.report.stores import describe, run, sweep, write_store


@pytest.fixture
def board(tmp_path):
    def build(runs, min_shared=0.5, operators=(), **filters):
        return build_board(write_store(tmp_path, runs, operators=operators), filters, min_shared)

    return build


def field(board, key):
    return {row["algo"]: row[key] for row in json.loads(as_json(board))}


def test_every_measure_by_hand(board):
    """Instance means are a: 150, 500, 70 and b: 100, 500, 90. The best known are 200, 500 and, from 4 s, 100."""
    runs = [
        *(run("a", "grid-1", score, seed, seconds=2.0) for seed, score in enumerate([100, 200])),
        *(run("b", "grid-1", 100, seed, score_bound=bound) for seed, bound in enumerate([300, 250])),
        run("a", "grid-2", 500, seconds=5.0),
        run("b", "grid-2", 500),
        run("a", "tree-1", 70, seconds=2.0),
        run("b", "tree-1", 90),
        run("c", "tree-1", 100, limit="4 s"),
    ]
    a, b = json.loads(as_json(board(runs)))
    keys = ["algo", "runs", "instances", "mean_score", "gap_to_best", "gap_to_bound", "mean_rank", "wins", "sole_wins"]
    assert [a[key] for key in keys] == ["a", 4, 3, 240, pytest.approx(80 / 3), 100, 1.5, 2, 1]
    assert [b[key] for key in keys] == ["b", 4, 3, 230, pytest.approx(110 / 3), 150, 1.5, 2, 1]
    assert (a["seconds"], b["seconds"]) == (3, 1)
    assert [a["families"]["grid"][key] for key in keys[1:]] == [3, 2, 325, 25, 100, 1.25, 2, 1]
    assert [a["families"]["tree"][key] for key in keys[1:]] == [1, 1, 70, 30, None, 2, 0, 0]


def test_an_easy_instance_or_a_lucky_seed_of_ones_own_earns_nothing(board):
    built = board([*sweep("a", [10, 20]), *sweep("b", [9, 19, 900]), run("b", "grid-0", 800, seed=1)])
    assert field(built, "mean_score") == {"a": 15, "b": 14}
    assert field(built, "missing") == {"a": 2, "b": 0}
    assert build_tables(built)["missing"].rows.to_numpy().tolist() == [["a", "grid-0", 1, "1"], ["a", "grid-2", 1, "0"]]
    assert any("2 finished runs" in note for note in notes(built))


def test_a_failure_is_shown_with_its_cause_and_is_no_zero(board):
    built = board([*sweep("a", [10, None, 30]), *sweep("b", [1, 2, 3]), *sweep("broken", [None] * 3)])
    assert field(built, "mean_score") == {"a": 20, "b": 2, "broken": None}
    assert field(built, "failed") == {"a": 1, "b": 0, "broken": 3}
    assert set(build_tables(built)["failures"].rows["cause"]) == {"ValueError: no luck"}


def test_a_variant_with_one_run_is_set_aside_unless_asked_for(board):
    runs = [*sweep("a", [10, 20, 30, 40]), *sweep("b", [1, 2, 3, 4]), *sweep("lone", [99])]
    assert field(board(runs), "mean_score") == {"a": 25, "b": 2.5, "lone": None}
    assert any(note.startswith("Not ranked") and "lone" in note for note in notes(board(runs)))
    assert field(board(runs, min_shared=0), "mean_score") == {"lone": 99, "a": 10, "b": 1}
    assert field(board(runs, name="[a,lone]"), "mean_score") == {"lone": 99, "a": 10}


def test_many_variants_on_a_small_suite_outweigh_two_on_a_large_one(board):
    runs = [row for name in "abcdefgh" for row in sweep(name, [1] * (7 if name in "ab" else 3))]
    assert set(field(board(runs), "instances").values()) == {3}


def test_variants_that_share_nothing_are_not_ranked(board):
    built = board([run("a", "grid-1", 5), run("b", "grid-2", 9), run("c", "grid-1", 7, seed=1)])
    assert set(field(built, "place").values()) == {None}
    assert "no two variants" in verdict(built)[0]


def test_limits_are_never_mixed(board):
    runs = [*sweep("a", [1, 2]), *sweep("b", [3, 4])]
    runs += sweep("a", [50, 60], limit="4 s", time_limit=4.0)
    runs += sweep("a", [70, 80], limit="9 iterations", time_limit=None, iterations=9)
    runs += sweep("a", [90, 100], limit="1 s, 2 threads", threads=2)
    runs += sweep("a", [110, 120], limit="0.5 work", time_limit=None, work=0.5)
    assert field(board(runs, work="0.5"), "mean_score") == {"a": 115}
    assert field(board(runs), "mean_score") == {"b": 3.5, "a": 1.5}
    assert any("limit='4 s'" in note and "limit='9 iterations'" in note for note in notes(board(runs)))
    assert field(board(runs, time_limit="4.0"), "mean_score") == {"a": 55}
    assert field(board(runs, iterations="9"), "mean_score") == {"a": 75}
    assert field(board(runs, limit="1 s, 2 threads"), "mean_score") == {"a": 95}


def test_an_instance_is_its_content_and_not_its_name(board):
    edited = [run("a", "farm", 1, instance_digest="aaaaaaaa"), run("b", "farm", 2, instance_digest="bbbbbbbb")]
    assert board(edited).names == []
    assert set(board(edited, instance="farm").selected["instance"]) == {"farm@aaaaaa", "farm@bbbbbb"}
    copied = [run(algo, name, 5, instance_digest="same") for algo, name in (("a", "x"), ("a", "y"), ("b", "y"))]
    assert field(board(copied), "runs") == {"a": 1, "b": 1}


def test_a_failure_without_a_digest_belongs_to_the_instance_of_its_name(board):
    built = board([*sweep("a", [1, 2]), run("b", "grid-0", 3), run("b", "grid-1", None, instance_digest=None)])
    assert field(built, "missing") == {"a": 0, "b": 0}


def test_edited_code_is_never_pooled_with_the_old(board):
    built = board([*sweep("sa", [1], variant="111111aa"), *sweep("sa", [3], variant="222222aa")])
    assert field(built, "mean_score") == {"sa@222222": 3, "sa@111111": 1}
    assert notes(built) == ["sa@111111 and sa@222222 have one config, but ran different code; sa@222222 ran last."]


def test_tuning_runs_are_left_out_unless_asked_for(board):
    runs = [*sweep("trial 0", [4], purpose="tuning", variant="same"), *sweep("trial 1", [9], purpose="tuning")]
    with pytest.raises(InputError, match="purpose=tuning"):
        board(runs)
    runs += sweep("sa", [5], variant="same")
    assert board(runs).names == ["sa"]
    assert "2 tuning runs" in notes(board(runs))[0]
    assert field(board(runs, purpose="all"), "mean_score") == {"trial 1": 9, "sa": 5}


def test_the_runs_of_compare_and_hunt_do_not_crowd_out_a_sweep(board):
    paired = [row for name in "ab" for row in sweep(name, [1] * 30, purpose="comparison")]
    hunted = sweep("a", [5], purpose="hunt")
    assert board([*paired, *hunted]).names == ["a", "b"]
    built = board([*paired, *hunted, *(row for name in "abc" for row in sweep(name, [1, 2]))])
    assert field(built, "instances") == {"a": 2, "b": 2, "c": 2}
    assert notes(built) == ["Left out: 60 comparison runs and 1 hunt run; purpose=all includes them."]


def test_gaps_in_percent_and_to_a_baseline_by_hand(tmp_path):
    """The objectives are a: 100 and 40, b: 110 and 30. The first two round to one score, and grid-2 leaves nothing."""
    runs = [
        run(algo, f"grid-{number}", score_of(objective, baseline), objective=objective, baseline=baseline)
        for algo, objectives in (("a", [100, 40, 0]), ("b", [110, 30, 0]))
        for number, (objective, baseline) in enumerate(zip(objectives, [10**9, 1000, 50], strict=True))
    ]
    built = build_board(write_store(tmp_path, runs), {}, labels={"a": "A"}, baseline="a")
    assert field(built, "gap_percent") == pytest.approx({"A": (0 + 100 / 3) / 2, "b": (10 + 0) / 2})
    assert field(built, "baseline_percent") == pytest.approx({"A": 0, "b": (10 - 25) / 2})
    assert field(built, "gap_to_baseline") == pytest.approx({"A": 0, "b": -10_000 / 3})
    tables = build_tables(built)
    assert tables["gaps"].as_frame()["gap b"].tolist() == pytest.approx([10, 0, math.nan], nan_ok=True)
    assert "On 1 of 3 instances the best objective is 0" in tables["standings"].caption


def test_a_planted_optimum_makes_the_gap_exact(tmp_path):
    runs = [*sweep("a", [700, 500]), *sweep("b", [600, 400], score_bound=2000)]
    built = build_board(describe(write_store(tmp_path, runs), runs, **{"grid-0": 1000}), {})
    assert field(built, "gap_to_best") == {"a": 300 / 2, "b": (400 + 100) / 2}
    assert field(built, "gap_percent")["a"] == pytest.approx(100 * 300 / 999_000 / 2)
    assert field(built, "gap_to_bound")["a"] == (300 + 1500) / 2
    assert "On 1 of 2 instances the optimum is known" in build_tables(built)["standings"].caption


@pytest.mark.parametrize(
    ("gaps", "command", "ending"),
    [
        ([0, 200], "pads-lab", ("Both variants are within 200 points", "further apart on suite=hard.")),
        ([0, 5, 9000], "pads-lab suite=hardy", ("2 of the 3 variants are within", "further apart on suite=hard.")),
        ([0, 5, 9], "pads-lab suite=hard_test", ("All 3 variants are within", "instances on which two differ.")),
        ([0, 201], "pads-lab", None),
        ([0, 5, 900, 9000], "pads-lab", None),
    ],
)
def test_a_suite_on_which_most_are_near_the_best_is_called_easy(board, gaps, command, ending):
    last = verdict(board([row for gap in gaps for row in sweep(f"v{gap}", [9000 - gap] * 3, command=command)]))[-1]
    assert (last.startswith(ending[0]) and last.endswith(ending[1])) if ending else "200 points" not in last


def test_little_to_gain_takes_a_bound_and_scores_of_zero_are_no_fault_of_the_suite(board):
    def said(score, **columns):
        return " ".join(verdict(board([row for name in "ab" for row in sweep(name, [score] * 3, **columns)])))

    assert "within 200 points of the optimum, so there is little to gain" in said(9000, score_bound=9100)
    assert "little to gain" not in said(9000) + said(9000, score_bound=9300)
    assert "200 points" not in said(0)


@pytest.mark.parametrize(
    "limit",
    [{}, {"limit": "9 iterations", "time_limit": None, "iterations": 9}, {"limit": "1 work", "time_limit": None}],
)
def test_a_variant_that_took_half_as_much_processor_time_again_gets_a_note(board, limit):
    def said(seconds):
        return notes(board([*sweep("a", [1, 2], **limit), *sweep("b", [3, 4], cpu_seconds=seconds, **limit)]))

    (note,) = said(1.6)
    assert "b took 1.6 times the processor time of a" in note and ("work=" in note) == ("iterations" in limit)
    assert said(1.4) == []


def test_timed_runs_that_got_a_part_of_a_core_get_a_note(board):
    def said(shares, **limit):
        runs = [
            run(name, f"grid-{at}", 1, cpu_seconds=each, **limit) for name in "ab" for at, each in enumerate(shares)
        ]
        return notes(board(runs))

    (note,) = said([0.25, 0.4, 0.59])
    assert "under a whole core: 3 runs of a (a median of 40%) and 3 runs of b" in note
    assert said([0.95] * 19 + [0.5]) == said([0.25], limit="9 iterations", time_limit=None) == []


def test_runs_of_two_clocks_are_never_pooled_and_the_note_says_who_had_which(board):
    runs = [*sweep("sa", [9]), *sweep("mine", [5], clock="process")]
    assert "the whole process for mine, but the search alone for sa" in notes(board(runs))[0]
    runs += sweep("sa", [3], clock="process")
    assert field(board(runs), "mean_score") == {"sa [search]": 9, "mine": 5, "sa [process]": 3}
    assert len(notes(board(runs))) == 1
    assert field(board(runs, clock="process"), "mean_score") == {"mine": 5, "sa": 3}
    assert notes(board(runs, clock="process")) == []


def test_timed_runs_from_different_processors_get_a_note_and_counted_iterations_do_not(board):
    def on(*processors, **limit):
        return notes(
            board([run(name, "grid-1", 1, processor=p, **limit) for name, p in zip("ab", processors, strict=True)])
        )

    assert on("Fast", "Slow") == [
        "Timed runs come from different processors, whose seconds differ: a on Fast; b on Slow."
    ]
    assert "may come" in on("Fast", None)[0]
    assert on("Fast", "Fast") == on(None, None) == on("Fast", "Slow", limit="9 iterations", time_limit=None) == []


def test_a_run_past_its_limit_is_flagged(board):
    slow = {"seconds": 2.0, "cpu_seconds": 1.9}
    built = board([*sweep("a", [1, 2], seconds=1.01), run("b", "grid-0", 3), run("b", "grid-1", 4, **slow)])
    assert field(built, "late") == {"a": 0, "b": 1}
    assert notes(built) == ["Past the time limit, and counted all the same: 1 run of b (up to 2.00 s)."]
    assert build_tables(built)["late"].as_frame().to_numpy().tolist() == [["b", "grid-1", 1, "0", 2.0]]


def test_two_variants_whose_ranks_and_means_give_different_orders_are_said_to(board):
    assert "By mean rank the order differs: b and a." in " ".join(
        verdict(board([*sweep("a", [900, 1, 1]), *sweep("b", [2, 2, 2])]))
    )


FILTERED = [
    *sweep("sa", [4, 4], experiments=["first", "second"]),
    *sweep("sa(a=1,b=[x,y])", [3, 3], experiments=["second"]),
    *sweep("mine", [2, 2], config='{"algo": {"name": "sa"}}'),
    *sweep("a,b", [1, 1]),
    run("sa", "tree-1", 8),
]


@pytest.mark.parametrize(
    ("filters", "names"),
    [
        ({"experiment": "first"}, ["sa"]),
        ({"experiment": "second"}, ["sa", "sa(a=1,b=[x,y])"]),
        ({"family": "tree"}, ["sa"]),
        ({"algo": "sa"}, ["sa", "sa(a=1,b=[x,y])", "mine"]),
        ({"algo": "[mine, sa(a=1,b=[x,y])]"}, ["sa(a=1,b=[x,y])", "mine"]),
        ({"name": "sa"}, ["sa"]),
        ({"name": "sa*,mine", "seed": "0"}, ["sa", "sa(a=1,b=[x,y])", "mine"]),
        ({"name": "a,b"}, ["a,b"]),
    ],
)
def test_filters(board, filters, names):
    assert board(FILTERED, **filters).variants["algo"].tolist() == names


@pytest.mark.parametrize(
    ("filters", "message"),
    [
        ({"family": "[grid,gird]"}, "no run has family=gird. Recorded: grid and tree"),
        ({"experiment": "third"}, "Recorded: first and second"),
        ({"time_limit": "2"}, "Recorded: 1$"),
        ({"time_limit": "soon"}, "must be a number"),
        ({"iterations": "5"}, "Recorded: none"),
        ({"name": "mine", "family": "tree"}, "together"),
    ],
)
def test_a_filter_that_finds_nothing_says_what_there_is(board, filters, message):
    with pytest.raises(InputError, match=message):
        board(FILTERED, **filters)


STEPS = list(range(100, 1300, 100))
ZIGZAG = [score + (-1) ** step * (step + 1) for step, score in enumerate(STEPS)]


@pytest.mark.parametrize(
    ("scores", "headline"),
    [
        ({"a": [None]}, "every run failed"),
        ({"a": STEPS}, "too little data for a comparison: only a"),
        ({"a": STEPS[:5], "b": [0] * 5}, "too little data: on 5 instances"),
        ({"a": STEPS[:6], "b": [0] * 6}, "a wins more often than b."),
        ({"a": STEPS * 6, "b": [0] * 72}, "a is better than b."),
        ({"a": STEPS, "b": [5] * 12, "c": [0] * 12}, "a wins more often than every other variant."),
        ({"a": STEPS, "b": STEPS, "c": STEPS}, "a, b and c cannot be told apart: they have the same mean score"),
        ({"a": STEPS, "b": ZIGZAG}, "a and b cannot be told apart. That a comes first may be chance."),
        ({"a": STEPS, "b": ZIGZAG, "c": [0] * 12}, "a has the highest mean score, but cannot be told apart from b."),
        ({"a": [9999] + [0] * 24, "b": list(range(25))}, "a has the highest mean score, but is usually beaten by b"),
        ({f"v{number}": [number] for number in range(MOST_TESTED + 1)}, "no tests were made"),
    ],
)
def test_the_verdict(board, scores, headline):
    assert headline in verdict(board([row for name in scores for row in sweep(name, scores[name])]))[0]


def test_seeds_are_no_substitute_for_instances(board):
    runs = [row for seed in range(30) for row in (*sweep("a", [900, 900], seed=seed), *sweep("b", [1, 1], seed=seed))]
    assert "too little data" in verdict(board(runs))[0]
    assert field(board(runs), "level_with") == {"a": ["b"], "b": ["a"]}


def test_operator_statistics_by_hand(board):
    first, second = runs = sweep("a", [1, 2])
    operators = [
        (first["run_id"], "swap", 100, 10, 30.0, 0.25, 8.0, 6.0),
        (second["run_id"], "swap", 300, 10, 30.0, 0.75, 4.0, 3.0),
        (first["run_id"], "close", 50, 0, 20.0, 1.0, -2.0, 1.0),
        ("a run that is not compared", "swap", 7, 7, 7.0, 7.0, 7.0, 7.0),
    ]
    assert board(runs, operators=operators).operators.to_numpy().tolist() == [
        [1, "a", "swap", 200, 0.05, 30, 0.75, 0.5, 2500, 6, 4.5, 0.9],
        [1, "a", "close", 25, 0, 10, 0.25, 0.5, 20_000, -1, 0.5, 0.1],
    ]


def test_the_gain_that_counts_the_penalty_is_exported_but_never_shown(board):
    (old,) = runs = sweep("a", [1])
    table = build_tables(board(runs, operators=[(old["run_id"], "close", 50, 9, 8.2e13, 1.0, None, None)]))["operators"]
    assert not [column for column in table.displayed().columns if "gain" in column.key]
    assert table.as_frame()["gain"].tolist() == [8.2e13] and table.as_frame()["best_gain"].isna().all()


def test_method_statistics_by_hand(tmp_path):
    first, second = (row["run_id"] for row in sweep("a", [1, 2]))
    methods = [(first, "start", 1, 1, 1.0, 900.0), (first, "walk", 4, 2, 2.0, 30.0), (first, "dive", 2, 1, 4.0, 10.0)]
    built = build_board(
        write_store(tmp_path, sweep("a", [1, 2]), methods=[*methods, (second, "start", 1, 1, 1.0, 100.0)]), {}
    )
    assert build_tables(built)["methods"].as_frame().fillna(-1).to_numpy().tolist() == [
        ["a", "start", 1, 1, 500, -1, 0.25],
        ["a", "walk", 2, 1, 15, 0.75, 0.25],
        ["a", "dive", 1, 0.5, 5, 0.25, 0.5],
    ]
