# A graph with hubs, grown by preferential attachment.
name: scale_free
_target_: pads_lab.generators.families.scale_free.ScaleFree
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
