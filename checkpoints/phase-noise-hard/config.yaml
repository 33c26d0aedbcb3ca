format: 1
experiment: phase-noise-hard
description: OFDM index modulation on a cheap oscillator, whose phase the receiver is never told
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
  subcarriers: 64
  prefix: 13
  index: [4, 4, 1]                      # Alphabet, group, active. [2, 1, 1] and [4, 1, 1] are classic OFDM
  patterns: null                        # Each index label's active entries, from 0; null is a balanced table
  rotation_deg: 15.0
  coordinate_interleaving: true
  subcarrier_interleaving: false
  pilots: null                          # A count, or a share below 1; null is 0 if the start is known, else 1/16
  seed: 0                               # Fixes the pilots and the bit interleaver
  phase:
    sigma_deg: 8.0                      # Deviation of a sample's phase step
    start: continuous                   # known tells the receivers each symbol's first phase
    offset: 0.0                         # Frequency offset, in subcarriers
  channel:
    file: null                          # Measured impulse responses, in place of the model
    unit_energy: mean                   # Each draw, or on average
    evaluation_share: 0.4               # The last part of the file
    taps: 10                            # Equal Rayleigh taps, drawn anew for each OFDM symbol
    error_variance: 0.0                 # Of each estimated gain
  code:
    file: null                          # A parity-check matrix, in place of a random code
    lifting: null                       # Makes the file a base matrix of this size
    information: null                   # The file's message positions, or a list; null is first where possible
    variable_degrees: {1: 0.0001, 2: 0.3392, 3: 0.4821, 8: 0.1786} # Degree: share of the bits
    check_degrees: null                 # Degree: share of the checks; null makes them as equal as possible
    seed: 0
    n: 8064
    rate: 0.6607                        # The rate that the degrees imply
receivers:
  known-phase:
    turbo_iterations: 20
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
  no-cancellation:
    turbo_iterations: 20
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
  pilot:
    turbo_iterations: 20
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
  ekf:
    turbo_iterations: 20
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    equaliser_iterations: 1             # One value, or a list with one for each turbo iteration
    knob_iterations: 20                 # Later turbo iterations share the last knobs
    damping: 1.0                        # Weight of the new symbol estimate
    compensate: null                    # For frequency offset and channel error; null: those that the link has
  vi:
    turbo_iterations: 20
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    equaliser_iterations: 1             # One value, or a list with one for each turbo iteration
    knob_iterations: 20                 # Later turbo iterations share the last knobs
    damping: 1.0                        # Weight of the new symbol estimate
    compensate: null                    # For frequency offset and channel error; null: those that the link has
  gamp-wiener:
    turbo_iterations: 20
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    equaliser_iterations: 1             # One value, or a list with one for each turbo iteration
    knob_iterations: 20                 # Later turbo iterations share the last knobs
    damping: 1.0                        # Weight of the new symbol estimate
    compensate: null                    # For frequency offset and channel error; null: those that the link has
    far_end: free                       # tied pulls each symbol's last sample to its first phase
  gamp-dct:
    turbo_iterations: 20
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    equaliser_iterations: 1             # One value, or a list with one for each turbo iteration
    knob_iterations: 20                 # Later turbo iterations share the last knobs
    damping: 1.0                        # Weight of the new symbol estimate
    compensate: null                    # For frequency offset and channel error; null: those that the link has
    coefficients: 2                     # DCT coefficients for each OFDM symbol
    covariance: exact                   # Of those coefficients
  bpmf-s:
    turbo_iterations: 20
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    equaliser_iterations: 1             # One value, or a list with one for each turbo iteration
    knob_iterations: 20                 # Later turbo iterations share the last knobs
    damping: 1.0                        # Weight of the new symbol estimate
    compensate: null                    # For frequency offset and channel error; null: those that the link has
    far_end: free                       # tied pulls each symbol's last sample to its first phase
  bpmf-p:
    turbo_iterations: 20
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    equaliser_iterations: 1             # One value, or a list with one for each turbo iteration
    knob_iterations: 20                 # Later turbo iterations share the last knobs
    damping: 1.0                        # Weight of the new symbol estimate
    compensate: null                    # For frequency offset and channel error; null: those that the link has
    coefficients: 2                     # DCT coefficients for each OFDM symbol
    covariance: diagonal                # Of those coefficients
  genie:
    kind: known-phase
    turbo_iterations: 20
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
  published:
    kind: gamp-wiener
    turbo_iterations: 20
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    equaliser_iterations: 1             # One value, or a list with one for each turbo iteration
    knob_iterations: 20                 # Later turbo iterations share the last knobs
    damping: 1.0                        # Weight of the new symbol estimate
    compensate: null                    # For frequency offset and channel error; null: those that the link has
    far_end: free                       # tied pulls each symbol's last sample to its first phase
  tuned:
    kind: gamp-wiener
    turbo_iterations: 20
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    equaliser_iterations: [4, 2]        # One value, or a list with one for each turbo iteration
    knob_iterations: 20                 # Later turbo iterations share the last knobs
    damping: 1.0                        # Weight of the new symbol estimate
    compensate: null                    # For frequency offset and channel error; null: those that the link has
    far_end: free                       # tied pulls each symbol's last sample to its first phase
    constants:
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
  unfolded:
    kind: gamp-wiener
    turbo_iterations: 30
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 10
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    equaliser_iterations: [5, 2]        # One value, or a list with one for each turbo iteration
    knob_iterations: 4                  # Later turbo iterations share the last knobs
    damping: 1.0                        # Weight of the new symbol estimate
    compensate: null                    # For frequency offset and channel error; null: those that the link has
    far_end: free                       # tied pulls each symbol's last sample to its first phase
    constants:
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
  best-constant:
    kind: gamp-wiener
    turbo_iterations: 30
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 10
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    equaliser_iterations: [5, 2]        # One value, or a list with one for each turbo iteration
    knob_iterations: 4                  # Later turbo iterations share the last knobs
    damping: 1.0                        # Weight of the new symbol estimate
    compensate: null                    # For frequency offset and channel error; null: those that the link has
    far_end: free                       # tied pulls each symbol's last sample to its first phase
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
  ebn0_db: [3.0, 4.0, 4.1, 4.2, 4.3, 4.4, 5.0, 5.5, 5.75, 6.0, 6.25, 6.5, 7.0, 7.5, 8.0, 8.5, 9.0, 10.0, 11.0, 12.0, 13.0, 16.0] # A list, or START:STEP:STOP
  receivers: [genie, unfolded, tuned, best-constant, published] # The ones that `run` runs
  max_frames: 512                       # For each receiver and point
  min_frame_errors: 20                  # A receiver's point stops at this many
  stop_below_ber: 0.0                   # A receiver's curve ends at its first point below this
  block_size: 32                        # Frames drawn at once; changes the frames
  seed: 1
  target_ber: 0.001                     # Where the summary reads the curves
  target_fer: null                      # In place of target_ber
training:
  steps: 1000
  batch_size: 2                         # Frames in a step
  learning_rate: 0.03                   # Adam's, decaying along a cosine
  gradient_clip: 1.0                    # The largest gradient norm
  ebn0_db: [5.0, 7.0]                   # Drawn from this range
  groups: [damping, variances, mixture, scales] # Knobs to train
  adaptive: true                        # Knobs also become functions of each frame's state
  loss: extrinsic                       # Only `extrinsic` keeps the decoder out of the graph
  outer_iterations: 5                   # Cuts the turbo loop in training steps
  link: {}                              # Link settings for training only, such as a short block
  also:                                 # A second link for some steps: its `link` settings, `ebn0_db` and `every`
    link: {phase.sigma_deg: 3, phase.start: known}
    ebn0_db: [3.9, 4.5]
    every: 2
  seed: 0
  validate_every: 1000
  validation_frames: 8                  # At each point
  validation_points: 3                  # Evenly spaced over ebn0_db
  keep: loss                            # The checkpoint has the lowest of this
  baseline: null                        # The receiver shown beside it in TensorBoard
  references: [genie, published, tuned, best-constant] # The receivers that `evaluate` adds
