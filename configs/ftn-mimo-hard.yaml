format: 1
experiment: ftn-mimo-hard
description: Faster-than-Nyquist MIMO with correlated antennas and a channel from 48 pilots
link:
  pilots: 48
  correlation: 0.5
receivers:
  known-interference:
  gmp:
  gmp-gmm:
  soft-mmse:
  gaussian-sic:
  fde:
  genie:
    kind: known-interference
  published:
    kind: gmp
  tuned:
    kind: gmp
    slot_message: joint
    constants:
      equaliser.symbols.mean_damping: 0.636
      equaliser.symbols.variance_damping: 0.583
      equaliser.symbols.variance_scale: 1.14
      equaliser.filter.truncation_variance: 0.348
      equaliser.message_variance: 0.966
  unfolded: &steps
    kind: fde
    feedback: propagated
    damping: 0.4
    reestimation: true
    turbo_iterations: 24
    filter_every: 2
    ldpc_iterations: 10
  best-constant:
    <<: *steps
    constants:
      equaliser.symbols.mean_damping: 0.401
      equaliser.symbols.variance_damping: 0.391
      equaliser.symbols.variance_scale: 0.747
      equaliser.symbols.echo_variance: 0.765
      equaliser.symbols.onsager: 0.504
      equaliser.estimator.step_size: 1.17
      equaliser.estimator.echo: 0.875
      equaliser.estimator.trust: 0.357
      equaliser.message_variance: 1.21
sweep:
  ebn0_db: -4.5:0.5:1,2:1:6,10
  receivers: [genie, published, tuned, best-constant, unfolded]
  max_frames: 512
  min_frame_errors: 30
  block_size: 32
training:
  adaptive: true
  steps: 600
  batch_size: 2
  learning_rate: 0.03
  ebn0_db: [-2.6, -1]
  outer_iterations: 12
  validate_every: 600
  validation_frames: 16
  keep: loss
  references: [genie, published, tuned, best-constant]
