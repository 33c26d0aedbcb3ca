format: 1
experiment: iq-index
description: Turbo-coded OFDM with in-phase/quadrature index modulation (Yoon et al. 2023)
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
  scheme: iq-im
  subcarriers: 120                      # A frame has twice as many coded bits
  taps: 15                              # Equal Rayleigh taps, drawn anew for each frame
  pilots: 0                             # Further subcarriers; with 0, receivers know the channel
  subcarrier_interleaving: true         # Spreads each subblock over the band
  channel:
    file: null                          # Measured impulse responses, in place of the model
    unit_energy: mean                   # Each draw, or on average
    evaluation_share: 0.4               # The last part of the file
  mapping: proposed                     # Of bits to index bits
  ofdm_interleaving: true               # Whether `ofdm` sends its bits shuffled
  puncturing: none                      # To rate 1/2
  code:
    generators: ['7', '5']              # In octal
    recursive: true                     # The first generator is the feedback
    terminated: false                   # The frame has no room for tails
    constraint_length: null             # Checks the generators
    seed: 0                             # Fixes the random interleaver
    interleaver: null                   # Your own permutation
    file: null                          # A text file with your own permutation
  seed: 0                               # Fixes the order of the bits within the mapping
receivers:
  known-channel:
    algorithm: exact                    # Of the BCJR decoders; exact is log-MAP
    iterations: 1                       # Of the turbo decoder, after each demapping
    scale: 1.0                          # Factor on their extrinsic LLRs
    early_stop: true                    # Stop a frame once the decoders agree
    confidence: 10.0                    # The least |LLR| that a stop needs
    demapper_iterations: 8
    damping: 1.0                        # The share of the newest feedback
  published:
    algorithm: exact                    # Of the BCJR decoders; exact is log-MAP
    iterations: 8                       # Each runs both decoders
    scale: 1.0                          # Factor on their extrinsic LLRs
    early_stop: true                    # Stop a frame once the decoders agree
    confidence: 6.0                     # The least |LLR| that a stop needs
    forced_errors:
      count: 0                          # LLRs to turn over, as in the paper's Fig. 5
      stream: systematic
  iterative:
    algorithm: max-log                  # Of the BCJR decoders; exact is log-MAP
    iterations: 2                       # Of the turbo decoder, after each demapping
    scale: 1.0                          # Factor on their extrinsic LLRs
    early_stop: true                    # Stop a frame once the decoders agree
    confidence: 4.0                     # The least |LLR| that a stop needs
    demapper_iterations: 4
    damping: 1.0                        # The share of the newest feedback
    reestimation: none                  # Of the channel from the decoder's beliefs, if the link has pilots
  iterative-tuned:
    kind: iterative
    algorithm: max-log                  # Of the BCJR decoders; exact is log-MAP
    iterations: 2                       # Of the turbo decoder, after each demapping
    scale: 0.75                         # Factor on their extrinsic LLRs
    early_stop: true                    # Stop a frame once the decoders agree
    confidence: 4.0                     # The least |LLR| that a stop needs
    demapper_iterations: 4
    damping: 1.0                        # The share of the newest feedback
    reestimation: none                  # Of the channel from the decoder's beliefs, if the link has pilots
  unfolded:
    kind: iterative
    algorithm: max-log                  # Of the BCJR decoders; exact is log-MAP
    iterations: 2                       # Of the turbo decoder, after each demapping
    scale: 0.75                         # Factor on their extrinsic LLRs
    early_stop: true                    # Stop a frame once the decoders agree
    confidence: 4.0                     # The least |LLR| that a stop needs
    demapper_iterations: 4
    damping: 1.0                        # The share of the newest feedback
    reestimation: none                  # Of the channel from the decoder's beliefs, if the link has pilots
sweep:
  ebn0_db: [6.75, 7.0, 7.25, 7.5]       # A list, or START:STEP:STOP
  receivers: [unfolded]                 # The ones that `run` runs
  max_frames: 600000                    # For each receiver and point
  min_frame_errors: 300                 # A receiver's point stops at this many
  stop_below_ber: 0.0                   # A receiver's curve ends at its first point below this
  block_size: 1024                      # Frames drawn at once; changes the frames
  seed: 1
  target_ber: 0.0001                    # Where the summary reads the curves
  target_fer: null                      # In place of target_ber
training:
  steps: 400
  batch_size: 512                       # Frames in a step
  learning_rate: 0.02                   # Adam's, decaying along a cosine
  gradient_clip: 1.0                    # The largest gradient norm
  ebn0_db: [4.0, 6.0]                   # Drawn from this range
  groups: [damping, variances, mixture, scales] # Knobs to train
  adaptive: true                        # Knobs also become functions of each frame's state
  loss: soft-ber                        # Only `extrinsic` keeps the decoder out of the graph
  outer_iterations: null                # Cuts the turbo loop in training steps
  link: {}                              # Link settings for training only, such as a short block
  also: null                            # A second link for some steps: its `link` settings, `ebn0_db` and `every`
  seed: 0
  validate_every: 400
  validation_frames: 32768              # At each point
  validation_points: 3                  # Evenly spaced over ebn0_db
  keep: ber                             # The checkpoint has the lowest of this
  baseline: published                   # The receiver shown beside it in TensorBoard
  references: [published, iterative, iterative-tuned] # The receivers that `evaluate` adds
