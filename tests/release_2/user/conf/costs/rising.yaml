_target_: ours.Rising
