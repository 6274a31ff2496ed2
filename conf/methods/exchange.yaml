# Tabu search that takes the best of all sites at each step, for pads that pay in pairs with many others.
exchange:
  _target_: pads_lab.search.engines.methods.exchange.Exchange
  tenure: 10
  steps: 100
  density: 0.02
  space:
    tenure: {low: 2, high: 50, log: true}
    steps: {low: 10, high: 1000, log: true}
