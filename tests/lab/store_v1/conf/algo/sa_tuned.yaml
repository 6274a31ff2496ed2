# @package _global_
# The winner of the study sa_tuned-e4e4e836cf, with runs of 300 iterations. Tuning did not help: on 8 unseen
# instances, sa_tuned scores -1,552.1 points against sa (95% interval -2,525.5 to -575.4, p = 0.039). It is worse, so
# keep sa.
defaults:
  - override /construct: randomised_greedy
  - override /operators: [swap,nearby,close,pair,close_pair]
  - override /accept: metropolis
  - override /select: fixed
  - override /sites: learned
  - override /oracle: auto

algo:
  name: sa_tuned
  _target_: pads_lab.search.engines.walk.Walk
  reward: 0.5633
  space:
    reward:
      low: 0.0
      high: 1.0
    select:
      choices:
      - fixed
      - roulette
construct:
  sample: 2
operators:
  swap:
    weight: 4.678
  nearby:
    weight: 0.8913
    span: 18
  close:
    weight: 0.01225
    tries: 13
  pair:
    weight: 0.1343
    span: 13
  close_pair:
    weight: 0.2292
accept:
  start: 0.4334
  end: 0.0008072
sites:
  focus: 3.638
