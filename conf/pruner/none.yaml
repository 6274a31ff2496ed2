# Every trial gets every run.
_target_: optuna.pruners.NopPruner
