# Costs tied to demand: busy sites are dear.
name: tied
_target_: pads_lab.generators.costs.tied.Tied
share: 0.7
space:
  share: {low: 0.3, high: 1.0}
