format: 1
experiment: turbo
description: A turbo code with log-MAP or max-log decoding, over AWGN or Rayleigh fading
link:
  modulation: bpsk
  channel: awgn
receivers:
  log-map:
  max-log:
  # The best constant among 0.65, 0.7, 0.75 and 0.8.
  max-log-scaled: {kind: max-log, scale: 0.75}
  unfolded: {kind: max-log, scale: 0.75}
sweep:
  ebn0_db: 0.5:0.25:2.25
  receivers: [log-map, max-log, unfolded]
  max_frames: 200000
  block_size: 1024
  target_ber: 1e-4
training:
  steps: 120
  batch_size: 128
  learning_rate: 0.02
  ebn0_db: [1.0, 1.5]
  loss: soft-ber
  validate_every: 30
  validation_frames: 4096
  baseline: log-map
  references: [log-map, max-log, max-log-scaled]
