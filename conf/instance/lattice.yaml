# A torus of unit roads whose optimum, a perfect code, is known by construction.
name: lattice
_target_: pads_lab.generators.families.lattice.Lattice
seed: 0
intersections: 1000
sites: null
shipments: null
pads: null
dimensions: 2
space:
  intersections: {low: 800, high: 3000, log: true}
  dimensions: {low: 2, high: 4}
  demand: null # it brings its own
  costs: null
