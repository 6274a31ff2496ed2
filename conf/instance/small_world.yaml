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
space:
  intersections: {low: 500, high: 4000, log: true}
  pads: {low: 5, high: 150, log: true}
  chords: {low: 0.002, high: 0.3, log: true}
