_target_: ours.Busiest
