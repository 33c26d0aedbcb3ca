format: 1
experiment: sparse-channel-hard
description: OFDM over an unknown sparse channel of 256 taps, with only 56 pilots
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
  subcarriers: 1024
  symbols: 3                            # OFDM symbols in a random codeword
  modulation: 16qam
  efficiency: 2.0                       # Information bits per subcarrier
  pilots: 224                           # Pilot subcarriers in an OFDM symbol
  training_bits: 0                      # Known bits in an OFDM symbol
  seed: 0                               # Fixes the pilots and the interleaver
  channel:
    file: null                          # Measured impulse responses, in place of the model
    unit_energy: each                   # Each draw, or on average
    evaluation_share: 0.4               # The last part of the file
    model: cm6
    taps: 256
    precursor: 20                       # Taps before the earliest first ray
    bandwidth_mhz: 256.0
    roll_off: 0.5
    rays: 100                           # Rays in a cluster
  code:
    file: null                          # A parity-check matrix, in place of a random code
    lifting: null                       # Makes the file a base matrix of this size
    information: null                   # The file's message positions, or a list; null is first where possible
    variable_degrees: {3: 1.0}          # Degree: share of the bits
    check_degrees: null                 # Degree: share of the checks; null makes them as equal as possible
    seed: 0
receivers:
  perfect-csi:
    turbo_iterations: 10
    turbo_tolerance: 0.01               # On the soft bits' mean square change
    ldpc_iterations: 25
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
  lmmse:
    turbo_iterations: 10
    turbo_tolerance: 0.01               # On the soft bits' mean square change
    ldpc_iterations: 25
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
  lasso:
    turbo_iterations: 10
    turbo_tolerance: 0.01               # On the soft bits' mean square change
    ldpc_iterations: 25
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    targets: [0.9, 1.5]                 # Residual variances that the genie chooses from
    solver_iterations: 200
    solver_tolerance: 1e-05
  gamp:
    turbo_iterations: 10
    turbo_tolerance: 0.01               # On the soft bits' mean square change
    ldpc_iterations: 25
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    components: 2                       # Gaussians in each tap's prior
    gamp_iterations: 15                 # One value, or a list with one for each turbo iteration
    gamp_tolerance: 0.03                # On the taps' squared change over N0
    damping: 1.0                        # Weight of the new tap estimate
    restart: true                       # false continues from the last estimate
    clip: each                          # The paper keeps each subcarrier's precision positive
  gamp-mc:
    turbo_iterations: 10
    turbo_tolerance: 0.01               # On the soft bits' mean square change
    ldpc_iterations: 25
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    components: 2                       # Gaussians in each tap's prior
    gamp_iterations: 15                 # One value, or a list with one for each turbo iteration
    gamp_tolerance: 0.1                 # On the taps' squared change over N0
    damping: 1.0                        # Weight of the new tap estimate
    restart: true                       # false continues from the last estimate
    clip: each                          # The paper keeps each subcarrier's precision positive
    equaliser_iterations: 5             # One value, or a list with one for each turbo iteration
    equaliser_tolerance: 1.0            # On the mean square change of the tap states' log probabilities
  bit-support-genie:
    turbo_iterations: 10
    turbo_tolerance: 0.01               # On the soft bits' mean square change
    ldpc_iterations: 25
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    components: 2                       # Gaussians in each tap's prior
  genie:
    kind: perfect-csi
    turbo_iterations: 10
    turbo_tolerance: 0.01               # On the soft bits' mean square change
    ldpc_iterations: 25
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
  published:
    kind: gamp-mc
    turbo_iterations: 10
    turbo_tolerance: 0.01               # On the soft bits' mean square change
    ldpc_iterations: 25
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    components: 2                       # Gaussians in each tap's prior
    gamp_iterations: 15                 # One value, or a list with one for each turbo iteration
    gamp_tolerance: 0.1                 # On the taps' squared change over N0
    damping: 1.0                        # Weight of the new tap estimate
    restart: true                       # false continues from the last estimate
    clip: each                          # The paper keeps each subcarrier's precision positive
    equaliser_iterations: 5             # One value, or a list with one for each turbo iteration
    equaliser_tolerance: 1.0            # On the mean square change of the tap states' log probabilities
  tuned:
    kind: gamp-mc
    turbo_iterations: 10
    turbo_tolerance: 0.01               # On the soft bits' mean square change
    ldpc_iterations: 25
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    components: 2                       # Gaussians in each tap's prior
    gamp_iterations: 15                 # One value, or a list with one for each turbo iteration
    gamp_tolerance: 0.1                 # On the taps' squared change over N0
    damping: 1.0                        # Weight of the new tap estimate
    restart: true                       # false continues from the last estimate
    clip: each                          # The paper keeps each subcarrier's precision positive
    equaliser_iterations: 5             # One value, or a list with one for each turbo iteration
    equaliser_tolerance: 1.0            # On the mean square change of the tap states' log probabilities
    constants:
      equaliser.gamp.message_variance: 1.31
      equaliser.gamp.step_size: 1.19
      equaliser.gamp.mean_damping: 0.561
      equaliser.gamp.cavity_variance: 1.89
      equaliser.gamp.onsager: 1.21
      equaliser.gamp.variance_damping: 0.811
      equaliser.gamp.least_precision: 0.0163
      equaliser.weights: 0.884
      equaliser.variances: 0.889
      equaliser.transitions: 1.82
      equaliser.demapper_variance: 2.36
  unfolded:
    kind: gamp-mc
    turbo_iterations: 8
    turbo_tolerance: 0.01               # On the soft bits' mean square change
    ldpc_iterations: 8
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    components: 2                       # Gaussians in each tap's prior
    gamp_iterations: 1                  # One value, or a list with one for each turbo iteration
    gamp_tolerance: 0.0                 # On the taps' squared change over N0
    damping: 1.0                        # Weight of the new tap estimate
    restart: [true, false, true, false, true, false] # false continues from the last estimate
    clip: each                          # The paper keeps each subcarrier's precision positive
    equaliser_iterations: [5, 1, 4, 1, 4, 1] # One value, or a list with one for each turbo iteration
    equaliser_tolerance: 0.0            # On the mean square change of the tap states' log probabilities
  best-constant:
    kind: gamp-mc
    turbo_iterations: 8
    turbo_tolerance: 0.01               # On the soft bits' mean square change
    ldpc_iterations: 8
    ldpc_schedule: flooding
    warm_start: true                    # The decoder keeps its messages between turns
    early_stop: true                    # false runs every loop to its limit
    components: 2                       # Gaussians in each tap's prior
    gamp_iterations: 1                  # One value, or a list with one for each turbo iteration
    gamp_tolerance: 0.0                 # On the taps' squared change over N0
    damping: 1.0                        # Weight of the new tap estimate
    restart: [true, false, true, false, true, false] # false continues from the last estimate
    clip: each                          # The paper keeps each subcarrier's precision positive
    equaliser_iterations: [5, 1, 4, 1, 4, 1] # One value, or a list with one for each turbo iteration
    equaliser_tolerance: 0.0            # On the mean square change of the tap states' log probabilities
    constants:
      equaliser.gamp.message_variance: 1.64
      equaliser.gamp.step_size: 1.33
      equaliser.gamp.mean_damping: 0.865
      equaliser.gamp.cavity_variance: 1.22
      equaliser.gamp.onsager: 0.503
      equaliser.gamp.variance_damping: 0.649
      equaliser.gamp.least_precision: 0.0177
      equaliser.weights: 1.11
      equaliser.variances: 1.23
      equaliser.transitions: 0.694
      equaliser.demapper_variance: 1.79
sweep:
  ebn0_db: [9.0, 9.25, 9.5]             # A list, or START:STEP:STOP
  receivers: [unfolded]                 # The ones that `run` runs
  max_frames: 2048                      # For each receiver and point
  min_frame_errors: 80                  # A receiver's point stops at this many
  stop_below_ber: 0.0                   # A receiver's curve ends at its first point below this
  block_size: 32                        # Frames drawn at once; changes the frames
  seed: 1
  target_ber: 0.001                     # Where the summary reads the curves
  target_fer: null                      # In place of target_ber
training:
  steps: 2400
  batch_size: 4                         # Frames in a step
  learning_rate: 0.03                   # Adam's, decaying along a cosine
  gradient_clip: 1.0                    # The largest gradient norm
  ebn0_db: [6.5, 8.7]                   # Drawn from this range
  groups: [damping, variances, mixture, scales] # Knobs to train
  adaptive: true                        # Knobs also become functions of each frame's state
  loss: extrinsic                       # Only `extrinsic` keeps the decoder out of the graph
  outer_iterations: null                # Cuts the turbo loop in training steps
  link: {}                              # Link settings for training only, such as a short block
  also:                                 # A second link for some steps: its `link` settings, `ebn0_db` and `every`
    link: {pilots: 224}
    ebn0_db: [8.6, 9.6]
    every: 4
  seed: 0
  validate_every: 1200
  validation_frames: 48                 # At each point
  validation_points: 3                  # Evenly spaced over ebn0_db
  keep: loss                            # The checkpoint has the lowest of this
  baseline: null                        # The receiver shown beside it in TensorBoard
  references: [genie, published, tuned, best-constant] # The receivers that `evaluate` adds
