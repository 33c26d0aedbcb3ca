format: 1
experiment: doubly-selective-hard
description: OFDM index modulation at twice the paper's Doppler, with a third fewer pilots
link:
  impairments:
    backoff_db: null                    # The amplifier clips this far above the frame's mean power
    impulse_rate: 0.0                   # The share of samples that an impulse hits
    impulse_db: 20.0                    # An impulse's mean power over N0
    iq_gain_db: 0.0                     # Of the receiver's Q branch over its I branch
    iq_phase_deg: 0.0                   # How far the branches are from 90°
    converter_bits: null                # On each branch
    converter_gain_db: 0.0              # The input's level over the converter's best one
    noise_error_db: 0.0                 # The noise variance that receivers are told, over the true one
  doppler: 0.15                         # In subcarrier spacings
  fading: per-symbol                    # Each OFDM symbol draws its own taps, or they run on
  taps: 8                               # With the powers exp(-l / taps); also the prefix
  subcarriers: 128
  group: 4                              # Subcarriers in a group
  active: 2                             # Active subcarriers in a group
  modulation: qpsk
  clusters: 12                          # Evenly spaced pilot clusters
  cluster_length: 3                     # A pilot amid zeros
  channel:
    file: null                          # Measured impulse responses, in place of the model
    unit_energy: mean                   # Each draw, or on average
    evaluation_share: 0.4               # The last part of the file
  code:
    generators: ['133', '171', '165']   # In octal
    recursive: false                    # The first generator is the feedback
    terminated: true                    # A tail returns the encoder to state 0
    constraint_length: null             # Checks the generators
    n: 6900                             # Coded bits, with the tail
  seed: 0                               # Fixes the bit interleaver
receivers:
  perfect-csi:
    algorithm: exact                    # Of the BCJR decoder
    turbo_iterations: 3                 # The paper's global iterations
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    feedback: posterior                 # The decoder's LLRs that give the soft symbols
    detector_iterations: 15             # One value, or a list with one for each turbo iteration
    detector_damping: 0.3               # The weight of the new value
    detector_tolerance: 3e-05           # On the relative squared change
    pattern_iterations: 1               # The first global iterations, whose prior respects the patterns
    early_stop: true                    # false runs every loop to its limit
  lmmse-amp:
    algorithm: exact                    # Of the BCJR decoder
    turbo_iterations: 3                 # The paper's global iterations
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    feedback: posterior                 # The decoder's LLRs that give the soft symbols
    detector_iterations: 15             # One value, or a list with one for each turbo iteration
    detector_damping: 0.3               # The weight of the new value
    detector_tolerance: 3e-05           # On the relative squared change
    pattern_iterations: 1               # The first global iterations, whose prior respects the patterns
    early_stop: true                    # false runs every loop to its limit
    basis: 3                            # Q, the complex exponentials of each tap; odd
    smoothing: [0, 2]                   # Δ. One value, or a list with one for each turbo iteration
    neighbours: 0                       # Symbols on each side that a learned filter on the estimate sees
  amp-amp:
    algorithm: exact                    # Of the BCJR decoder
    turbo_iterations: 3                 # The paper's global iterations
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    feedback: posterior                 # The decoder's LLRs that give the soft symbols
    detector_iterations: 15             # One value, or a list with one for each turbo iteration
    detector_damping: 0.3               # The weight of the new value
    detector_tolerance: 3e-05           # On the relative squared change
    pattern_iterations: 1               # The first global iterations, whose prior respects the patterns
    early_stop: true                    # false runs every loop to its limit
    basis: 3                            # Q, the complex exponentials of each tap; odd
    smoothing: [0, 2]                   # Δ. One value, or a list with one for each turbo iteration
    neighbours: 0                       # Symbols on each side that a learned filter on the estimate sees
    estimator_iterations: 15            # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.1            # On the relative squared change
    basis_spacing: subcarrier           # doppler puts the outermost exponentials at ±link.doppler
    estimator_damping: null             # null is the paper's: 0.2, or 0.1 for a Doppler under 0.11
    damped_output: false                # Also damp the estimator's prediction of the subcarriers, Z
  amp-vamp:
    algorithm: exact                    # Of the BCJR decoder
    turbo_iterations: 3                 # The paper's global iterations
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    feedback: extrinsic                 # The decoder's LLRs that give the soft symbols
    detector_iterations: 15             # One value, or a list with one for each turbo iteration
    detector_damping: 0.95              # The weight of the new value
    detector_tolerance: 3e-05           # On the relative squared change
    pattern_iterations: 0               # The first global iterations, whose prior respects the patterns
    early_stop: true                    # false runs every loop to its limit
    basis: 3                            # Q, the complex exponentials of each tap; odd
    smoothing: [0, 2]                   # Δ. One value, or a list with one for each turbo iteration
    neighbours: 0                       # Symbols on each side that a learned filter on the estimate sees
    estimator_iterations: 15            # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.1            # On the relative squared change
    basis_spacing: subcarrier           # doppler puts the outermost exponentials at ±link.doppler
    estimator_damping: null             # null is the paper's: 0.2, or 0.1 for a Doppler under 0.11
    damped_output: false                # Also damp the estimator's prediction of the subcarriers, Z
    detector_prior: averaged            # The paper averages the symbols' prior precisions
    least_variance: 0.001               # Of a symbol, before that average
  vamp-amp:
    algorithm: exact                    # Of the BCJR decoder
    turbo_iterations: 3                 # The paper's global iterations
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    feedback: posterior                 # The decoder's LLRs that give the soft symbols
    detector_iterations: 15             # One value, or a list with one for each turbo iteration
    detector_damping: 0.3               # The weight of the new value
    detector_tolerance: 3e-05           # On the relative squared change
    pattern_iterations: 1               # The first global iterations, whose prior respects the patterns
    early_stop: true                    # false runs every loop to its limit
    basis: 3                            # Q, the complex exponentials of each tap; odd
    smoothing: [0, 2]                   # Δ. One value, or a list with one for each turbo iteration
    neighbours: 0                       # Symbols on each side that a learned filter on the estimate sees
    estimator_iterations: 15            # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.0001         # On the relative squared change
    basis_spacing: subcarrier           # doppler puts the outermost exponentials at ±link.doppler
    estimator_damping: 0.95             # The weight of the new value
    estimator_prior: averaged           # The paper averages the coefficients' prior precisions
  vamp-vamp:
    algorithm: exact                    # Of the BCJR decoder
    turbo_iterations: 3                 # The paper's global iterations
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    feedback: extrinsic                 # The decoder's LLRs that give the soft symbols
    detector_iterations: 15             # One value, or a list with one for each turbo iteration
    detector_damping: 0.95              # The weight of the new value
    detector_tolerance: 3e-05           # On the relative squared change
    pattern_iterations: 0               # The first global iterations, whose prior respects the patterns
    early_stop: true                    # false runs every loop to its limit
    basis: 3                            # Q, the complex exponentials of each tap; odd
    smoothing: [0, 2]                   # Δ. One value, or a list with one for each turbo iteration
    neighbours: 0                       # Symbols on each side that a learned filter on the estimate sees
    estimator_iterations: 15            # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.0001         # On the relative squared change
    basis_spacing: subcarrier           # doppler puts the outermost exponentials at ±link.doppler
    estimator_damping: 0.95             # The weight of the new value
    estimator_prior: averaged           # The paper averages the coefficients' prior precisions
    detector_prior: averaged            # The paper averages the symbols' prior precisions
    least_variance: 0.001               # Of a symbol, before that average
  genie:
    kind: perfect-csi
    algorithm: exact                    # Of the BCJR decoder
    turbo_iterations: 3                 # The paper's global iterations
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    feedback: posterior                 # The decoder's LLRs that give the soft symbols
    detector_iterations: 15             # One value, or a list with one for each turbo iteration
    detector_damping: 0.3               # The weight of the new value
    detector_tolerance: 3e-05           # On the relative squared change
    pattern_iterations: 1               # The first global iterations, whose prior respects the patterns
    early_stop: true                    # false runs every loop to its limit
  published:
    kind: amp-amp
    algorithm: exact                    # Of the BCJR decoder
    turbo_iterations: 3                 # The paper's global iterations
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    feedback: posterior                 # The decoder's LLRs that give the soft symbols
    detector_iterations: 15             # One value, or a list with one for each turbo iteration
    detector_damping: 0.3               # The weight of the new value
    detector_tolerance: 3e-05           # On the relative squared change
    pattern_iterations: 1               # The first global iterations, whose prior respects the patterns
    early_stop: true                    # false runs every loop to its limit
    basis: 3                            # Q, the complex exponentials of each tap; odd
    smoothing: [0, 2]                   # Δ. One value, or a list with one for each turbo iteration
    neighbours: 0                       # Symbols on each side that a learned filter on the estimate sees
    estimator_iterations: 15            # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.1            # On the relative squared change
    basis_spacing: subcarrier           # doppler puts the outermost exponentials at ±link.doppler
    estimator_damping: null             # null is the paper's: 0.2, or 0.1 for a Doppler under 0.11
    damped_output: false                # Also damp the estimator's prediction of the subcarriers, Z
  tuned:
    kind: amp-amp
    algorithm: exact                    # Of the BCJR decoder
    turbo_iterations: 12                # The paper's global iterations
    turbo_tolerance: 0.002              # On the soft bits' mean square change
    feedback: posterior                 # The decoder's LLRs that give the soft symbols
    detector_iterations: 4              # One value, or a list with one for each turbo iteration
    detector_damping: 0.3               # The weight of the new value
    detector_tolerance: 3e-05           # On the relative squared change
    pattern_iterations: 1               # The first global iterations, whose prior respects the patterns
    early_stop: true                    # false runs every loop to its limit
    basis: 3                            # Q, the complex exponentials of each tap; odd
    smoothing: [0, 8]                   # Δ. One value, or a list with one for each turbo iteration
    neighbours: 0                       # Symbols on each side that a learned filter on the estimate sees
    estimator_iterations: 4             # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.1            # On the relative squared change
    basis_spacing: subcarrier           # doppler puts the outermost exponentials at ±link.doppler
    estimator_damping: null             # null is the paper's: 0.2, or 0.1 for a Doppler under 0.11
    damped_output: false                # Also damp the estimator's prediction of the subcarriers, Z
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
    algorithm: exact                    # Of the BCJR decoder
    turbo_iterations: 12                # The paper's global iterations
    turbo_tolerance: 0.002              # On the soft bits' mean square change
    feedback: posterior                 # The decoder's LLRs that give the soft symbols
    detector_iterations: 1              # One value, or a list with one for each turbo iteration
    detector_damping: 0.3               # The weight of the new value
    detector_tolerance: 3e-05           # On the relative squared change
    pattern_iterations: 1               # The first global iterations, whose prior respects the patterns
    early_stop: true                    # false runs every loop to its limit
    basis: 3                            # Q, the complex exponentials of each tap; odd
    smoothing: [0, 8]                   # Δ. One value, or a list with one for each turbo iteration
    neighbours: 0                       # Symbols on each side that a learned filter on the estimate sees
    estimator_iterations: 1             # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.1            # On the relative squared change
    basis_spacing: subcarrier           # doppler puts the outermost exponentials at ±link.doppler
    estimator_damping: null             # null is the paper's: 0.2, or 0.1 for a Doppler under 0.11
    damped_output: false                # Also damp the estimator's prediction of the subcarriers, Z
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
    algorithm: exact                    # Of the BCJR decoder
    turbo_iterations: 12                # The paper's global iterations
    turbo_tolerance: 0.002              # On the soft bits' mean square change
    feedback: posterior                 # The decoder's LLRs that give the soft symbols
    detector_iterations: 1              # One value, or a list with one for each turbo iteration
    detector_damping: 0.3               # The weight of the new value
    detector_tolerance: 3e-05           # On the relative squared change
    pattern_iterations: 1               # The first global iterations, whose prior respects the patterns
    early_stop: true                    # false runs every loop to its limit
    basis: 3                            # Q, the complex exponentials of each tap; odd
    smoothing: [0, 8]                   # Δ. One value, or a list with one for each turbo iteration
    neighbours: 2                       # Symbols on each side that a learned filter on the estimate sees
    estimator_iterations: 1             # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.1            # On the relative squared change
    basis_spacing: subcarrier           # doppler puts the outermost exponentials at ±link.doppler
    estimator_damping: null             # null is the paper's: 0.2, or 0.1 for a Doppler under 0.11
    damped_output: false                # Also damp the estimator's prediction of the subcarriers, Z
sweep:
  ebn0_db: [4.25, 4.5, 4.75, 5.0, 5.25, 5.5] # A list, or START:STEP:STOP
  receivers: [published, unfolded]      # The ones that `run` runs
  max_frames: 256                       # For each receiver and point
  min_frame_errors: 60                  # A receiver's point stops at this many
  stop_below_ber: 0.0                   # A receiver's curve ends at its first point below this
  block_size: 16                        # Frames drawn at once; changes the frames
  seed: 1
  target_ber: 0.001                     # Where the summary reads the curves
  target_fer: null                      # In place of target_ber
training:
  steps: 800
  batch_size: 2                         # Frames in a step
  learning_rate: 0.02                   # Adam's, decaying along a cosine
  gradient_clip: 1.0                    # The largest gradient norm
  ebn0_db: [3.4, 5.2]                   # Drawn from this range
  groups: [damping, variances, mixture, scales] # Knobs to train
  adaptive: true                        # Knobs also become functions of each frame's state
  loss: extrinsic                       # Only `extrinsic` keeps the decoder out of the graph
  outer_iterations: 7                   # Cuts the turbo loop in training steps
  link: {}                              # Link settings for training only, such as a short block
  also: null                            # A second link for some steps: its `link` settings, `ebn0_db` and `every`
  seed: 0
  validate_every: 400
  validation_frames: 16                 # At each point
  validation_points: 3                  # Evenly spaced over ebn0_db
  keep: loss                            # The checkpoint has the lowest of this
  baseline: null                        # The receiver shown beside it in TensorBoard
  references: [genie, published, tuned, best-constant] # The receivers that `evaluate` adds
