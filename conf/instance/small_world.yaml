# A ring with random chords.
name: small_world
_target_: pads_lab.generators.families.small_world.SmallWorld
seed: 0
intersections: 1000
sites: null
shipments: null
pads: null
roads: null
chords: 0.02
shortest: 100
longest: 1000
