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
  unfolded:
    kind: gamp-wiener
    turbo_iterations: 8
    ldpc_iterations: 15
sweep:
  ebn0_db: 3:0.25:6
  receivers: [known-phase, no-cancellation, ekf, vi, gamp-wiener, gamp-dct, bpmf-s, bpmf-p, unfolded]
  max_frames: 1024
  min_frame_errors: 50
  block_size: 32
training:
  ebn0_db: [3.5, 4.5]
  baseline: gamp-wiener
  references: [known-phase, gamp-wiener]
