# Four tiny instances, to see that everything runs.
name: smoke
seed: 0 # another value gives other instances of the same kinds
families: null # such as [grid,tree]
intersections: 160
instances:
  - {family: grid, demand: uniform, costs: narrow, pads: 4, seed: 1}
  - {family: towns, demand: local, costs: unit, pads: 20, seed: 2}
  - {family: random, demand: zipf, costs: wide, pads: 6, seed: 3}
  - {family: planted, demand: corridors, pads: 8, seed: 4}
