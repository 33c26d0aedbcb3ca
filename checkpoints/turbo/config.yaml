format: 1
experiment: turbo
description: A turbo code with log-MAP or max-log decoding, over AWGN or Rayleigh fading
link:
  modulation: bpsk
  channel: awgn
  code:
    generators: ['13', '15']            # In octal
    recursive: true                     # The first generator is the feedback
    terminated: true                    # A tail returns the encoder to state 0
    k: 256                              # Information bits
    puncturing: null                    # A row of flags for each stream, such as [[1, 1], [1, 0]]; 1 is sent
    seed: 0                             # Fixes the random interleaver
    interleaver: null                   # Your own permutation
    file: null                          # A text file with your own permutation
receivers:
  log-map:
    algorithm: exact                    # Of the BCJR decoders; exact is log-MAP
    iterations: 8                       # Each runs both decoders
    scale: 1.0                          # Factor on their extrinsic LLRs
    early_stop: true                    # Stop a frame once the decoders agree
    confidence: 6.0                     # The least |LLR| that a stop needs
  max-log:
    algorithm: max-log                  # Of the BCJR decoders
    iterations: 8                       # Each runs both decoders
    scale: 1.0                          # Factor on their extrinsic LLRs
    early_stop: true                    # Stop a frame once the decoders agree
    confidence: 6.0                     # The least |LLR| that a stop needs
  max-log-scaled:
    kind: max-log
    algorithm: max-log                  # Of the BCJR decoders
    iterations: 8                       # Each runs both decoders
    scale: 0.75                         # Factor on their extrinsic LLRs
    early_stop: true                    # Stop a frame once the decoders agree
    confidence: 6.0                     # The least |LLR| that a stop needs
  unfolded:
    kind: max-log
    algorithm: max-log                  # Of the BCJR decoders
    iterations: 8                       # Each runs both decoders
    scale: 0.75                         # Factor on their extrinsic LLRs
    early_stop: true                    # Stop a frame once the decoders agree
    confidence: 6.0                     # The least |LLR| that a stop needs
sweep:
  ebn0_db: [1.0, 1.25, 1.5, 1.75, 2.0, 2.25] # A list, or START:STEP:STOP
  receivers: [log-map, max-log, max-log-scaled, unfolded] # The ones that `run` runs
  max_frames: 300000                    # For each receiver and point
  min_frame_errors: 500                 # A receiver's point stops at this many
  block_size: 1024                      # Frames drawn at once; changes the frames
  seed: 0
  target_ber: 0.0001                    # Where the summary reads the curves
training:
  steps: 120
  batch_size: 128                       # Frames in a step
  learning_rate: 0.02                   # Adam's, decaying along a cosine
  gradient_clip: 1.0                    # The largest gradient norm
  ebn0_db: [1.0, 1.5]                   # Drawn from this range
  groups: [damping, variances, mixture, scales] # Knobs to train
  loss: soft-ber                        # On the equaliser's LLRs; the others pass the decoder
  outer_iterations: null                # Cuts the turbo loop in training steps
  link: {}                              # Link settings for training only, such as a short block
  seed: 0
  validate_every: 30
  validation_frames: 4096               # At each point
  validation_points: 3                  # Evenly spaced over ebn0_db
  keep: ber                             # The checkpoint has the lowest of this
  baseline: log-map                     # The receiver shown beside it in TensorBoard
  references: [log-map, max-log, max-log-scaled] # The receivers that `evaluate` adds
