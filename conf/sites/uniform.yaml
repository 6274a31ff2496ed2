# Draws every site equally often.
_target_: pads_lab.search.sites.uniform.Uniform
