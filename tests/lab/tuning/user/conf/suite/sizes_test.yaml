name: sizes_test
instances:
  - {family: grid, intersections: 49, sites: 30, pads: 20, costs: unit, seed: 11}
  - {family: grid, intersections: 49, sites: 30, pads: 20, costs: unit, seed: 12}
  - {family: grid, intersections: 81, sites: 30, pads: 20, costs: unit, seed: 13}
  - {family: grid, intersections: 81, sites: 30, pads: 20, costs: unit, seed: 14}
