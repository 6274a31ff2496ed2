# Stays within a shrinking distance of the best answer.
_target_: pads_lab.search.accept.record_to_record.RecordToRecord
deviation: 0.01
space:
  deviation: {low: 0.0005, high: 0.1, log: true}
