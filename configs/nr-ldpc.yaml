format: 1
experiment: nr-ldpc
description: The LDPC code of 5G NR, with rate matching, HARQ and transport blocks
link:
  modulation: bpsk
  channel: awgn
receivers:
  spa:
  min-sum:
  min-sum-scaled: {kind: min-sum, scale: 0.8}
  offset-min-sum:
  fixed-point:
  unfolded: &steps
    kind: offset-min-sum
    weights: base-graph
    scale: 0.88
    offset: 0.28
    damping: 0.92
    loss_after: [3, 6, 9, 12]
  best-constant:
    <<: *steps
sweep:
  ebn0_db: 1:0.25:2.5
  receivers: [spa, min-sum, offset-min-sum, unfolded]
  max_frames: 200000
  block_size: 256
  target_ber: 1e-4
training:
  steps: 2000
  batch_size: 16
  learning_rate: 0.007
  ebn0_db: [1.4, 2.0]
  loss: end-to-end
  gradient_clip: 0.01
  also:
    link: {code: {k: 704, n: 1408, base_graph: 1}}
    ebn0_db: [1.4, 2.0]
    every: 3
  validate_every: 2000
  validation_frames: 2048
  baseline: spa
  references: [spa, offset-min-sum, best-constant]
