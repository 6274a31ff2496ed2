_target_: ours.Across
