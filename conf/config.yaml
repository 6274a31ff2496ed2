# Roles come before `algo`, and everything before `experiment`: a file can only override a group listed above it.
defaults:
  - _self_
  - oracle: auto
  - construct: null
  - operators: null
  - accept: null
  - select: null
  - sites: null
  - penalty: null
  - methods: null
  - algo: default
  - demand: null
  - costs: null
  - instance: null
  - suite: small
  - executor: null
  - experiment: null
  - override hydra/help: pads_lab
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

construct: null
operators: null
accept: null
select: null
sites: null
penalty: null
methods: null
demand: null
costs: null
instance: null # one instance, in place of the suite
executor: null
experiment: null

name: null # the variant's name; by default the algorithm's, with what differs from its file
seed: 0 # seeds the search
seeds: 1 # how many seeds to run, from `seed` on
time_limit: 1 # seconds
iterations: null # replaces the clock, and makes a run repeatable
work: null # replaces the clock by a count of effort, which is repeatable too; 1 is about a second
patience: null # stop after this many iterations without a new best
target_score: null # stop at this score
enumerate: true # whether an instance with few answers is solved by trying them all, in place of the search
clock: search # what time_limit covers in a run: the search, or with `process` also start-up, reading and distances
rerun: false # whether runs that are already recorded are set aside and made again
log: false # whether the inside of each run is sampled; it changes neither the answer nor the run_id
threads: 1
workers: 1
timeout: null # seconds after which a run that overruns, or shows no sign of life, has hung; see docs/reference/experiments.md
setup_timeout: 1800 # the same for computing an instance's distances
cache_mb: 1024 # distances that a worker keeps for later runs
variants: null # in an experiment: a list of overrides for each variant
budget: null # replaces the instance's
toll: null # the driving that each jump costs, in the input's units; replaces the instance's
read: {} # how files are read, such as read.count=volume
medians: null # for TSPLIB points: how many are chosen
rounding: null # of their distances: nearest, down or up; by default as the file's type says
results: results
shadowed: [] # set by the lab: those of its keys that your files use for something else

# Everything worth keeping is in `results`, so Hydra gets no folder of its own.
hydra:
  job:
    name: pads_lab
    chdir: false
  output_subdir: null
  run:
    dir: .
  sweep:
    dir: ${results}/sweeps
    subdir: .
