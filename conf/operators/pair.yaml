# Opens a pad at each end of a shipment.
pair:
  _target_: pads_lab.search.operators.pair.Pair
  weight: 0.05
  span: 4
  space:
    weight: {low: 0.005, high: 0.25, log: true}
    span: {low: 1, high: 16, log: true}
