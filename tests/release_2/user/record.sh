# How release 2 made the folder `stored`. The paths in its one traceback were then made relative.
set -e
pads-lab experiment=field
pads-lab -m algo=sa,tabu instance=forty.tsp medians=5 rounding=down iterations=500
pads-lab -m algo=sa,greedy instance=towns instance.intersections=200 time_limit=0.05 seeds=2
pads-lab algo=guess algo.pads=1000 instance=ladder iterations=1 || true
pads-lab tune algo=own suite=ladders test_suite=smoke trials=3 finalists=1 iterations=200
pads-lab tune algo=sa suite=ladders test_suite=smoke trials=3 finalists=1 iterations=200 pin=false accept.start=0.5
pads-lab hunt guess refill 'families=[ladder]' trials=2 seeds=1 iterations=20
pads-lab compare guess refill suite=ladders max_runs=2 iterations=20
pads-lab forget algo=relay
pads-lab forget algo=greedy seed=1
pads-lab -m algo=own_tuned,sa_tuned,guess suite=hunt_guess_refill iterations=150
rm -r results/tuning
