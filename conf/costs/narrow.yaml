# Similar costs, uniform in a range.
name: narrow
_target_: pads_lab.generators.costs.narrow.Narrow
low: 500
high: 1500
