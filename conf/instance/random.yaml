# A random graph, in which every intersection is a few roads from any other.
name: random
_target_: pads_lab.generators.families.random.Random
seed: 0
intersections: 1000
sites: null
shipments: null
pads: null
roads: null
shortest: 1
longest: 1000
space:
  intersections: {low: 1000, high: 3000, log: true}
  sites: {low: 400, high: 3000} # cut to the number of intersections
  pads: {low: 10, high: 300, log: true}
  shortest: {low: 1, high: 1000}
