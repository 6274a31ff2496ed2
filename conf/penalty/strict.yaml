# Never crosses the budget.
_target_: pads_lab.search.penalty.strict.Strict
