# Towns in a plane, joined by straight roads.
name: towns
_target_: pads_lab.generators.families.towns.Towns
seed: 0
intersections: 1000
sites: null
shipments: null
pads: null
roads: null
towns: null
spread: 0.12
rural: 0.1
space:
  intersections: {low: 1000, high: 3000, log: true}
  sites: {low: 400, high: 3000} # cut to the number of intersections
  pads: {low: 10, high: 300, log: true}
  spread: {low: 0.03, high: 1.0, log: true}
  rural: {low: 0.0, high: 1.0}
