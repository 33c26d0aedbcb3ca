experiment: iq-index-uncoded
link: {subcarriers: 24, taps: 3}
receivers:
  ml:
  twin: {kind: ml}
sweep:
  ebn0_db: 0:6:6
  max_frames: 40
  block_size: 16
