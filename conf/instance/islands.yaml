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
