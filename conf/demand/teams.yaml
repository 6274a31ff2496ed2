# Teams of intersections that ship among themselves.
name: teams
_target_: pads_lab.generators.demand.teams.Teams
size: 6
memberships: 1
share: 0.9
space:
  size: {low: 3, high: 20, log: true}
  memberships: {low: 1, high: 4}
