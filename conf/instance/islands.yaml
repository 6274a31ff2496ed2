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
  intersections: {low: 500, high: 4000, log: true}
  pads: {low: 5, high: 150, log: true}
  islands: {low: 3, high: 60, log: true}
  bridge: {low: 2000, high: 100000, log: true}
