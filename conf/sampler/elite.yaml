# Moves the settings of the best trials to where a model of all trials expects most.
_target_: pads_lab.lab.tuning.sampler.EliteSampler
elites: 5
candidates: 4
exploring: 0.15
