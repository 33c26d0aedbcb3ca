format: 1
experiment: doubly-selective
title: "The estimator and detector pairs, Doppler 0.15"
paper_axis: true
set:
  sweep.ebn0_db: "6:0.5:12"
  sweep.block_size: 8
  link.doppler: 0.15
curves:
  - {receiver: amp-amp}
  - {receiver: amp-vamp}
  - {receiver: vamp-amp, set: {sweep.ebn0_db: "9:1:22"}}
  - {receiver: vamp-vamp, set: {sweep.ebn0_db: "9:1:22"}}
  - {receiver: vamp-amp-exact}
  - {name: vamp-vamp-exact, receiver: vamp-vamp, set: {receiver.estimator_prior: exact}}
  - {name: "vamp-amp, basis at the Doppler", receiver: vamp-amp, set: {receiver.basis_spacing: doppler}}
quick: {max_frames: 48, min_frame_errors: 24, stop_below_ber: 0.001}
full: {max_frames: 20000, min_frame_errors: 200, stop_below_ber: 1e-05}
cost: {quick_minutes: 0.5, full_hours: 2}
