format: 1
experiment: sparse-channel
title: Time and turbo iterations
y: [seconds_per_iteration, iterations, seconds]
set:
  sweep.ebn0_db: "7:2:13"
  sweep.block_size: 8
curves:
  - {receiver: lmmse}
  - {receiver: lasso}
  - {receiver: gamp}
  - {receiver: gamp-mc}
  - {name: "gamp-mc, tolerance 1e-4", receiver: gamp-mc, set: {receiver.turbo_tolerance: 1e-4}}
quick: {max_frames: 16, min_frame_errors: 16}
full: {max_frames: 2000, min_frame_errors: 2000}
cost: {quick_minutes: 0.2, full_hours: 0.1}
