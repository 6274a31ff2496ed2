# Random search.
_target_: optuna.samplers.RandomSampler
