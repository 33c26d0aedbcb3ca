format: 1
experiment: phase-noise
description: OFDM index modulation with joint phase-noise estimation (Shi et al. 2020)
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
    sigma_deg: 3.0                      # Deviation of a sample's phase step
    start: known                        # known tells the receivers each symbol's first phase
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
  gamp-wiener-cut:
    kind: gamp-wiener
    turbo_iterations: 80
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 8
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    equaliser_iterations: [2, 1]        # One value, or a list with one for each turbo iteration
    knob_iterations: 3                  # Later turbo iterations share the last knobs
    damping: 1.0                        # Weight of the new symbol estimate
    compensate: null                    # For frequency offset and channel error; null: those that the link has
    far_end: free                       # tied pulls each symbol's last sample to its first phase
  gamp-wiener-cut-damped:
    kind: gamp-wiener
    turbo_iterations: 80
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 8
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    equaliser_iterations: [2, 1]        # One value, or a list with one for each turbo iteration
    knob_iterations: 3                  # Later turbo iterations share the last knobs
    damping: 0.8                        # Weight of the new symbol estimate
    compensate: null                    # For frequency offset and channel error; null: those that the link has
    far_end: free                       # tied pulls each symbol's last sample to its first phase
  unfolded:
    kind: gamp-wiener
    turbo_iterations: 80
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 8
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    equaliser_iterations: [2, 1]        # One value, or a list with one for each turbo iteration
    knob_iterations: 3                  # Later turbo iterations share the last knobs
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
    equaliser_iterations: 1             # One value, or a list with one for each turbo iteration
    knob_iterations: 20                 # Later turbo iterations share the last knobs
    damping: 1.0                        # Weight of the new symbol estimate
    compensate: null                    # For frequency offset and channel error; null: those that the link has
    far_end: free                       # tied pulls each symbol's last sample to its first phase
    constants:
      equaliser.passing.message_variance: 0.986
      equaliser.passing.step_size: 0.881
      equaliser.passing.mean_damping: 1.01
      equaliser.passing.cavity_variance: 1.22
      equaliser.passing.onsager: 0.562
      equaliser.passing.variance_damping: 0.665
      equaliser.estimator.innovation: 0.99
      equaliser.phase_noise_variance: 0.68
      equaliser.own_sample: 0.419
      equaliser.feedback_scale: 0.799
      equaliser.llr_scale: 0.966
sweep:
  ebn0_db: [4.2, 4.3, 4.4, 4.5, 4.6]    # A list, or START:STEP:STOP
  receivers: [tuned]                    # The ones that `run` runs
  max_frames: 768                       # For each receiver and point
  min_frame_errors: 25                  # A receiver's point stops at this many
  stop_below_ber: 0.0                   # A receiver's curve ends at its first point below this
  block_size: 32                        # Frames drawn at once; changes the frames
  seed: 1
  target_ber: 0.001                     # Where the summary reads the curves
  target_fer: null                      # In place of target_ber
training:
  steps: 800
  batch_size: 4                         # Frames in a step
  learning_rate: 0.08                   # Adam's, decaying along a cosine
  gradient_clip: 1.0                    # The largest gradient norm
  ebn0_db: [3.9, 4.4]                   # Drawn from this range
  groups: [damping, variances, mixture, scales] # Knobs to train
  adaptive: false                       # Knobs also become functions of each frame's state
  loss: extrinsic                       # Only `extrinsic` keeps the decoder out of the graph
  outer_iterations: 5                   # Cuts the turbo loop in training steps
  link: {}                              # Link settings for training only, such as a short block
  also: null                            # A second link for some steps: its `link` settings, `ebn0_db` and `every`
  seed: 0
  validate_every: 200
  validation_frames: 128                # At each point
  validation_points: 3                  # Evenly spaced over ebn0_db
  keep: ber                             # The checkpoint has the lowest of this
  baseline: gamp-wiener                 # The receiver shown beside it in TensorBoard
  references: [known-phase, gamp-wiener, bpmf-s, gamp-wiener-cut, gamp-wiener-cut-damped] # The receivers that `evaluate` adds
