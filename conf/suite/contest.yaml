# Twelve instances at the problem statement's limits: 8,000 intersections, 3,000 sites and 100,000 shipments.
name: contest
seed: 0 # another value gives other instances of the same kinds
families: null # such as [grid,tree]
intersections: 8000
instances:
  - {family: random, demand: uniform, costs: narrow, pads: 7, seed: 101}
  - {family: random, demand: uniform, costs: {name: wide, low: 1, high: 1000000000}, pads: 10, seed: 102}
  - {family: random, demand: local, costs: tied, pads: 150, seed: 103}
  - {family: grid, demand: uniform, costs: narrow, pads: 14, seed: 104}
  - {family: grid, demand: local, costs: narrow, pads: 180, seed: 105}
  - {family: grid, demand: uniform, costs: unit, pads: 300, seed: 106}
  - {family: towns, demand: zipf, costs: narrow, pads: 120, seed: 107}
  - {family: towns, demand: local, costs: tied, pads: 25, seed: 108}
  - {family: tree, window: 20, longest: 1000000000, demand: uniform, costs: narrow, pads: 90, seed: 109}
  - {family: islands, demand: uniform, costs: narrow, pads: 24, seed: 110}
  - {family: scale_free, demand: zipf, costs: wide, pads: 20, seed: 111}
  - {family: small_world, demand: {name: corridors, routes: 600, share: 1.0, spread: 0}, costs: narrow, pads: 70, seed: 112}
