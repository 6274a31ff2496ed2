# Prunes a trial once a signed-rank test finds it worse than the best so far.
_target_: optuna.pruners.WilcoxonPruner
p_threshold: 0.15
n_startup_steps: 3
