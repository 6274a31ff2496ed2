# @package _global_
# The winner of the study own_tuned-552c2804da, with runs of 200 iterations. Tuning did not help: on 4 unseen
# instances, own_tuned scores -20,758.0 points against own (95% interval -61,409.6 to +341.8; 1 win, 0 ties and 3
# losses; p = 0.38). That is too little data: a difference can only show from 6 instances on.
defaults:
  - override /construct: busiest
  - override /operators: [trip,shut]
  - override /accept: level
  - override /select: mostly
  - override /sites: stride
  - override /oracle: auto

algo:
  name: own_tuned
  _target_: pads_lab.search.engines.walk.Walk
operators:
  trip:
    span: 5
    weight: 1.0
  shut:
    tries: 3
    weight: 0.1
accept:
  height: 0.007093995189822184
