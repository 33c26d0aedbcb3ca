format: 1
experiment: phase-noise
description: OFDM index modulation with joint phase-noise estimation (Shi et al. 2020)
link:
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
    sigma_deg: 5.0                      # Deviation of a sample's phase step
    start: known                        # known tells the receivers each symbol's first phase
    offset: 0.0                         # Frequency offset, in subcarriers
  channel:
    taps: 10                            # Equal Rayleigh taps, drawn anew for each OFDM symbol
    error_variance: 0.0                 # Of each estimated gain
  code:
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
sweep:
  ebn0_db: [6.0, 7.0, 8.0, 9.0, 10.0]   # A list, or START:STEP:STOP
  receivers: [gamp-wiener, bpmf-s, unfolded] # The ones that `run` runs
  max_frames: 512                       # For each receiver and point
  min_frame_errors: 20                  # A receiver's point stops at this many
  block_size: 32                        # Frames drawn at once; changes the frames
  seed: 0
  target_ber: 0.001                     # Where the summary reads the curves
training:
  steps: 800
  batch_size: 4                         # Frames in a step
  learning_rate: 0.08                   # Adam's, decaying along a cosine
  gradient_clip: 1.0                    # The largest gradient norm
  ebn0_db: [3.9, 4.4]                   # Drawn from this range
  groups: [damping, variances, mixture, scales] # Knobs to train
  loss: extrinsic                       # On the equaliser's LLRs, or through the decoder
  outer_iterations: 5                   # Cuts the turbo loop in training steps
  seed: 0
  validate_every: 200
  validation_frames: 128                # At each point
  validation_points: 3                  # Evenly spaced over ebn0_db
  keep: ber                             # The checkpoint has the lowest of this
  baseline: gamp-wiener                 # The receiver shown beside it in TensorBoard
  references: [known-phase, gamp-wiener, bpmf-s, gamp-wiener-cut, gamp-wiener-cut-damped] # The receivers that `evaluate` adds
