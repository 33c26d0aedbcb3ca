format: 1
experiment: iq-index-hard
description: In-phase/quadrature index modulation with 15 pilots and an imbalanced receiver
link:
  pilots: 15
  impairments:
    iq_gain_db: [-2, 2]
    iq_phase_deg: [-10, 10]
receivers:
  known-channel:
  iterative:
  genie:
    kind: known-channel
    compensation: ideal
    scale: 0.9
    damping: 0.6
  published:
  tuned:
    kind: iterative
    compensation: textbook
    constants:
      equaliser.llr_scale: [0.744, 0.935, 1.6, 1.31, 0.775, 0.701]
      equaliser.feedback_damping: 0.572
      decoder.scale: 0.863
      compensator.noise_scale: 0.885
  by-hand:
    kind: iterative
    compensation: textbook
    reestimation: lmmse
    constants:
      equaliser.llr_scale: [0.737, 0.828, 1.61, 0.948, 0.69, 1.03]
      equaliser.feedback_damping: 0.906
      decoder.scale: 0.747
      compensator.noise_scale: 0.811
  unfolded: &steps
    kind: iterative
    compensation: textbook
    reestimation: learned
    algorithm: max-log
    scale: 0.75
    iterations: 2
    demapper_iterations: 4
    confidence: 7
  best-constant:
    <<: *steps
    constants:
      equaliser.llr_scale: [0.77, 0.801, 0.978, 0.883, 0.778, 0.737]
      equaliser.feedback_damping: 0.603
      decoder.scale: 0.649
      compensator.noise_scale: 1.32
sweep:
  ebn0_db: 5:0.5:13,16,20
  receivers: [genie, published, tuned, best-constant, unfolded]
  max_frames: 300000
  min_frame_errors: 150
  block_size: 1024
  target_ber: 1e-4
training:
  steps: 1000
  batch_size: 512
  learning_rate: 0.03
  ebn0_db: [7, 10]
  loss: end-to-end
  validate_every: 1000
  validation_frames: 8192
  keep: loss
  references: [genie, published, tuned, best-constant]
