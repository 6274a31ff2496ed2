"""Tuning: search for better settings, test the winner on unseen instances, and leave it ready to run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import optuna
import pandas as pd

from pads_lab.api.keys import ConfigDir, as_overrides, config_dirs
from pads_lab.files import write_file
from pads_lab.lab.config.origins import naming_files
from pads_lab.lab.store import load_runs
from pads_lab.lab.tuning.spaces.composing import with_ranges
from pads_lab.lab.tuning.spaces.winner import write_winner
from pads_lab.lab.tuning.study import Study, branches_of
from pads_lab.lab.tuning.tuner import Tuner
from pads_lab.report.leaderboard.runs import with_references
from pads_lab.report.phrases import uneven_race
from pads_lab.report.progress import TuneProgress, resumable, say
from pads_lab.report.summary import Summary
from pads_lab.report.tuning import (
    families_page,
    families_summary,
    judge,
    study_page,
    study_summary,
    transfer_table,
    what_was_built,
)

_JSON_KEYS = {"value": "merit", "final_value": "final_merit"}  # programs read these names


@dataclass(frozen=True, repr=False)
class Tuned:
    """A finished study and its verdict.

    Attributes:
        name: The winner's name, which `algo=` takes if there is a `config`.
        helped: Whether the winner beats the default on the test instances. On few of them that means that it wins more
            often. False may also be undecided, which `record["decision"]` tells.
        verdict: The same in words, with its figures.
        gain: The winner's mean gain over the default on the test instances, in points.
        settings: The winner's value of each parameter. Of a portfolio, those of the config that most instances get;
            `record["branches"]` has them all, with the rule.
        overrides: The winner as KEY=VALUE strings, for any verb: `pads_lab.run(*tuned.overrides, suite="hard")`.
        config: The winner's YAML file, or None if a component is a Python object, which no file can name.
        report: The study's page.
        study: The study itself, for Optuna's own tools.
        record: All that the page is made from.
    """

    name: str
    helped: bool
    verdict: str
    gain: float
    settings: dict[str, Any]
    overrides: list[str]
    config: Path | None
    report: Path
    study: optuna.Study
    record: dict[str, Any]

    @property
    def trials(self) -> pd.DataFrame:
        """A row for each trial: its `state`, objective `value`, `runs` and `error`, and its parameters."""
        rows = [
            {key: trial[key] for key in trial if key != "params"} | trial["params"] for trial in self.record["trials"]
        ]
        return pd.DataFrame(rows).set_index("trial")

    @property
    def test(self) -> pd.DataFrame:
        """A row for each test instance, with the mean scores `default` and `tuned`."""
        return pd.DataFrame(self.record["test"]).set_index("instance")

    @property
    def notes(self) -> list[str]:
        """Whatever made the race between the winner and the default unfair."""
        return list(self.record["notes"])

    @property
    def summary(self) -> Summary:
        return study_summary(self.record)

    def to_dict(self) -> dict[str, Any]:
        """What `pads-lab tune --json` prints."""
        tables = {name: list(map(_as_json, self.record[name])) for name in ("trials", "finalists", "ablation")}
        return self.record | tables

    def __repr__(self) -> str:
        return self.summary.text()

    def _repr_html_(self) -> str:
        return self.summary.html()


@dataclass(frozen=True, repr=False)
class TunedFamilies:
    """One study a family.

    Attributes:
        studies: Each study, by its winner's name.
        transfer: Each winner's (row) mean gain in points on each family's (column) test instances.
        report: The page with that table.
    """

    studies: dict[str, Tuned]
    transfer: pd.DataFrame
    report: Path

    @property
    def summary(self) -> Summary:
        records = [tuned.record for tuned in self.studies.values()]
        return families_summary(records, transfer_table(self.transfer.to_dict("index")))

    def to_dict(self) -> dict[str, Any]:
        """What `pads-lab tune per_family=true --json` prints."""
        studies = [tuned.to_dict() for tuned in self.studies.values()]
        return {"studies": studies, "transfer": self.transfer.to_dict("index")}

    def __repr__(self) -> str:
        return self.summary.text()

    def _repr_html_(self) -> str:
        return self.summary.html()


def tune(
    algo: Any = None,
    *overrides: str,
    space: Mapping[str, Mapping[str, Any] | None] | None = None,
    config_dir: ConfigDir = None,
    **keys: Any,
) -> Tuned | TunedFamilies:
    """Race settings of an algorithm on training instances, and test the winner against the default on others.

    The same call again resumes the study, and a higher `trials` extends it.

    Args:
        algo: An algorithm's name, an engine, a `Program`, or `"any"` for all in `conf/`. The default is `"default"`.
        overrides: Keys as on the command line, such as `"accept.start=0.1"`, which pins that value.
        space: Ranges that add to or replace those of the YAML files, such as
            `{"accept.heat": {"low": 0.01, "high": 1, "log": True}}`. None leaves a setting alone. The settings of an
            object are its attributes.
        config_dir: More folders of YAML files and modules, besides `./conf`.
        keys: Any key of the command line, such as `trials`, `tuning_time`, `portfolio`, `suite` and `workers`.
            A role also takes a component that you built, and `sampler` and `pruner` a config as a dict.

    Returns:
        A `Tuned`, or with `per_family=True` a `TunedFamilies`.

    Raises:
        InputError: If a key, a value or a space is wrong, or there is nothing to tune.
        PadsError: If the default itself fails on a training instance.
    """
    typed = [*as_overrides((), {} if algo is None else {"algo": algo}), *as_overrides(overrides, keys)]
    return run_tuning(with_ranges(typed, space or {}), config_dirs(config_dir), say)


@naming_files()
def run_tuning(
    overrides: Sequence[str], folders: Sequence[str], notify: Callable[[str], None]
) -> Tuned | TunedFamilies:
    """Run the studies that these keys ask for, showing their progress, and write their configs and pages."""
    tuner = Tuner(overrides, folders)
    space = tuner.space
    several = (
        f"{', '.join(map(str, space.choice.choices))}, with {len(space.parameters)} parameters" if space.choice else ""
    )
    notify(f"tuning {several}" if several else f"tuning {space.algo}: {', '.join(space.parameters)}")
    if tuner.space.pinned:
        notify(f"pinned: {', '.join(tuner.space.pinned)} (with pin=false, tuning would only start from there)")
    with resumable(notify), TuneProgress() as progress, tuner.running(progress, notify):
        if not tuner.cfg.per_family:
            return _finish(tuner, tuner.name)
        studies = {}
        for number, name in enumerate(tuner.suites, 1):
            progress.close()
            notify(f"study {number} of {len(tuner.suites)}: {name}")
            studies[name] = _finish(tuner, name)
        records = [tuned.record for tuned in studies.values()]
        gains = tuner.transfer(records)
    page = tuner.results / "tuning" / f"{tuner.name}-by-family.html"
    write_file(page, families_page(records, transfer_table(gains)))
    return TunedFamilies(studies, pd.DataFrame.from_dict(gains, orient="index"), page)


def _finish(tuner: Tuner, name: str) -> Tuned:
    study, file, page = tuner.study(name), tuner.files[name], tuner.results / "tuning" / f"{name}.html"
    record = tuner.record(study)
    further = study.further_test(record) if judge(record)["decision"] == "undecided" else []
    record |= {"test": record["test"] + further, "further_instances": len(further)}
    record |= _from_the_store(study, record, tuner.results)
    record |= judge(record) | {"config": str(file), "report": str(page)}
    remark = f"The winner of the study {record['study']}, with runs of {record['limit']}. {record['verdict']}"
    remark = " ".join([remark, *what_was_built(record)])
    if not (written := write_winner(file, tuner.space, branches_of(record), remark)):
        record |= {"config": None, "use": None}
    write_file(page, study_page(record))
    verdict = record["helped"], record["verdict"], record["overall"]["gain"]
    winner = record["settings"], record["overrides"], file if written else None
    return Tuned(name, *verdict, *winner, page, study.loaded(), record)


def _from_the_store(study: Study, record: dict[str, Any], results: Path) -> dict[str, Any]:
    """The notes on the test's runs, and its rows with any better score or bound that the folder knows."""
    test = pd.DataFrame(record["test"])
    known = with_references(test.assign(score=test["best_known"]), results)
    names = study.variant_names(record)
    runs = load_runs(results, instance_digest=test["instance_digest"], variant=names, limit=[record["limit"]])
    runs = runs[runs["status"].eq("ok") & runs["purpose"].eq("tuning")].assign(algo=runs["variant"].map(names))
    # The default may have run on more instances than the winner, for an earlier one.
    paired = runs[runs.groupby(["instance_digest", "seed"])["algo"].transform("nunique") == len(names)]
    rows = [
        row | {"best_known": best, "bound": None if pd.isna(bound) else bound}
        for row, best, bound in zip(record["test"], known["best_known"], known["bound"], strict=True)
    ]
    return {"test": rows, "notes": uneven_race(paired)}


def _as_json(row: Mapping[str, Any]) -> dict[str, Any]:
    renamed = {_JSON_KEYS.get(key, key): value for key, value in row.items()}
    return renamed | ({"state": "dropped"} if row.get("state") == "pruned" else {})
