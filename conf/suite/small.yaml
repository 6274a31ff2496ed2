# One instance of every family, quick enough for daily work.
name: small
seed: 0 # another value gives other instances of the same kinds
families: null # such as [grid,tree]
intersections: 1000
instances:
  - {family: random, demand: uniform, costs: wide, pads: 10, seed: 11}
  - {family: grid, demand: uniform, costs: narrow, pads: 8, seed: 12}
  - {family: towns, demand: local, costs: narrow, pads: 80, seed: 13}
  - {family: tree, demand: local, costs: tied, pads: 15, seed: 14}
  - {family: islands, demand: uniform, costs: narrow, pads: 12, seed: 15}
  - {family: scale_free, demand: zipf, costs: tied, pads: 60, seed: 16}
  - {family: small_world, demand: corridors, costs: unit, pads: 30, seed: 17}
  - {family: planted, demand: uniform, pads: 40, seed: 18}
