format: 1
experiment: ftn-mimo
description: Faster-than-Nyquist space-time multi-mode index modulation (Li et al. 2019)
link:
  scheme: stmim-2-2
  tau: 0.8
receivers:
  known-interference:
  gmp:
  gmp-gmm:
  soft-mmse:
  gaussian-sic:
  fde:
  # Our variant: the paper's receiver, demapping with each slot's whole covariance.
  gmp-joint: {kind: gmp, slot_message: joint}
  # The structure and schedule of the unfolded receiver, untrained.
  gmp-cut: &cut
    kind: gmp-gmm
    pulse_taps: 0
    cancel_tails: true
    slot_message: joint
    feedback: propagated
    filter_every: 3
    turbo_iterations: 30
    soft_iterations: 30
    exponents: [0, 0]
    ldpc_iterations: 10
  # The best constant among 0.3, 0.45, 0.6, 0.8, 1 and 1.2.
  gmp-cut-damped: &damped
    <<: *cut
    damping: 0.3
  unfolded:
    <<: *damped
sweep:
  ebn0_db: -4.5:0.5:-1
  receivers: [known-interference, gmp, gmp-gmm, soft-mmse, gaussian-sic, fde, unfolded]
  max_frames: 1024
  min_frame_errors: 50
  block_size: 128
training:
  steps: 150
  batch_size: 8
  learning_rate: 0.02
  ebn0_db: [-3.6, -2.8]
  outer_iterations: 12
  link: {symbols: 1152}
  validate_every: 50
  validation_frames: 256
  validation_points: 2
  baseline: gmp
  references: [known-interference, gmp, gmp-cut, gmp-cut-damped, fde]
