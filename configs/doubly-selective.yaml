format: 1
experiment: doubly-selective
description: OFDM index modulation under Doppler, with AMP and VAMP (Wei and Zheng 2019)
link:
  doppler: 0.15
receivers:
  perfect-csi:
  lmmse-amp:
  amp-amp:
  amp-vamp:
  vamp-amp:
  vamp-vamp:
  # Our variants: VAMP with each coefficient's own prior, and with the patterns' prior.
  vamp-amp-exact: {kind: vamp-amp, estimator_prior: exact}
  amp-vamp-patterns: {kind: amp-vamp, pattern_iterations: 1}
  # The published receiver with the steps of the unfolded one.
  amp-amp-cut: &cut
    kind: amp-amp
    estimator_iterations: 1
    detector_iterations: 1
    early_stop: false
  # A first step is never damped, so this has two, with the best damping of 0.2, 0.4, ..., 1.
  amp-amp-cut-damped:
    <<: *cut
    estimator_iterations: 2
    detector_iterations: 2
    detector_damping: 1
  unfolded:
    <<: *cut
sweep:
  ebn0_db: 3:0.5:7
  receivers: [perfect-csi, lmmse-amp, amp-amp, amp-vamp, vamp-amp, vamp-vamp, unfolded]
  max_frames: 512
  min_frame_errors: 100
  block_size: 64
training:
  steps: 800
  batch_size: 4
  ebn0_db: [4.8, 5.5]
  validate_every: 200
  validation_frames: 128
  baseline: amp-amp
  references: [perfect-csi, amp-amp, amp-amp-cut, amp-amp-cut-damped]
