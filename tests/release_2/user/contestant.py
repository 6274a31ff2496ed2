"""An outside program: it buys every n-th site for as long as the budget lasts."""

import sys

_, roads, count, _, budget, *rest = map(int, sys.stdin.read().split())
costs, pads = rest[3 * roads + 1 :][: 2 * count : 2], []
for site in range(int(sys.argv[2]), count, int(sys.argv[1])):
    if costs[site] <= budget:
        budget -= costs[site]
        pads.append(site + 1)
print(len(pads), *pads)
