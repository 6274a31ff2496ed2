# Instances on which algorithms end far apart, for leaderboards and comparisons.
name: hard
seed: 0 # another value gives other instances of the same kinds
families: null # such as [star,lattice]
intersections: null
instances:
  - {family: lattice, intersections: 1500, seed: 401}
  - {family: lattice, intersections: 1400, dimensions: 3, seed: 402}
  - {family: lattice, intersections: 1800, dimensions: 4, seed: 403}
  - {family: star, intersections: 1000, shipments: 10000, demand: uniform, costs: unit, pads: 100, seed: 404}
  - {family: star, intersections: 1000, shipments: 10000, demand: uniform, costs: narrow, pads: 40, seed: 405}
  - {family: star, intersections: 800, shipments: 12000, demand: uniform, costs: narrow, pads: 12, seed: 406}
  - {family: star, intersections: 1500, shipments: 10000, demand: teams, costs: narrow, pads: 150, seed: 407}
  - {family: star, intersections: 1000, shipments: 10000, demand: {name: teams, memberships: 3}, costs: unit, pads: 150, seed: 408}
  - {family: star, intersections: 1500, shipments: 10000, demand: {name: teams, size: 4, memberships: 2}, costs: tied, pads: 80, seed: 409}
  - {family: dead_ends, intersections: 1500, shipments: 10000, demand: teams, costs: narrow, pads: 120, seed: 410}
  - {family: dead_ends, intersections: 1500, shipments: 10000, demand: {name: teams, size: 12, memberships: 2}, costs: tied, pads: 60, seed: 411}
  - {family: dead_ends, intersections: 2000, shipments: 12000, demand: {name: teams, size: 4, memberships: 2}, costs: unit, pads: 200, seed: 412}
  - {family: tree, window: 1, intersections: 3000, shipments: 15000, demand: {name: local, reach: 12}, costs: narrow, pads: 100, seed: 413}
  - {family: tree, window: 5, intersections: 3000, sites: 2000, shipments: 15000, demand: {name: local, reach: 8}, costs: tied, pads: 150, seed: 414}
  - {family: towns, intersections: 3000, shipments: 15000, demand: {name: local, reach: 8}, costs: narrow, pads: 60, seed: 415}
  - {family: towns, intersections: 2500, sites: 2000, shipments: 15000, demand: {name: local, reach: 10}, costs: tied, pads: 150, seed: 416}
  - {family: grid, intersections: 3000, shipments: 15000, demand: {name: local, reach: 12}, costs: unit, pads: 80, seed: 417}
  - {family: grid, intersections: 2500, sites: 2000, shipments: 15000, demand: {name: local, reach: 16}, costs: narrow, pads: 30, seed: 418}
  - {family: grid, shortest: 1, longest: 1, intersections: 1600, sites: 1600, shipments: 15000, demand: uniform, costs: unit, pads: 200, seed: 419}
  - {family: random, shortest: 1, longest: 1, intersections: 1500, roads: 3000, sites: 1500, shipments: 10000, demand: uniform, costs: unit, pads: 100, seed: 420}
  - {family: random, shortest: 500, intersections: 2000, roads: 4000, sites: 2000, shipments: 12000, demand: {name: local, reach: 12}, costs: narrow, pads: 120, seed: 421}
  - {family: small_world, intersections: 2000, shipments: 15000, demand: {name: corridors, routes: 400, share: 1.0, spread: 0}, costs: narrow, pads: 50, seed: 422}
  - {family: small_world, intersections: 2500, sites: 2000, shipments: 15000, demand: {name: local, reach: 12}, costs: narrow, pads: 100, seed: 423}
  - {family: islands, intersections: 2000, sites: 1500, shipments: 15000, demand: {name: local, reach: 10}, costs: tied, pads: 80, seed: 424}
