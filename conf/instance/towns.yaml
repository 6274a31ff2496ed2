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
