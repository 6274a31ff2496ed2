# @package _global_
# The winner of the study sa_tuned-a79247146c, with runs of 200 iterations. Tuning did not help: on 4 unseen
# instances, sa_tuned scores -13,540.7 points against sa (95% interval -35,516.2 to -1,547.6; 0 wins, 0 ties and 4
# losses; p = 0.12). That is too little data: a difference can only show from 6 instances on.
defaults:
  - override /construct: randomised_greedy
  - override /operators: [swap,nearby,close,pair,close_pair]
  - override /accept: metropolis
  - override /select: roulette
  - override /sites: learned
  - override /oracle: auto

algo:
  name: sa_tuned
  _target_: pads_lab.search.engines.walk.Walk
  reward: 0.5633140348399058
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
  flips: 0.7864077934748019
operators:
  swap:
    weight: 2.9711325526809347
  nearby:
    weight: 0.5297629385759304
    span: 4
  close:
    weight: 0.21888911152739837
    tries: 17
  pair:
    weight: 0.1841835640210286
    span: 15
  close_pair:
    weight: 0.2214246421843807
accept:
  start: 0.058431596570233994
  end: 0.0014017941921300606
select:
  segment: 200
  reaction: 0.034121819306800145
  floor: 0.06761946597025585
sites:
  focus: 0.10388500553887425
