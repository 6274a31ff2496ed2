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
  intersections: {low: 1000, high: 3000, log: true}
  sites: {low: 400, high: 3000} # cut to the number of intersections
  pads: {low: 10, high: 300, log: true}
  window: {low: 1, high: 3000, log: true}
