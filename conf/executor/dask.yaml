# A Dask cluster: `workers` processes on this machine, or the scheduler at `address`.
_target_: pads_lab.lab.executors.dask.DaskExecutor
address: null # such as tcp://127.0.0.1:8786
wait: 30 # seconds for the scheduler and its first worker to answer
