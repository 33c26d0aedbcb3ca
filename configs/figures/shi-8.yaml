format: 1
experiment: phase-noise
title: "DCT coefficients at 7 dB, on (4,4,3)"
x: receiver.coefficients
values: [1, 2, 4, 8, 16, 32]
paper_axis: true
set:
  sweep.ebn0_db: 7
  sweep.block_size: 16
  link.index: [4, 4, 3]
curves:
  - {name: "64 subcarriers", receiver: gamp-dct, set: {link.subcarriers: 64}}
  - {name: "128 subcarriers", receiver: gamp-dct, set: {link.subcarriers: 128}}
  - {name: "256 subcarriers", receiver: gamp-dct, set: {link.subcarriers: 256}}
quick: {max_frames: 64, min_frame_errors: 16}
full: {max_frames: 20000, min_frame_errors: 100}
cost: {quick_minutes: 0.5, full_hours: 0.04}
