_target_: ours.Slow
