# `workers` processes on this machine. This is the default.
_target_: pads_lab.lab.executors.LocalExecutor
