format: 1
experiment: iq-index-uncoded
description: In-phase/quadrature index modulation without a code
link:
  scheme: iq-im
receivers:
  ml:
sweep:
  ebn0_db: 0:2:24
  receivers: [ml]
  max_frames: 50000
  min_frame_errors: 5000
  block_size: 1024
  target_ber: 1e-2
