# Dense clusters joined by long bridges.
name: islands
_target_: pads_lab.generators.families.islands.Islands
seed: 0
intersections: 1000
sites: null
shipments: null
pads: null
roads: null
islands: null
shortest: 1
longest: 1000
bridge: 20000
space:
  intersections: {low: 1000, high: 3000, log: true}
  sites: {low: 400, high: 3000} # cut to the number of intersections
  pads: {low: 10, high: 300, log: true}
  islands: {low: 3, high: 60, log: true}
  bridge: {low: 2000, high: 100000, log: true}
