format: 1
experiment: ftn-mimo
title: "Modelled pulse taps, (4,4) at τ=0.8"
set:
  sweep.block_size: 64
curves:
  - name: "1 on each side"
    receiver: gmp
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stmim-4-4, link.tau: 0.8, receiver.pulse_taps: 1}
  - name: "2 on each side"
    receiver: gmp
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stmim-4-4, link.tau: 0.8, receiver.pulse_taps: 2}
  - name: "5 on each side"
    receiver: gmp
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stmim-4-4, link.tau: 0.8, receiver.pulse_taps: 5}
  - name: "10 on each side"
    receiver: gmp
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stmim-4-4, link.tau: 0.8, receiver.pulse_taps: 10}
quick: {max_frames: 192, min_frame_errors: 12, stop_below_ber: 0.005}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 2, full_hours: 9}
