"""`tune`: search for better settings, test the winner on unseen instances, and leave it ready to run."""

import json

from pads_lab.cli.arguments import notify, parse_arguments

USAGE = """
usage: pads-lab tune +algo=NAME [--json] [KEY=VALUE ...]

Races settings of an algorithm over the train suite, and tests the winner against the default on the test
suite. Afterwards +algo=NAME_tuned works. Repeating a command resumes its study.

  algo=any          searches over all engines and components, yours too; without=[default] leaves some out
  portfolio=3       the winner is up to 3 configs, and a rule that picks one from an instance's features
  trials=40         the study's total
  tuning_time=600   seconds for the whole command, with as many trials as fit
  time_limit=0.15   seconds for one evaluation; or work=W or iterations=N, which make the study repeatable
  suite=train       what to tune on, such as hard_train; or families=[grid,towns], or instance=FAMILY
  test_suite=test   what to test on; NAME_test for suite=NAME_train
  test_instances=200
                    an undecided test goes on with fresh instances, up to this many
  seeds=1           seeds an instance in each trial
  per_family=true   one study a family, and a table of each winner on every family
  accept.start=0.1  pins a value; with pin=false it is only where tuning starts
  accept.space.start.high=0.1, 'accept.start=interval(0.01,0.1)'
                    narrows a range, or sets one
  sampler=elite, pruner=elitist, finalists=3
  workers=N, executor=dask
                    run N trials at a time
  storage=URL       share the study in PostgreSQL, instead of results/studies.db
  study=NAME        resume this stored study, although the code has changed since
  name=NAME         the name of the winner's config
  --json            print the study's record instead of the tables
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, flags=["--json"])

    from pads_lab.api.tuning import Tuned, run_tuning

    found = run_tuning(parsed.overrides, parsed.config_dirs, notify)
    if parsed.flags:
        print(json.dumps(found.to_dict()))
        return 0
    for tuned in [found] if isinstance(found, Tuned) else found.studies.values():
        tuned.summary.show()
        print(f"\nConfig: {tuned.config}\nReport: {tuned.report}\nRun it: {tuned.record['use']}")
    if not isinstance(found, Tuned):
        print()
        found.summary.show()
        print(f"\nReport: {found.report}")
    return 0
