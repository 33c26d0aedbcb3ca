format: 1
experiment: doubly-selective
description: OFDM index modulation under Doppler, with AMP and VAMP (Wei and Zheng 2019)
link:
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
    estimator_iterations: 15            # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.1            # On the relative squared change
    estimator_damping: null             # null is the paper's: 0.2, or 0.1 for a Doppler under 0.11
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
    estimator_iterations: 15            # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.1            # On the relative squared change
    estimator_damping: null             # null is the paper's: 0.2, or 0.1 for a Doppler under 0.11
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
    estimator_iterations: 15            # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.0001         # On the relative squared change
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
    estimator_iterations: 15            # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.0001         # On the relative squared change
    estimator_damping: 0.95             # The weight of the new value
    estimator_prior: averaged           # The paper averages the coefficients' prior precisions
    detector_prior: averaged            # The paper averages the symbols' prior precisions
    least_variance: 0.001               # Of a symbol, before that average
  vamp-amp-exact:
    kind: vamp-amp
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
    estimator_iterations: 15            # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.0001         # On the relative squared change
    estimator_damping: 0.95             # The weight of the new value
    estimator_prior: exact              # The paper averages the coefficients' prior precisions
  amp-vamp-patterns:
    kind: amp-vamp
    algorithm: exact                    # Of the BCJR decoder
    turbo_iterations: 3                 # The paper's global iterations
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    feedback: extrinsic                 # The decoder's LLRs that give the soft symbols
    detector_iterations: 15             # One value, or a list with one for each turbo iteration
    detector_damping: 0.95              # The weight of the new value
    detector_tolerance: 3e-05           # On the relative squared change
    pattern_iterations: 1               # The first global iterations, whose prior respects the patterns
    early_stop: true                    # false runs every loop to its limit
    basis: 3                            # Q, the complex exponentials of each tap; odd
    smoothing: [0, 2]                   # Δ. One value, or a list with one for each turbo iteration
    estimator_iterations: 15            # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.1            # On the relative squared change
    estimator_damping: null             # null is the paper's: 0.2, or 0.1 for a Doppler under 0.11
    detector_prior: averaged            # The paper averages the symbols' prior precisions
    least_variance: 0.001               # Of a symbol, before that average
  amp-amp-cut:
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
    smoothing: [0, 4]                   # Δ. One value, or a list with one for each turbo iteration
    estimator_iterations: 1             # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.1            # On the relative squared change
    estimator_damping: null             # null is the paper's: 0.2, or 0.1 for a Doppler under 0.11
  amp-amp-cut-damped:
    kind: amp-amp
    algorithm: exact                    # Of the BCJR decoder
    turbo_iterations: 12                # The paper's global iterations
    turbo_tolerance: 0.002              # On the soft bits' mean square change
    feedback: posterior                 # The decoder's LLRs that give the soft symbols
    detector_iterations: 2              # One value, or a list with one for each turbo iteration
    detector_damping: 1.0               # The weight of the new value
    detector_tolerance: 3e-05           # On the relative squared change
    pattern_iterations: 1               # The first global iterations, whose prior respects the patterns
    early_stop: true                    # false runs every loop to its limit
    basis: 3                            # Q, the complex exponentials of each tap; odd
    smoothing: [0, 4]                   # Δ. One value, or a list with one for each turbo iteration
    estimator_iterations: 1             # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.1            # On the relative squared change
    estimator_damping: null             # null is the paper's: 0.2, or 0.1 for a Doppler under 0.11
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
    smoothing: [0, 4]                   # Δ. One value, or a list with one for each turbo iteration
    estimator_iterations: 1             # One value, or a list with one for each turbo iteration
    estimator_tolerance: 0.1            # On the relative squared change
    estimator_damping: null             # null is the paper's: 0.2, or 0.1 for a Doppler under 0.11
sweep:
  ebn0_db: [4.75]                       # A list, or START:STEP:STOP
  receivers: [amp-amp-cut-damped]       # The ones that `run` runs
  max_frames: 640                       # For each receiver and point
  min_frame_errors: 100                 # A receiver's point stops at this many
  stop_below_ber: 0.0                   # A receiver's curve ends at its first point below this
  block_size: 16                        # Frames drawn at once; changes the frames
  seed: 0
  target_ber: 0.001                     # Where the summary reads the curves
training:
  steps: 500
  batch_size: 4                         # Frames in a step
  learning_rate: 0.03                   # Adam's, decaying along a cosine
  gradient_clip: 1.0                    # The largest gradient norm
  ebn0_db: [4.0, 4.6]                   # Drawn from this range
  groups: [damping, variances, mixture, scales] # Knobs to train
  loss: extrinsic                       # On the equaliser's LLRs; the others pass the decoder
  outer_iterations: null                # Cuts the turbo loop in training steps
  link: {}                              # Link settings for training only, such as a short block
  seed: 0
  validate_every: 250
  validation_frames: 32                 # At each point
  validation_points: 2                  # Evenly spaced over ebn0_db
  keep: loss                            # The checkpoint has the lowest of this
  baseline: amp-amp                     # The receiver shown beside it in TensorBoard
  references: [perfect-csi, amp-amp, amp-amp-cut, amp-amp-cut-damped] # The receivers that `evaluate` adds
