format: 1
experiment: phase-noise
description: OFDM index modulation with joint phase-noise estimation (Shi et al. 2020)
link:
  index: [4, 4, 1]
  phase:
    sigma_deg: 3
    start: known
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
  # The published receiver with the steps of the unfolded one.
  gamp-wiener-cut: &cut
    kind: gamp-wiener
    turbo_iterations: 80
    ldpc_iterations: 8
    equaliser_iterations: [2, 1]
    knob_iterations: 3
  # The same with the best constant damping among 0.6, 0.7, 0.8, 0.9 and 1.
  gamp-wiener-cut-damped:
    <<: *cut
    damping: 0.8
  unfolded:
    <<: *cut
sweep:
  ebn0_db: 3.5:0.25:5.5
  receivers:
    [known-phase, no-cancellation, ekf, vi, gamp-wiener, gamp-dct, bpmf-s, bpmf-p, unfolded]
  max_frames: 1024
  min_frame_errors: 30
  block_size: 32
training:
  steps: 800
  batch_size: 4
  learning_rate: 0.08
  ebn0_db: [3.9, 4.4]
  outer_iterations: 5
  validate_every: 200
  validation_frames: 128
  baseline: gamp-wiener
  references: [known-phase, gamp-wiener, bpmf-s, gamp-wiener-cut, gamp-wiener-cut-damped]
