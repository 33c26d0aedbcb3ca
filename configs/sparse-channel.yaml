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
  unfolded:
    kind: gamp-mc
    components: 4
    turbo_iterations: 4
    equaliser_iterations: [3, 1]
    equaliser_tolerance: 0
    gamp_iterations: 1
    gamp_tolerance: 0
sweep:
  ebn0_db: 8:0.25:10,10.5:0.5:12.5
  receivers: [perfect-csi, lmmse, lasso, gamp, gamp-mc, unfolded]
  max_frames: 2048
  min_frame_errors: 50
  block_size: 128
training:
  ebn0_db: [8.75, 9.75]
  baseline: gamp-mc
  references: [perfect-csi, gamp-mc]
