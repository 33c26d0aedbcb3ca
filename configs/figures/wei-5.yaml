format: 1
experiment: doubly-selective
title: "BER by global iteration, Doppler 0.15"
paper_axis: true
set:
  sweep.ebn0_db: "5:1:9"
  sweep.block_size: 8
  receiver.turbo_iterations: 5
curves:
  - {name: after 1, receiver: amp-amp, iteration: 1}
  - {name: after 2, receiver: amp-amp, iteration: 2}
  - {name: after 3, receiver: amp-amp, iteration: 3}
  - {name: after 4, receiver: amp-amp, iteration: 4}
  - {name: after 5, receiver: amp-amp, iteration: 5}
quick: {max_frames: 32, min_frame_errors: 16}
full: {max_frames: 20000, min_frame_errors: 200}
cost: {quick_minutes: 0.2, full_hours: 0.006}
