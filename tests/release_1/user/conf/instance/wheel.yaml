_target_: theirs.Wheel
spoke: 400
intersections: 200
sites: 80
shipments: 500
pads: 8
seed: 0
