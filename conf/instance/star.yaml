# A hub with leaves, on which pads pay only in pairs.
name: star
_target_: pads_lab.generators.families.star.Star
seed: 0
intersections: 1000
sites: null
shipments: null
pads: null
spread: 0.0
space:
  intersections: {low: 800, high: 3000, log: true}
  pads: {low: 10, high: 300, log: true}
  spread: {choices: [0.0, 0.3, 3.0]}
