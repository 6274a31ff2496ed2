name: sizes
instances:
  - {family: grid, intersections: 49, sites: 30, pads: 20, costs: unit, seed: 1}
  - {family: grid, intersections: 49, sites: 30, pads: 20, costs: unit, seed: 2}
  - {family: grid, intersections: 81, sites: 30, pads: 20, costs: unit, seed: 3}
  - {family: grid, intersections: 81, sites: 30, pads: 20, costs: unit, seed: 4}
