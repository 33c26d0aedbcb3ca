experiment: impulsive
description: LDPC-coded BPSK in impulsive noise
receivers:
  gaussian:
  clipping:
  unfolded: {kind: clipping}
sweep:
  ebn0_db: 2:1:8
  receivers: [gaussian, clipping]
training:
  steps: 100
  batch_size: 32
  ebn0_db: [3, 5]
  validate_every: 25
  baseline: clipping
  references: [gaussian, clipping]
