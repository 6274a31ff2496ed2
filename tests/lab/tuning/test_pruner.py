"""Racing saves many runs, and spares most trials that are as good as the best."""

import optuna
import pytest

from pads_lab.experiments.tuning_racing import simulate
from pads_lab.lab.tuning.pruner import ElitistPruner, estimated_value


def study_of(*rows):
    study = optuna.create_study(direction="maximize", pruner=ElitistPruner())
    for row in rows:
        study.add_trial(optuna.create_trial(value=sum(row) / len(row), intermediate_values=dict(enumerate(row))))
    return study


def runs_allowed(study, values):
    trial = study.ask()
    for task, value in enumerate(values):
        trial.report(value, task)
        if trial.should_prune():
            break
    return task + 1


def test_in_simulated_studies():
    saved, twins_pruned = simulate("elitist", 0.3, studies=30)
    assert saved > 0.4 and twins_pruned < 0.2


def test_a_bad_trial_goes_after_two_runs_and_hard_tasks_are_no_fault_of_a_trial():
    rows = [[-9, -9.1, 0, 0.1, 5, 5.1], [-9.1, -9, 0.1, 0, 5.1, 5]]
    assert runs_allowed(study_of(*rows), [value - 1 for value in rows[0]]) == 2
    assert runs_allowed(study_of(*rows), rows[0]) == 6


def test_without_noise_a_tie_stays_and_a_loser_goes():
    row = [0.1, 0.7, 0.3, 0.9, 0.2]
    assert runs_allowed(study_of(row, row), row) == 5
    assert runs_allowed(study_of(row, row), [value - 0.01 for value in row]) == 2
    assert runs_allowed(study_of(), row) == 5


def test_a_pruned_trial_gets_no_credit_for_easy_tasks():
    ended = study_of([10, 0, 0, 2], [12, 2, 2, 4], [50]).trials
    assert estimated_value({0: 9}, ended) == pytest.approx(2)
