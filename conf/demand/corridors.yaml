# A few heavy routes over a thin uniform background.
name: corridors
_target_: pads_lab.generators.demand.corridors.Corridors
routes: null
share: 0.9
spread: 2
