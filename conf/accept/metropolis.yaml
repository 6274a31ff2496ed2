# Accepts a loss with a probability that falls as the run cools.
_target_: pads_lab.search.accept.metropolis.Metropolis
start: 0.06
end: 0.001
space:
  start: {low: 0.005, high: 0.5, log: true}
  end: {low: 0.0001, high: 0.05, log: true}
  forbidden:
    - {end: {above: start}}
