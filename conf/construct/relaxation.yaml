# Rounds the Lagrangian relaxation.
_target_: pads_lab.search.construct.relaxation.RoundedRelaxation
share: 0.15
space:
  share: {low: 0.03, high: 0.5, log: true}
