def pick(instance, pads, rng):
    sites, left = [], instance.budget
    for site in rng.sample(range(len(instance.sites)), len(instance.sites)):
        if len(sites) < pads and instance.costs[site] <= left:
            sites.append(site + 1)
            left -= instance.costs[site]
    return sites
