# Prunes a trial once a t-test, with the noise pooled over the complete trials, finds it worse than the elites.
_target_: pads_lab.lab.tuning.pruner.ElitistPruner
p_threshold: 0.1
n_startup_steps: 2
elites: 3
