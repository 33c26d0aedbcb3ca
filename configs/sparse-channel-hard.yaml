format: 1
experiment: sparse-channel-hard
description: OFDM over an unknown sparse channel of 256 taps, with only 56 pilots
link:
  pilots: 56
receivers:
  perfect-csi:
  lmmse:
  lasso:
  gamp:
  gamp-mc:
  bit-support-genie:
  genie:
    kind: perfect-csi
  published:
    kind: gamp-mc
  tuned:
    kind: gamp-mc
    constants:
      equaliser.gamp.message_variance: 1.31
      equaliser.gamp.step_size: 1.19
      equaliser.gamp.mean_damping: 0.561
      equaliser.gamp.cavity_variance: 1.89
      equaliser.gamp.onsager: 1.21
      equaliser.gamp.variance_damping: 0.811
      equaliser.gamp.least_precision: 0.0163
      equaliser.weights: 0.884
      equaliser.variances: 0.889
      equaliser.transitions: 1.82
      equaliser.demapper_variance: 2.36
  unfolded: &few-steps
    kind: gamp-mc
    turbo_iterations: 8
    ldpc_iterations: 8
    restart: [true, false, true, false, true, false]
    equaliser_iterations: [5, 1, 4, 1, 4, 1]
    equaliser_tolerance: 0
    gamp_iterations: 1
    gamp_tolerance: 0
  best-constant:
    <<: *few-steps
    constants:
      equaliser.gamp.message_variance: 1.64
      equaliser.gamp.step_size: 1.33
      equaliser.gamp.mean_damping: 0.865
      equaliser.gamp.cavity_variance: 1.22
      equaliser.gamp.onsager: 0.503
      equaliser.gamp.variance_damping: 0.649
      equaliser.gamp.least_precision: 0.0177
      equaliser.weights: 1.11
      equaliser.variances: 1.23
      equaliser.transitions: 0.694
      equaliser.demapper_variance: 1.79
sweep:
  ebn0_db: 5.5,6:0.25:7.75,8:0.5:9,10,11
  receivers: [genie, published, tuned, best-constant, unfolded]
  max_frames: 512
  min_frame_errors: 30
  block_size: 32
training:
  adaptive: true
  steps: 2400
  batch_size: 4
  learning_rate: 0.03
  ebn0_db: [6.5, 8.7]
  also:
    link: {pilots: 224}
    ebn0_db: [8.6, 9.6]
    every: 4
  validate_every: 1200
  validation_frames: 48
  keep: loss
  references: [genie, published, tuned, best-constant]
