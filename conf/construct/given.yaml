# Starts from construct.answer: a file, or a list of site numbers.
_target_: pads_lab.search.construct.given.Given
answer: null
