format: 1
experiment: ftn-mimo
description: Faster-than-Nyquist space-time multi-mode index modulation (Li et al. 2019)
link:
  scheme: stmim-2-2
  tau: 1.0                              # The packing; 1 is Nyquist signalling
  roll_off: 0.8
  transmit_antennas: 4
  receive_antennas: 4
  symbols: null                         # Of all antennas in a block; null is 1152 each
  taps: 8
  decay: 0.05                           # The taps' powers are exp(-decay · delay)
  channel:
    file: null                          # Measured impulse responses, in place of the model
    unit_energy: mean                   # Each draw, or on average
    evaluation_share: 0.4               # The last part of the file
  code:
    file: null                          # A parity-check matrix, in place of a random code
    variable_degrees: {3: 1.0}          # Degree: share of the bits
    check_degrees: null                 # Degree: share of the checks; null makes them as equal as possible
    seed: 0
    rate: 0.5
receivers:
  known-interference:
    turbo_iterations: 15
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
  gmp:
    turbo_iterations: 15
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    slot_message: marginal              # Demap with each antenna's variance, or with the slot's whole covariance
    feedback: extrinsic                 # Soft symbols from the decoder, or by expectation propagation
    damping: 1.0                        # The share of the newest soft symbols
    filter_every: 1                     # Turbo iterations; the others only demap
    pulse_taps: 5                       # L_f, modelled on each side
    cancel_tails: false                 # Soft cancellation of the pulse past pulse_taps
  gmp-gmm:
    turbo_iterations: 15
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    slot_message: marginal              # Demap with each antenna's variance, or with the slot's whole covariance
    feedback: extrinsic                 # Soft symbols from the decoder, or by expectation propagation
    damping: 1.0                        # The share of the newest soft symbols
    filter_every: 1                     # Turbo iterations; the others only demap
    pulse_taps: 5                       # L_f, modelled on each side
    cancel_tails: false                 # Soft cancellation of the pulse past pulse_taps
    soft_iterations: 3                  # I_GMM; then only the best component is kept
    exponents: [1.0, 1.0]               # On a component's old weight and its new likelihood; 0, 0 is gmp
  soft-mmse:
    turbo_iterations: 15
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    slot_message: marginal              # Demap with each antenna's variance, or with the slot's whole covariance
    feedback: extrinsic                 # Soft symbols from the decoder, or by expectation propagation
    damping: 1.0                        # The share of the newest soft symbols
    filter_every: 1                     # Turbo iterations; the others only demap
    pulse_taps: 5                       # L_f, modelled on each side
  gaussian-sic:
    turbo_iterations: 15
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    slot_message: marginal              # Demap with each antenna's variance, or with the slot's whole covariance
    feedback: extrinsic                 # Soft symbols from the decoder, or by expectation propagation
    damping: 1.0                        # The share of the newest soft symbols
    filter_every: 1                     # Turbo iterations; the others only demap
    pulse_taps: 5                       # L_f, modelled on each side
  fde:
    turbo_iterations: 15
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    slot_message: joint                 # Demap with each antenna's variance, or with the slot's whole covariance
    feedback: extrinsic                 # Soft symbols from the decoder, or by expectation propagation
    damping: 1.0                        # The share of the newest soft symbols
    filter_every: 1                     # Turbo iterations; the others only demap
  gmp-joint:
    kind: gmp
    turbo_iterations: 15
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    slot_message: joint                 # Demap with each antenna's variance, or with the slot's whole covariance
    feedback: extrinsic                 # Soft symbols from the decoder, or by expectation propagation
    damping: 1.0                        # The share of the newest soft symbols
    filter_every: 1                     # Turbo iterations; the others only demap
    pulse_taps: 5                       # L_f, modelled on each side
    cancel_tails: false                 # Soft cancellation of the pulse past pulse_taps
  gmp-cut:
    kind: gmp-gmm
    turbo_iterations: 30
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 10
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    slot_message: joint                 # Demap with each antenna's variance, or with the slot's whole covariance
    feedback: propagated                # Soft symbols from the decoder, or by expectation propagation
    damping: 1.0                        # The share of the newest soft symbols
    filter_every: 3                     # Turbo iterations; the others only demap
    pulse_taps: 0                       # L_f, modelled on each side
    cancel_tails: true                  # Soft cancellation of the pulse past pulse_taps
    soft_iterations: 30                 # I_GMM; then only the best component is kept
    exponents: [0.0, 0.0]               # On a component's old weight and its new likelihood; 0, 0 is gmp
  gmp-cut-damped:
    kind: gmp-gmm
    turbo_iterations: 30
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 10
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    slot_message: joint                 # Demap with each antenna's variance, or with the slot's whole covariance
    feedback: propagated                # Soft symbols from the decoder, or by expectation propagation
    damping: 0.3                        # The share of the newest soft symbols
    filter_every: 3                     # Turbo iterations; the others only demap
    pulse_taps: 0                       # L_f, modelled on each side
    cancel_tails: true                  # Soft cancellation of the pulse past pulse_taps
    soft_iterations: 30                 # I_GMM; then only the best component is kept
    exponents: [0.0, 0.0]               # On a component's old weight and its new likelihood; 0, 0 is gmp
  unfolded:
    kind: gmp-gmm
    turbo_iterations: 30
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 10
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    slot_message: joint                 # Demap with each antenna's variance, or with the slot's whole covariance
    feedback: propagated                # Soft symbols from the decoder, or by expectation propagation
    damping: 0.3                        # The share of the newest soft symbols
    filter_every: 3                     # Turbo iterations; the others only demap
    pulse_taps: 0                       # L_f, modelled on each side
    cancel_tails: true                  # Soft cancellation of the pulse past pulse_taps
    soft_iterations: 30                 # I_GMM; then only the best component is kept
    exponents: [0.0, 0.0]               # On a component's old weight and its new likelihood; 0, 0 is gmp
sweep:
  ebn0_db: [-3.5, -3.25, -3.0, -2.75, -2.5, -2.25, -2.0, -1.75, -1.5, -1.25, -1.0, -0.75, -0.5, -0.25, 0.0] # A list, or START:STEP:STOP
  receivers: [unfolded]                 # The ones that `run` runs
  max_frames: 3072                      # For each receiver and point
  min_frame_errors: 30                  # A receiver's point stops at this many
  stop_below_ber: 0.001                 # A receiver's curve ends at its first point below this
  block_size: 128                       # Frames drawn at once; changes the frames
  seed: 0
  target_ber: 0.001                     # Where the summary reads the curves
training:
  steps: 150
  batch_size: 8                         # Frames in a step
  learning_rate: 0.02                   # Adam's, decaying along a cosine
  gradient_clip: 1.0                    # The largest gradient norm
  ebn0_db: [-3.6, -2.8]                 # Drawn from this range
  groups: [damping, variances, mixture, scales] # Knobs to train
  loss: extrinsic                       # Only `extrinsic` keeps the decoder out of the graph
  outer_iterations: 12                  # Cuts the turbo loop in training steps
  link: {symbols: 1152}                 # Link settings for training only, such as a short block
  seed: 0
  validate_every: 50
  validation_frames: 256                # At each point
  validation_points: 2                  # Evenly spaced over ebn0_db
  keep: ber                             # The checkpoint has the lowest of this
  baseline: gmp                         # The receiver shown beside it in TensorBoard
  references: [known-interference, gmp, gmp-cut, gmp-cut-damped, fde] # The receivers that `evaluate` adds
