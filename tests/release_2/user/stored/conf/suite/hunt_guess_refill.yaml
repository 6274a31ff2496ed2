# Written by hunt guess refill time_limit=0.2 'families=[ladder]' trials=2 seeds=1 iterations=20. Found a loss. On 15
# fresh instances, refill scores +99,152.7 points against guess (95% interval +81,912.6 to +114,578.6; 15 wins, 0 ties
# and 0 losses; p < 0.0001).
name: hunt_guess_refill
seed: 0 # another value gives other instances of the same kinds
families: null
intersections: null
instances:
  - {family: ladder, rung: 278, demand: across, costs: narrow, seed: 901}
  - {family: ladder, rung: 30, demand: {name: local, reach: 15}, costs: {name: tied, share: 0.698}, seed: 902}
  - {family: ladder, rung: 278, demand: across, costs: narrow, seed: 903}
  - {family: ladder, rung: 30, demand: {name: local, reach: 15}, costs: {name: tied, share: 0.698}, seed: 904}
  - {family: ladder, rung: 278, demand: across, costs: narrow, seed: 905}
  - {family: ladder, rung: 30, demand: {name: local, reach: 15}, costs: {name: tied, share: 0.698}, seed: 906}
  - {family: ladder, rung: 278, demand: across, costs: narrow, seed: 907}
  - {family: ladder, rung: 30, demand: {name: local, reach: 15}, costs: {name: tied, share: 0.698}, seed: 908}
  - {family: ladder, rung: 278, demand: across, costs: narrow, seed: 909}
  - {family: ladder, rung: 30, demand: {name: local, reach: 15}, costs: {name: tied, share: 0.698}, seed: 910}
  - {family: ladder, rung: 278, demand: across, costs: narrow, seed: 911}
  - {family: ladder, rung: 30, demand: {name: local, reach: 15}, costs: {name: tied, share: 0.698}, seed: 912}
  - {family: ladder, rung: 278, demand: across, costs: narrow, seed: 913}
  - {family: ladder, rung: 30, demand: {name: local, reach: 15}, costs: {name: tied, share: 0.698}, seed: 914}
  - {family: ladder, rung: 278, demand: across, costs: narrow, seed: 915}
