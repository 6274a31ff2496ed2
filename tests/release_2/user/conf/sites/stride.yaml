_target_: ours.Stride
