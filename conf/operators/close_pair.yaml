# Closes the pads at both ends of a shipment.
close_pair:
  _target_: pads_lab.search.operators.close_pair.ClosePair
  weight: 0.05
  space:
    weight: {low: 0.005, high: 0.25, log: true}
