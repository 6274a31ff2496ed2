_target_: my_parts.LinearCooling
heat: 0.03
space:
  heat: {low: 0.003, high: 0.3, log: true}
