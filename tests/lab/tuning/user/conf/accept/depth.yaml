_target_: dial.Rule
depth: 4
space:
  depth: {choices: [2, 4, 8]}
