_target_: optuna.samplers.GridSampler
search_space: {algo.idle: [3, 2, 1]}
