format: 1
experiment: doubly-selective
title: "The AMP estimator's damping at 8 dB"
x: receiver.estimator_damping
values: [0.05, 0.1, 0.2, 0.4, 0.7, 1]
y: [ber, channel_error]
paper_axis: true
set:
  sweep.ebn0_db: 8
  sweep.block_size: 8
  receiver.estimator_tolerance: 1e-12
curves:
  - {name: Doppler 0.15, receiver: amp-amp, set: {link.doppler: 0.15}}
  - {name: Doppler 0.077, receiver: amp-amp, set: {link.doppler: 0.077}}
  - {name: "Doppler 0.15, after 1", receiver: amp-amp, iteration: 1, set: {link.doppler: 0.15}}
  - {name: "Doppler 0.077, after 1", receiver: amp-amp, iteration: 1, set: {link.doppler: 0.077}}
  - name: "Doppler 0.15, basis at the Doppler"
    receiver: amp-amp
    set: {link.doppler: 0.15, receiver.basis_spacing: doppler, receiver.damped_output: true}
  - name: "Doppler 0.077, basis at the Doppler"
    receiver: amp-amp
    set: {link.doppler: 0.077, receiver.basis_spacing: doppler, receiver.damped_output: true}
quick: {max_frames: 24, min_frame_errors: 24}
full: {max_frames: 5000, min_frame_errors: 200}
cost: {quick_minutes: 0.2, full_hours: 0.3}
