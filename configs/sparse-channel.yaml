format: 1
experiment: sparse-channel
description: BICM-OFDM over an unknown clustered-sparse channel (Schniter 2011)
link:
  pilots: 224
  training_bits: 0
receivers:
  perfect-csi:
  lmmse:
  lasso:
  gamp:
  gamp-mc:
  bit-support-genie:
  # The published receiver with the few steps of the unfolded one.
  gamp-mc-cut: &cut
    kind: gamp-mc
    turbo_iterations: 5
    ldpc_iterations: 15
    restart: [true, false, true, false]
    equaliser_iterations: [3, 1, 3, 1]
    equaliser_tolerance: 0
    gamp_iterations: 1
    gamp_tolerance: 0
  # The same with the best constant damping among 0.6, 0.7, 0.8, 0.9 and 1.
  gamp-mc-cut-damped:
    <<: *cut
    damping: 0.9
  unfolded:
    <<: *cut
    components: 4
sweep:
  ebn0_db: 8:0.25:10,10.5:0.5:12.5
  receivers: [perfect-csi, lmmse, lasso, gamp, gamp-mc, unfolded]
  max_frames: 2048
  min_frame_errors: 50
  block_size: 128
training:
  steps: 2000
  batch_size: 8
  learning_rate: 0.02
  ebn0_db: [8.5, 9.5]
  validate_every: 200
  validation_frames: 512
  keep: loss
  baseline: gamp-mc
  references: [perfect-csi, gamp-mc, gamp-mc-cut, gamp-mc-cut-damped]
