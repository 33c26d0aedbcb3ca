format: 1
experiment: ldpc
description: An LDPC code, random or from a file, over AWGN or Rayleigh fading
link:
  modulation: bpsk
  channel: awgn
receivers:
  spa:
  min-sum:
  offset-min-sum:
  fixed-point:
  # The best constant among 0.7, 0.75, ..., 0.9.
  min-sum-scaled: {kind: min-sum, scale: 0.8}
  unfolded: {kind: min-sum, weights: iteration}
sweep:
  ebn0_db: 1:0.25:2.5
  receivers: [spa, min-sum]
  max_frames: 50000
  block_size: 128
training:
  steps: 200
  batch_size: 32
  learning_rate: 0.02
  ebn0_db: [1.5, 2.0]
  loss: end-to-end
  validate_every: 50
  validation_frames: 1024
  baseline: spa
  references: [spa, min-sum, min-sum-scaled]
