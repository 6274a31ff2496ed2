_target_: ours.Mostly
