# A few heavy routes over a thin uniform background.
name: corridors
_target_: pads_lab.generators.demand.corridors.Corridors
routes: null
share: 0.9
spread: 2
space:
  routes: {low: 10, high: 4000, log: true}
  share: {low: 0.5, high: 1.0}
  spread: {low: 0, high: 4}
