format: 1
experiment: iq-index
description: Turbo-coded OFDM with in-phase/quadrature index modulation (Yoon et al. 2023)
link:
  scheme: iq-im
  mapping: proposed
  puncturing: none
receivers:
  known-channel:
  published:
  iterative:
  # The best constants among scales of 0.7 to 1 and dampings of 0.6 to 1.2.
  iterative-tuned: {kind: iterative, scale: 0.9, damping: 0.6}
  unfolded: {kind: iterative}
sweep:
  ebn0_db: 2:1:10
  receivers: [published, iterative, unfolded]
  max_frames: 500000
  block_size: 1024
  target_ber: 1e-4
training:
  steps: 300
  batch_size: 512
  learning_rate: 0.02
  ebn0_db: [5, 7]
  loss: end-to-end
  validation_frames: 8192
  baseline: published
  references: [published, iterative, iterative-tuned]
