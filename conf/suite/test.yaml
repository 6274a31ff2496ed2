# The kinds of instance in train, from other seeds, for judging what was tuned.
name: test
seed: 0 # another value gives other instances of the same kinds
families: null # such as [grid,tree]
intersections: null
instances:
  - {family: random, intersections: 2500, demand: uniform, costs: narrow, pads: 7, seed: 301}
  - {family: random, intersections: 2500, demand: local, costs: tied, pads: 120, seed: 302}
  - {family: grid, intersections: 2500, demand: uniform, costs: narrow, pads: 30, seed: 303}
  - {family: grid, intersections: 2000, demand: local, costs: narrow, pads: 90, seed: 304}
  - {family: grid, intersections: 2500, demand: uniform, costs: unit, pads: 120, seed: 305}
  - {family: towns, intersections: 2500, demand: local, costs: narrow, pads: 40, seed: 306}
  - {family: towns, intersections: 2000, demand: uniform, costs: tied, pads: 100, seed: 307}
  - {family: tree, intersections: 2500, demand: uniform, costs: tied, pads: 100, seed: 308}
  - {family: tree, intersections: 2000, demand: local, costs: narrow, pads: 50, seed: 309}
  - {family: islands, intersections: 2500, demand: uniform, costs: narrow, pads: 14, seed: 310}
  - {family: islands, intersections: 2000, demand: zipf, costs: tied, pads: 110, seed: 311}
  - {family: scale_free, intersections: 2500, demand: zipf, costs: tied, pads: 130, seed: 312}
  - {family: scale_free, intersections: 2000, demand: uniform, costs: wide, pads: 20, seed: 313}
  - {family: small_world, intersections: 2500, demand: {name: corridors, routes: 300}, costs: narrow, pads: 40, seed: 314}
  - {family: small_world, intersections: 1500, demand: local, costs: tied, pads: 50, seed: 315}
  - {family: planted, intersections: 2500, demand: uniform, pads: 150, seed: 316}
