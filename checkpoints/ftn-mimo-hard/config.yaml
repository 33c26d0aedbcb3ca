format: 1
experiment: ftn-mimo-hard
description: Faster-than-Nyquist MIMO with correlated antennas and a channel from 48 pilots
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
  correlation: 0.5                      # Of neighbouring antennas, at both ends
  pilots: 48                            # Training slots; with 0, receivers know the channel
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
  genie:
    kind: known-interference
    turbo_iterations: 15
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 50
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
  published:
    kind: gmp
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
      equaliser.symbols.mean_damping: 0.636
      equaliser.symbols.variance_damping: 0.583
      equaliser.symbols.variance_scale: 1.14
      equaliser.filter.truncation_variance: 0.348
      equaliser.message_variance: 0.966
  unfolded:
    kind: fde
    turbo_iterations: 24
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 10
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    slot_message: joint                 # Demap with each antenna's variance, or with the slot's whole covariance
    feedback: propagated                # Soft symbols from the decoder, or by expectation propagation
    damping: 0.4                        # The share of the newest soft symbols
    filter_every: 2                     # Turbo iterations; the others only demap
    halved_likelihood: false            # Keep the ½ that the paper prints in its complex Gaussian's exponent
    reestimation: true                  # Of the channel from the soft symbols, if the link has pilots
  best-constant:
    kind: fde
    turbo_iterations: 24
    turbo_tolerance: 0.0                # On the soft bits' mean square change
    ldpc_iterations: 10
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    slot_message: joint                 # Demap with each antenna's variance, or with the slot's whole covariance
    feedback: propagated                # Soft symbols from the decoder, or by expectation propagation
    damping: 0.4                        # The share of the newest soft symbols
    filter_every: 2                     # Turbo iterations; the others only demap
    halved_likelihood: false            # Keep the ½ that the paper prints in its complex Gaussian's exponent
    reestimation: true                  # Of the channel from the soft symbols, if the link has pilots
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
  ebn0_db: [-4.5, -4.25, -4.0, -3.75, -3.5, -3.25, -3.0, -2.5, -2.0, -1.5, -1.25, -1.0, -0.5, 0.0, 0.5, 1.0, 1.5, 1.75, 2.0, 3.0, 3.5, 4.0, 4.25, 4.5, 5.0, 7.0, 9.0] # A list, or START:STEP:STOP
  receivers: [unfolded, best-constant, genie, published, tuned] # The ones that `run` runs
  max_frames: 256                       # For each receiver and point
  min_frame_errors: 30                  # A receiver's point stops at this many
  stop_below_ber: 0.0                   # A receiver's curve ends at its first point below this
  block_size: 32                        # Frames drawn at once; changes the frames
  seed: 1
  target_ber: 0.001                     # Where the summary reads the curves
  target_fer: null                      # In place of target_ber
training:
  steps: 600
  batch_size: 2                         # Frames in a step
  learning_rate: 0.03                   # Adam's, decaying along a cosine
  gradient_clip: 1.0                    # The largest gradient norm
  ebn0_db: [-2.6, -1.0]                 # Drawn from this range
  groups: [damping, variances, mixture, scales] # Knobs to train
  adaptive: true                        # Knobs also become functions of each frame's state
  loss: extrinsic                       # Only `extrinsic` keeps the decoder out of the graph
  outer_iterations: 12                  # Cuts the turbo loop in training steps
  link: {}                              # Link settings for training only, such as a short block
  also: null                            # A second link for some steps: its `link` settings, `ebn0_db` and `every`
  seed: 0
  validate_every: 600
  validation_frames: 16                 # At each point
  validation_points: 3                  # Evenly spaced over ebn0_db
  keep: loss                            # The checkpoint has the lowest of this
  baseline: null                        # The receiver shown beside it in TensorBoard
  references: [genie, published, tuned, best-constant] # The receivers that `evaluate` adds
