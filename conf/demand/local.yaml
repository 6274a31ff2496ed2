# Short trips.
name: local
_target_: pads_lab.generators.demand.local.Local
reach: null
