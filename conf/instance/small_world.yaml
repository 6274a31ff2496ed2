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
  intersections: {low: 1000, high: 3000, log: true}
  sites: {low: 400, high: 3000} # cut to the number of intersections
  pads: {low: 10, high: 300, log: true}
  chords: {low: 0.002, high: 0.3, log: true}
