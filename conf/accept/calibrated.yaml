# Simulated annealing with temperatures from the measured share of worsening moves that are accepted.
_target_: pads_lab.search.accept.calibrated.Calibrated
start: 0.2
end: 0.005
gain: 0.03
space:
  start: {low: 0.01, high: 0.6, log: true}
  end: {low: 0.0001, high: 0.05, log: true}
  forbidden:
    - {end: {above: start}}
