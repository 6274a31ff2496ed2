# Short trips.
name: local
_target_: pads_lab.generators.demand.local.Local
reach: null
space:
  reach: {low: 4, high: 100, log: true}
