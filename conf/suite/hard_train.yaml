# Instances on which algorithms end far apart, for tuning. None of them is in hard.
name: hard_train
seed: 0 # another value gives other instances of the same kinds
families: null # such as [star,lattice]
intersections: null
instances:
  - {family: lattice, intersections: 1500, seed: 601}
  - {family: lattice, intersections: 1400, dimensions: 3, seed: 602}
  - {family: lattice, intersections: 1800, dimensions: 4, seed: 603}
  - {family: star, intersections: 1000, shipments: 10000, demand: uniform, costs: unit, pads: 100, seed: 604}
  - {family: star, intersections: 1000, shipments: 10000, demand: uniform, costs: narrow, pads: 40, seed: 605}
  - {family: star, intersections: 800, shipments: 12000, demand: uniform, costs: narrow, pads: 12, seed: 606}
  - {family: star, intersections: 1500, shipments: 10000, demand: teams, costs: narrow, pads: 150, seed: 607}
  - {family: star, intersections: 1000, shipments: 10000, demand: {name: teams, memberships: 3}, costs: unit, pads: 150, seed: 608}
  - {family: star, intersections: 1500, shipments: 10000, demand: {name: teams, size: 4, memberships: 2}, costs: tied, pads: 80, seed: 609}
  - {family: dead_ends, intersections: 1500, shipments: 10000, demand: teams, costs: narrow, pads: 120, seed: 610}
  - {family: dead_ends, intersections: 1500, shipments: 10000, demand: {name: teams, size: 12, memberships: 2}, costs: tied, pads: 60, seed: 611}
  - {family: dead_ends, intersections: 2000, shipments: 12000, demand: {name: teams, size: 4, memberships: 2}, costs: unit, pads: 200, seed: 612}
  - {family: tree, window: 1, intersections: 3000, shipments: 15000, demand: {name: local, reach: 12}, costs: narrow, pads: 100, seed: 613}
  - {family: tree, window: 5, intersections: 3000, sites: 2000, shipments: 15000, demand: {name: local, reach: 8}, costs: tied, pads: 150, seed: 614}
  - {family: towns, intersections: 3000, shipments: 15000, demand: {name: local, reach: 8}, costs: narrow, pads: 60, seed: 615}
  - {family: towns, intersections: 2500, sites: 2000, shipments: 15000, demand: {name: local, reach: 10}, costs: tied, pads: 150, seed: 616}
  - {family: grid, intersections: 3000, shipments: 15000, demand: {name: local, reach: 12}, costs: unit, pads: 80, seed: 617}
  - {family: grid, intersections: 2500, sites: 2000, shipments: 15000, demand: {name: local, reach: 16}, costs: narrow, pads: 30, seed: 618}
  - {family: grid, shortest: 1, longest: 1, intersections: 1600, sites: 1600, shipments: 15000, demand: uniform, costs: unit, pads: 200, seed: 619}
  - {family: random, shortest: 1, longest: 1, intersections: 1500, roads: 3000, sites: 1500, shipments: 10000, demand: uniform, costs: unit, pads: 100, seed: 620}
  - {family: random, shortest: 500, intersections: 2000, roads: 4000, sites: 2000, shipments: 12000, demand: {name: local, reach: 12}, costs: narrow, pads: 120, seed: 621}
  - {family: small_world, intersections: 2000, shipments: 15000, demand: {name: corridors, routes: 400, share: 1.0, spread: 0}, costs: narrow, pads: 50, seed: 622}
  - {family: small_world, intersections: 2500, sites: 2000, shipments: 15000, demand: {name: local, reach: 12}, costs: narrow, pads: 100, seed: 623}
  - {family: islands, intersections: 2000, sites: 1500, shipments: 15000, demand: {name: local, reach: 10}, costs: tied, pads: 80, seed: 624}
