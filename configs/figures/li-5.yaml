format: 1
experiment: ftn-mimo
title: "Spatial modulation: 8-PSK or packing"
also_against: esn0
set:
  sweep.block_size: 64
curves:
  - name: "sm-qpsk τ=1"
    receiver: gmp
    set: {sweep.ebn0_db: "-3:0.5:4", link.scheme: sm-qpsk, link.tau: 1}
  - name: "sm-8psk τ=1"
    receiver: gmp
    set: {sweep.ebn0_db: "-3:0.5:4", link.scheme: sm-8psk, link.tau: 1}
  - name: "sm-qpsk τ=0.8"
    receiver: gmp
    set: {sweep.ebn0_db: "-3:0.5:4", link.scheme: sm-qpsk, link.tau: 0.8}
quick: {max_frames: 192, min_frame_errors: 12, stop_below_ber: 0.005}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 3, full_hours: 20}
