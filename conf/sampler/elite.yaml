# Changes a few settings of the best trials, as a model of all trials suggests.
_target_: pads_lab.lab.tuning.sampler.EliteSampler
elites: 5
candidates: 12
exploring: 0.15
