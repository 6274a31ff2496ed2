"""`tune`: search for better settings, test the winner on unseen instances, and leave it ready to run."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from pads_lab.cli.arguments import notify, parse_arguments

if TYPE_CHECKING:
    from pads_lab.lab.tuning.session import Session

USAGE = """
usage: pads-lab tune +algo=NAME [--json] [KEY=VALUE ...]

Races settings of an algorithm over the train suite, and tests the winner against the default on the test
suite. Afterwards +algo=NAME_tuned works. Repeating a command resumes its study.

  trials=40         the study's total
  time_limit=0.15   seconds for one evaluation; or iterations=N, which makes the study repeatable
  suite=train       what to tune on; or families=[grid,towns], or instance=FAMILY
  test_suite=test   what to test on
  seeds=1           seeds an instance in each trial
  per_family=true   one study a family, and a table of each winner on every family
  accept.start=0.1  pins a value; with pin=false it is only where tuning starts
  accept.space.start.high=0.1
                    narrows a range
  sampler=tpe, pruner=wilcoxon, finalists=3
  workers=N, executor=dask
                    run N trials at a time
  storage=URL       share the study in PostgreSQL, instead of results/studies.db
  name=NAME         the name of the winner's config
  --json            print the study's record instead of the tables
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, flags=["--json"])

    from pads_lab.lab.tuning.session import Session
    from pads_lab.lab.tuning.winner import write_whole
    from pads_lab.report.progress.tuning import TuneProgress
    from pads_lab.report.tuning.study import families_page, show_study, show_table
    from pads_lab.report.tuning.tables import transfer_table

    session = Session(parsed.overrides, parsed.config_dirs)
    notify(f"tuning {session.space.algo}: {', '.join(session.space.parameters)}")
    if session.space.pinned:
        notify(f"pinned: {', '.join(session.space.pinned)} (with pin=false, tuning would only start from there)")
    try:
        with TuneProgress() as progress, session.running(progress, notify):
            records = [_study(session, name) for name in progress.through(list(session.suites))]
            gains = session.transfer(records) if session.cfg.per_family else None
    except KeyboardInterrupt:
        notify("the finished trials are kept, and the same command resumes from them")
        raise
    if parsed.flags:
        print(json.dumps({"studies": records, "transfer": gains} if gains else records[0]))
    else:
        for record in records:
            show_study(record)
            print(f"Config: {record['config']}\nReport: {record['report']}\nRun it: {record['use']}")
    if gains:
        page, table = session.results / "tuning" / f"{session.name}-by-family.html", transfer_table(gains)
        write_whole(page, families_page(records, table))
        if not parsed.flags:
            show_table(table)
        notify(f"wrote {page}")
    return 0


def _study(session: Session, name: str) -> dict[str, Any]:
    """Run one study, and write its config and its report."""
    from pads_lab.lab.tuning.winner import write_whole, write_winner
    from pads_lab.report.tuning.study import study_page
    from pads_lab.report.tuning.verdict import judge

    record, page = session.record(name), session.results / "tuning" / f"{name}.html"
    record |= judge(record) | {"report": str(page)}
    remark = f"The winner of the study {record['study']}, with runs of {record['limit']}. {record['verdict']}"
    write_winner(session.files[name], session.space, record["params"], remark)
    write_whole(page, study_page(record))
    return record
