format: 1
experiment: ftn-mimo
title: "Schemes at 0.97 and 1.11 bit/s/Hz"
also_against: esn0
set:
  sweep.block_size: 64
curves:
  - name: "stmim-2-2 τ=1"
    receiver: gmp
    set: {sweep.ebn0_db: "-3:0.5:4", link.scheme: stmim-2-2, link.tau: 1}
  - name: "stmim-2-2 τ=0.875"
    receiver: gmp
    set: {sweep.ebn0_db: "-3:0.5:4", link.scheme: stmim-2-2, link.tau: 0.875}
  - name: "sm-qpsk τ=1"
    receiver: gmp
    set: {sweep.ebn0_db: "-3:0.5:4", link.scheme: sm-qpsk, link.tau: 1}
  - name: "stsim τ=1"
    receiver: gmp
    set: {sweep.ebn0_db: "-2.5:0.5:4", link.scheme: stsim, link.tau: 1}
  - name: "mimo τ=1"
    receiver: gmp
    set: {sweep.ebn0_db: "-3:0.5:4", link.scheme: mimo, link.tau: 1}
quick: {max_frames: 192, min_frame_errors: 12, stop_below_ber: 0.005}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 2, full_hours: 15}
