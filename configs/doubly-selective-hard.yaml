format: 1
experiment: doubly-selective-hard
description: OFDM index modulation at twice the paper's Doppler, with a third fewer pilots
link:
  doppler: 0.3
  fading: continuous
  clusters: 8
receivers:
  perfect-csi:
  lmmse-amp:
  amp-amp:
  amp-vamp:
  vamp-amp:
  vamp-vamp:
  genie:
    kind: perfect-csi
  published:
    kind: amp-amp
  tuned:
    kind: amp-amp
    turbo_iterations: 12
    turbo_tolerance: 0.002
    smoothing: [0, 8]
    estimator_iterations: 4
    detector_iterations: 4
    constants:
      equaliser.estimator.model_error: 0.532
      equaliser.estimator.prior_variance: 1.94
      equaliser.estimator.solver.amp.message_variance: 1.76
      equaliser.estimator.solver.amp.step_size: 3.07
      equaliser.estimator.solver.amp.mean_damping: 0.116
      equaliser.estimator.solver.amp.cavity_variance: 0.756
      equaliser.estimator.solver.amp.onsager: 0.769
      equaliser.estimator.solver.amp.variance_damping: 0.275
      equaliser.estimator.solver.amp.forward_share: 0.19
      equaliser.detector.solver.amp.message_variance: 1.29
      equaliser.detector.solver.amp.step_size: 1.16
      equaliser.detector.solver.amp.mean_damping: 0.384
      equaliser.detector.solver.amp.cavity_variance: 1.09
      equaliser.detector.solver.amp.onsager: 1.22
      equaliser.detector.solver.amp.variance_damping: 0.255
      equaliser.detector.solver.amp.forward_share: 0.846
      equaliser.feedback_scale: 0.542
      equaliser.posterior_share: 0.746
      equaliser.demapper_variance: 0.292
      equaliser.model_error: 0.349
      equaliser.estimate_error: 1.47
      equaliser.estimate_scale: 0.318
  best-constant:
    kind: amp-amp
    turbo_iterations: 12
    turbo_tolerance: 0.002
    smoothing: [0, 8]
    estimator_iterations: 1
    detector_iterations: 1
    constants:
      equaliser.estimator.model_error: 0.386
      equaliser.estimator.prior_variance: 1.03
      equaliser.estimator.solver.amp.message_variance: 0.892
      equaliser.estimator.solver.amp.step_size: 0.851
      equaliser.estimator.solver.amp.mean_damping: 0.242
      equaliser.estimator.solver.amp.cavity_variance: 0.322
      equaliser.estimator.solver.amp.onsager: 0.527
      equaliser.estimator.solver.amp.variance_damping: 0.104
      equaliser.estimator.solver.amp.forward_share: 0.836
      equaliser.detector.solver.amp.message_variance: 0.485
      equaliser.detector.solver.amp.step_size: 1.81
      equaliser.detector.solver.amp.mean_damping: 0.312
      equaliser.detector.solver.amp.cavity_variance: 1.64
      equaliser.detector.solver.amp.onsager: 1.58
      equaliser.detector.solver.amp.variance_damping: 0.258
      equaliser.detector.solver.amp.forward_share: 0.335
      equaliser.feedback_scale: 0.719
      equaliser.posterior_share: 0.373
      equaliser.demapper_variance: 0.767
      equaliser.model_error: 0.452
      equaliser.estimate_error: 0.972
      equaliser.estimate_scale: 0.495
  unfolded:
    kind: amp-amp
    turbo_iterations: 12
    turbo_tolerance: 0.002
    smoothing: [0, 8]
    estimator_iterations: 1
    detector_iterations: 1
    neighbours: 2
sweep:
  ebn0_db: 2.5:0.25:6,7,8,10,14
  receivers: [genie, published, tuned, best-constant, unfolded]
  max_frames: 256
  min_frame_errors: 60
  block_size: 16
training:
  adaptive: true
  steps: 800
  batch_size: 2
  learning_rate: 0.02
  ebn0_db: [3.4, 5.2]
  outer_iterations: 7
  validate_every: 400
  validation_frames: 16
  keep: loss
  references: [genie, published, tuned, best-constant]
