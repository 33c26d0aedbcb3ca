format: 1
experiment: phase-noise-hard
description: OFDM index modulation on a cheap oscillator, whose phase the receiver is never told
link:
  phase:
    sigma_deg: 8
    start: continuous
receivers:
  known-phase:
  no-cancellation:
  pilot:
  ekf:
  vi:
  gamp-wiener:
  gamp-dct:
  bpmf-s:
  bpmf-p:
  genie:
    kind: known-phase
  published:
    kind: gamp-wiener
  tuned:
    kind: gamp-wiener
    equaliser_iterations: [4, 2]
    constants: &searched
      equaliser.passing.message_variance: 1.11
      equaliser.passing.step_size: 1.03
      equaliser.passing.mean_damping: 0.213
      equaliser.passing.cavity_variance: 2.95
      equaliser.passing.onsager: 0.827
      equaliser.passing.variance_damping: 0.583
      equaliser.estimator.innovation: 2.0
      equaliser.phase_noise_variance: 2.76
      equaliser.own_sample: 0.314
      equaliser.feedback_scale: 0.551
      equaliser.llr_scale: 1.18
  unfolded: &steps
    kind: gamp-wiener
    turbo_iterations: 30
    ldpc_iterations: 10
    equaliser_iterations: [5, 2]
    knob_iterations: 4
    constants: *searched
  best-constant:
    <<: *steps
    constants:
      equaliser.passing.message_variance: 0.97
      equaliser.passing.step_size: 1.04
      equaliser.passing.mean_damping: 0.219
      equaliser.passing.cavity_variance: 3.64
      equaliser.passing.onsager: 0.989
      equaliser.passing.variance_damping: 0.519
      equaliser.estimator.innovation: 2.27
      equaliser.phase_noise_variance: 2.13
      equaliser.own_sample: 0.367
      equaliser.feedback_scale: 1.24
      equaliser.llr_scale: 0.904
sweep:
  ebn0_db: 4:0.25:4.75,5:0.5:9,12,16
  receivers: [genie, published, tuned, best-constant, unfolded]
  max_frames: 1024
  min_frame_errors: 30
  block_size: 32
training:
  adaptive: true
  steps: 1000
  batch_size: 2
  learning_rate: 0.03
  ebn0_db: [5.0, 7.0]
  outer_iterations: 5
  also:
    link: {phase.sigma_deg: 3, phase.start: known}
    ebn0_db: [3.9, 4.5]
  validate_every: 1000
  validation_frames: 8
  keep: loss
  references: [genie, published, tuned, best-constant]
