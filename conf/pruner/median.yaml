# Prunes a trial whose running mean has never reached the median of the complete trials'.
_target_: optuna.pruners.MedianPruner
n_startup_trials: 5
n_warmup_steps: 4
