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
  unfolded:
    kind: amp-amp
    estimator_iterations: 2
    detector_iterations: 2
    estimator_damping: 1
    detector_damping: 1
    early_stop: false
sweep:
  ebn0_db: 3:0.5:7
  receivers: [perfect-csi, lmmse-amp, amp-amp, amp-vamp, vamp-amp, vamp-vamp]
  max_frames: 512
  min_frame_errors: 100
  block_size: 16
training:
  steps: 300
  batch_size: 2
  learning_rate: 0.03
  ebn0_db: [4.7, 5.4]
  validate_every: 100
  validation_frames: 64
