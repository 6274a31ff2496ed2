name: ladders
seed: 0
families: null
intersections: 120
instances:
  - {family: ladder, demand: across, costs: rising, seed: 1}
  - {family: ladder, demand: uniform, costs: narrow, rung: 200, seed: 2}
