format: 1
experiment: convolutional
description: A convolutional code with a BCJR decoder, over AWGN or Rayleigh fading
link:
  modulation: bpsk
  channel: awgn
receivers:
  bcjr:
  max-log: {kind: bcjr, algorithm: max-log}
sweep:
  ebn0_db: 0:0.5:4.5
  receivers: [bcjr]
  max_frames: 50000
  block_size: 128
