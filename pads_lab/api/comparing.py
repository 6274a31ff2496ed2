"""`compare`: is one variant better than another?"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import pandas as pd
from rich.console import Console

from pads_lab.api.keys import ConfigDir, as_overrides, as_variant, config_dirs
from pads_lab.api.notices import warn
from pads_lab.errors import InputError
from pads_lab.lab.comparing.draws import Draws
from pads_lab.lab.comparing.pairs import MAX_RUNS, Pair, StoppingRule, by_family, run_pairs
from pads_lab.lab.comparing.sequential import Estimate, Verdict, pairs_to_settle
from pads_lab.lab.config.origins import naming_files
from pads_lab.lab.config.overrides import Override, unquote, value_of
from pads_lab.lab.planning.variants import Resolved, resolve_variant
from pads_lab.lab.runner import Runner
from pads_lab.lab.store import as_frame
from pads_lab.report import comparison as words
from pads_lab.report.leaderboard.runs import with_references
from pads_lab.report.leaderboard.selection import as_number
from pads_lab.report.phrases import too_easy, uneven_race
from pads_lab.report.progress import Bar, resumable, say
from pads_lab.report.summary import Summary

_OWN_KEYS = [field.name for field in fields(StoppingRule)]


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """What `compare` found. `print` gives the whole report, and so does a notebook.

    Attributes:
        verdict: Said of A: `better` if `low` is above 0, `worse` if `high` is below 0, `equal` if neither and both lie
            within the margin, and otherwise `undecided`.
        gain: The mean of A's score minus B's, in points.
        low: The lower end of the gain's 95% interval; -1,000,000 while pairs are too few.
        high: The upper end.
        pairs: How many pairs of runs were made, which are A's `wins`, `ties` and `losses`.
        a: A's name.
        b: B's name.
        margin: The gain up to which the two count as equal.
        families: The same figures for each family, highest gain first.
        scope: What ran, in words.
        sentences: The verdict in words.
        notes: What to know before trusting it.
        runs: The rows of the results store: A's and then B's, for each pair in turn.
    """

    verdict: Verdict
    gain: float
    low: float
    high: float
    pairs: int
    wins: int
    ties: int
    losses: int
    a: str
    b: str
    margin: float
    families: dict[str, Estimate]
    scope: str
    sentences: list[str]
    notes: list[str]
    runs: pd.DataFrame

    def as_dict(self) -> dict[str, Any]:
        """Everything but `runs`, as `--json` prints it."""
        values = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "runs"}
        return values | {"families": {family: found._asdict() for family, found in self.families.items()}}

    def show(self, console: Console | None = None) -> None:
        """Print the report, fitted to the terminal."""
        self._summary().show(console)

    def __repr__(self) -> str:
        figures = f"gain={self.gain:.6g}, low={self.low:.6g}, high={self.high:.6g}, pairs={self.pairs}"
        return f"Comparison({self.a!r}, {self.b!r}, verdict={self.verdict!r}, {figures})"

    def __str__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def _summary(self) -> Summary:
        tables = [words.family_table(self.families)] if len(self.families) > 1 else []
        return Summary(self.scope, tables, self.sentences, self.notes)


@naming_files()
def compare(a: Any, b: Any, *overrides: str, config_dir: ConfigDir = None, **keys: Any) -> Comparison:
    """Run two variants in pairs, on common instances and seeds, until it is clear which is better.

    Each pair gets a fresh instance from the suite's recipes. The interval is a confidence sequence, which holds
    although it is looked at after every pair. Runs are recorded and used again, so a repeated call resumes.

    Args:
        a: An algorithm, a variant's name such as `"sa(accept=threshold)"`, a program such as `"./mine"` or a
            `Program`, an engine, or a dict of keys such as `{"algo": "sa", "accept": MyRule()}`.
        b: What it is compared with, in any of those forms.
        *overrides: Keys as KEY=VALUE strings.
        config_dir: More folders of YAML files and modules, besides `./conf`.
        **keys: What both share, such as `suite`, `time_limit`, `work`, `workers` and `results`, and when to
            stop. `margin` (20) is the gain in points up to which they are equal. `max_runs` caps the pairs: at 200,
            or one for each file if that is more. `min_runs` goes on past a verdict, to learn more of the families.

    Returns:
        The verdict, said of `a`, with its figures.

    Raises:
        InputError: If a variant or a key is wrong.
        PadsError: If a run fails, with its cause.
    """
    typed = list(map(Override, as_overrides(overrides, keys)))
    given = {item.key: as_number(item.key, unquote(item.value)) for item in typed if item.key in _OWN_KEYS}
    shared = [item for item in typed if item.key not in _OWN_KEYS]
    variants = [resolve_variant(as_variant(variant), shared, config_dirs(config_dir)) for variant in (a, b)]
    cfg, draws = variants[0].cfg, Draws(variants[0].cfg)
    if (draws.instances, cfg.seed) != (Draws(variants[1].cfg).instances, variants[1].cfg.seed):
        raise InputError("both variants must run on the same instances and seeds: give those keys once, for both")
    if value_of("seeds", shared) is not None:
        warn("seeds has no effect on compare, which takes as many as it needs; max_runs and min_runs count its pairs")
    rule = StoppingRule(**{"max_runs": max(MAX_RUNS, draws.fewest, given.get("min_runs", 0))} | given)
    with resumable(), Runner(cfg, say) as runner, Bar("pairs at most", rule.max_runs) as bar:
        found, pairs = run_pairs(runner, variants, draws, rule, lambda now: bar.update(now.pairs, words.running(now)))

    names, families = _names(variants, pairs[0]), by_family(pairs, rule.margin, draws.fewest)
    runs = as_frame((row for pair in pairs for row in pair), runner.store.folder)
    named = with_references(runs.assign(algo=names * len(pairs)), runner.store.folder)
    notes, needed = uneven_race(named), pairs_to_settle([pair.difference for pair in pairs], rule.margin)
    if pairs[0].a["run_id"] == pairs[0].b["run_id"]:
        notes.append("The two have the same config and code, so each pair is one run.")
    sentences = [
        *words.verdict(names, found, rule.margin, draws.fewest, needed),
        *words.family_verdict(names[0], families, rule.margin),
        *too_easy(named, [f"suite={cfg.suite.get('name')}"] if cfg.suite else []),
    ]
    scope = words.scope(names, [row["limit"] for row in pairs[0]], draws, found.pairs)
    return Comparison(*found, names[0], names[1], rule.margin, families, scope, sentences, notes, runs)


def _names(variants: Sequence[Resolved], pair: Pair) -> list[str]:
    """Two that have one name are marked with what sets them apart."""
    names = [variant.name for variant in variants]
    if names[0] != names[1] or pair.a["run_id"] == pair.b["run_id"]:
        return names
    same_variant = pair.a["variant"] == pair.b["variant"]
    return [f"{names[0]}@{row['limit'] if same_variant else row['variant'][:6]}" for row in pair]
