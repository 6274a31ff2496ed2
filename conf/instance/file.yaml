# A file in any format that pads_lab reads. instance=PATH is short for this.
path: ???
