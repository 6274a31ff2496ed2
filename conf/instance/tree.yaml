# A tree, from a path (window=1) to a bush.
name: tree
_target_: pads_lab.generators.families.tree.Tree
seed: 0
intersections: 1000
sites: null
shipments: null
pads: null
window: null
shortest: 1
longest: 1000
space:
  intersections: {low: 500, high: 4000, log: true}
  pads: {low: 5, high: 150, log: true}
  window: {low: 1, high: 500, log: true}
