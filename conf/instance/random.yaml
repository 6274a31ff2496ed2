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
  intersections: {low: 500, high: 4000, log: true}
  pads: {low: 5, high: 150, log: true}
  shortest: {choices: [1, 500, 1000]}
