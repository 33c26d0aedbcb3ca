format: 1
experiment: ldpc
description: An LDPC code, random or from a file, over AWGN or Rayleigh fading
link:
  modulation: bpsk
  channel: awgn
receivers:
  spa:
  min-sum:
sweep:
  ebn0_db: 1:0.25:2.5
  receivers: [spa, min-sum]
  max_frames: 50000
  block_size: 128
