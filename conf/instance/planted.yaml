# A street plan whose one optimal answer is known by construction.
name: planted
_target_: pads_lab.generators.families.planted.Planted
seed: 0
intersections: 1000
sites: null
shipments: null
pads: null
margin: 0.0
