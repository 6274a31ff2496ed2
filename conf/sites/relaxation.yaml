# Favours the sites that the Lagrangian relaxation opens most.
_target_: pads_lab.search.sites.relaxation.Relaxed
share: 0.15
width: 2.0
space:
  share: {low: 0.03, high: 0.5, log: true}
  width: {low: 0.5, high: 10.0, log: true}
