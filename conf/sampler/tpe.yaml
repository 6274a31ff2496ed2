# Tree-structured Parzen estimator: samples where the good trials have been.
_target_: optuna.samplers.TPESampler
n_startup_trials: 10
multivariate: true
group: true
constant_liar: true
