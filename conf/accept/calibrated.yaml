# Simulated annealing with temperatures from the measured share of worsening moves that are accepted.
_target_: pads_lab.search.accept.calibrated.Calibrated
start: 0.05
end: 0.0005
gain: 0.03
space:
  start: {low: 0.005, high: 0.4, log: true}
  end: {low: 0.00005, high: 0.01, log: true}
