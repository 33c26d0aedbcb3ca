format: 1
experiment: ftn-mimo
description: Faster-than-Nyquist space-time multi-mode index modulation (Li et al. 2019)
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
  scheme: stmim-2-2
  tau: 0.8                              # The packing; 1 is Nyquist signalling
  roll_off: 0.8
  transmit_antennas: 4
  receive_antennas: 4
  symbols: null                         # Of all antennas in a block; null is 1152 each
  taps: 8
  decay: 0.05                           # The taps' powers are exp(-decay · delay)
  correlation: 0.0                      # Of neighbouring antennas, at both ends
  pilots: 0                             # Training slots; with 0, receivers know the channel
  channel:
    file: null                          # Measured impulse responses, in place of the model
    unit_energy: mean                   # Each draw, or on average
    evaluation_share: 0.4               # The last part of the file
  code:
    file: null                          # A parity-check matrix, in place of a random code
    lifting: null                       # Makes the file a base matrix of this size
    information: null                   # The file's message positions, or a list; null is first where possible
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
    halved_likelihood: false            # Keep the ½ that the paper prints in its complex Gaussian's exponent
    reestimation: false                 # Of the channel from the soft symbols, if the link has pilots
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
    halved_likelihood: false            # Keep the ½ that the paper prints in its complex Gaussian's exponent
    reestimation: false                 # Of the channel from the soft symbols, if the link has pilots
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
    halved_likelihood: false            # Keep the ½ that the paper prints in its complex Gaussian's exponent
    reestimation: false                 # Of the channel from the soft symbols, if the link has pilots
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
    halved_likelihood: false            # Keep the ½ that the paper prints in its complex Gaussian's exponent
    reestimation: false                 # Of the channel from the soft symbols, if the link has pilots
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
    halved_likelihood: false            # Keep the ½ that the paper prints in its complex Gaussian's exponent
    reestimation: false                 # Of the channel from the soft symbols, if the link has pilots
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
    halved_likelihood: false            # Keep the ½ that the paper prints in its complex Gaussian's exponent
    reestimation: false                 # Of the channel from the soft symbols, if the link has pilots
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
    halved_likelihood: false            # Keep the ½ that the paper prints in its complex Gaussian's exponent
    reestimation: false                 # Of the channel from the soft symbols, if the link has pilots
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
    halved_likelihood: false            # Keep the ½ that the paper prints in its complex Gaussian's exponent
    reestimation: false                 # Of the channel from the soft symbols, if the link has pilots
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
    halved_likelihood: false            # Keep the ½ that the paper prints in its complex Gaussian's exponent
    reestimation: false                 # Of the channel from the soft symbols, if the link has pilots
    pulse_taps: 0                       # L_f, modelled on each side
    cancel_tails: true                  # Soft cancellation of the pulse past pulse_taps
    soft_iterations: 30                 # I_GMM; then only the best component is kept
    exponents: [0.0, 0.0]               # On a component's old weight and its new likelihood; 0, 0 is gmp
  tuned:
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
    halved_likelihood: false            # Keep the ½ that the paper prints in its complex Gaussian's exponent
    reestimation: false                 # Of the channel from the soft symbols, if the link has pilots
    pulse_taps: 5                       # L_f, modelled on each side
    cancel_tails: false                 # Soft cancellation of the pulse past pulse_taps
    constants:
      equaliser.symbols.mean_damping: 0.669
      equaliser.symbols.variance_damping: 0.782
      equaliser.symbols.variance_scale: 0.933
      equaliser.filter.truncation_variance: 1.07
      equaliser.message_variance: 1.03
sweep:
  ebn0_db: [-2.75, -2.5, -2.25]         # A list, or START:STEP:STOP
  receivers: [tuned]                    # The ones that `run` runs
  max_frames: 1536                      # For each receiver and point
  min_frame_errors: 6                   # A receiver's point stops at this many
  stop_below_ber: 0.0                   # A receiver's curve ends at its first point below this
  block_size: 128                       # Frames drawn at once; changes the frames
  seed: 1
  target_ber: 0.001                     # Where the summary reads the curves
  target_fer: null                      # In place of target_ber
training:
  steps: 150
  batch_size: 8                         # Frames in a step
  learning_rate: 0.02                   # Adam's, decaying along a cosine
  gradient_clip: 1.0                    # The largest gradient norm
  ebn0_db: [-3.6, -2.8]                 # Drawn from this range
  groups: [damping, variances, mixture, scales] # Knobs to train
  adaptive: false                       # Knobs also become functions of each frame's state
  loss: extrinsic                       # Only `extrinsic` keeps the decoder out of the graph
  outer_iterations: 12                  # Cuts the turbo loop in training steps
  link: {symbols: 1152}                 # Link settings for training only, such as a short block
  also: null                            # A second link for some steps: its `link` settings, `ebn0_db` and `every`
  seed: 0
  validate_every: 50
  validation_frames: 256                # At each point
  validation_points: 2                  # Evenly spaced over ebn0_db
  keep: ber                             # The checkpoint has the lowest of this
  baseline: gmp                         # The receiver shown beside it in TensorBoard
  references: [known-interference, gmp, gmp-cut, gmp-cut-damped, fde] # The receivers that `evaluate` adds
