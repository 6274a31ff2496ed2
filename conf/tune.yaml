# The keys of `tune`, on top of the usual ones.
defaults:
  - config
  - sampler: elite
  - pruner: elitist
  - _self_

time_limit: 0.15 # seconds for one evaluation
trials: null # the study's total, so that repeating a command resumes it: 40, or as many as tuning_time allows
tuning_time: null # seconds for the whole command
portfolio: 1 # the winner is up to this many configs, with a rule that picks one from an instance's features
without: null # algorithms and components to leave out of algo=any, such as [default,relink]
finalists: 3 # how many of the best trials race again on fresh seeds
families: null # such as [grid,towns]
per_family: false # one study a family, and a table of each winner on every family
test_suite: null # where the winner meets the default: NAME_test for suite=NAME_train if there is one, or else test
test_instances: 200 # an undecided test goes on with fresh instances from its recipes, up to this many in all
study: null # a stored study to resume, although the code or the settings have changed since it began
pin: true # whether a value set on the command line is kept, or is only where tuning starts
