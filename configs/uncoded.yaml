format: 1
experiment: uncoded
description: Gray PSK and QAM without a code, over AWGN or Rayleigh fading
link:
  modulation: bpsk
  channel: awgn
receivers:
  ml:
sweep:
  ebn0_db: 0:1:10
  receivers: [ml]
  max_frames: 50000
  min_frame_errors: 500
  block_size: 256
