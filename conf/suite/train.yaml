# Sixteen instances of middle size, for tuning.
name: train
seed: 0 # another value gives other instances of the same kinds
families: null # such as [grid,tree]
intersections: null
instances:
  - {family: random, intersections: 2500, demand: uniform, costs: narrow, pads: 7, seed: 201}
  - {family: random, intersections: 2500, demand: local, costs: tied, pads: 120, seed: 202}
  - {family: grid, intersections: 2500, demand: uniform, costs: narrow, pads: 30, seed: 203}
  - {family: grid, intersections: 2000, demand: local, costs: narrow, pads: 90, seed: 204}
  - {family: grid, intersections: 2500, demand: uniform, costs: unit, pads: 120, seed: 205}
  - {family: towns, intersections: 2500, demand: local, costs: narrow, pads: 40, seed: 206}
  - {family: towns, intersections: 2000, demand: uniform, costs: tied, pads: 100, seed: 207}
  - {family: tree, intersections: 2500, demand: uniform, costs: tied, pads: 100, seed: 208}
  - {family: tree, intersections: 2000, demand: local, costs: narrow, pads: 50, seed: 209}
  - {family: islands, intersections: 2500, demand: uniform, costs: narrow, pads: 14, seed: 210}
  - {family: islands, intersections: 2000, demand: zipf, costs: tied, pads: 110, seed: 211}
  - {family: scale_free, intersections: 2500, demand: zipf, costs: tied, pads: 130, seed: 212}
  - {family: scale_free, intersections: 2000, demand: uniform, costs: wide, pads: 20, seed: 213}
  - {family: small_world, intersections: 2500, demand: {name: corridors, routes: 300}, costs: narrow, pads: 40, seed: 214}
  - {family: small_world, intersections: 1500, demand: local, costs: tied, pads: 50, seed: 215}
  - {family: planted, intersections: 2500, demand: uniform, pads: 150, seed: 216}
