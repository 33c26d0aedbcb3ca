format: 1
experiment: ftn-mimo
title: More frames for the close calls of Figures 3 to 9
set:
  sweep.block_size: 128
  sweep.ebn0_db: "-2.5,-2"
curves:
  - name: "τ=1"
    receiver: gmp
    set: {link.tau: 1, sweep.ebn0_db: "-2.5,-2.25,-2", sweep.max_frames: 6144}
  - {name: "stmim-2-2 τ=0.875", receiver: gmp, set: {link.tau: 0.875, sweep.ebn0_db: "-2.75,-2.5"}}
  - name: "τ=0.8"
    receiver: gmp
    set: {link.tau: 0.8, sweep.ebn0_db: "-2,-1.75", sweep.max_frames: 6144}
  - {name: "mimo τ=1", receiver: gmp, set: {link.scheme: mimo, link.tau: 1, sweep.ebn0_db: "-3,-2.5"}}
  - {name: "stmim-4-4 τ=0.9", receiver: gmp, set: {link.scheme: stmim-4-4, link.tau: 0.9}}
  - name: "stmim-4-8 τ=1"
    receiver: gmp
    set: {link.scheme: stmim-4-8, link.tau: 1, sweep.ebn0_db: "-2,-1.5"}
  - {name: "sm-8psk τ=1", receiver: gmp, set: {link.scheme: sm-8psk, link.tau: 1}}
  - name: "sm-qpsk τ=1"
    receiver: gmp
    set: {link.scheme: sm-qpsk, link.tau: 1, sweep.ebn0_db: "-3,-2.5"}
  - {name: "sm-qpsk τ=0.8", receiver: gmp, set: {link.scheme: sm-qpsk, link.tau: 0.8}}
  - name: "β=0.2"
    receiver: gmp
    set: {link.scheme: stmim-4-4, link.tau: 0.9, link.roll_off: 0.2, sweep.ebn0_db: "-2,-1.5"}
  - name: "1 on each side"
    receiver: gmp
    set: {link.scheme: stmim-4-4, link.tau: 0.8, receiver.pulse_taps: 1}
  - name: "5 on each side"
    receiver: gmp
    set: {link.scheme: stmim-4-4, link.tau: 0.8, receiver.pulse_taps: 5}
  - name: "1 on each side, β=0.2"
    receiver: gmp
    set:
      sweep.ebn0_db: "-2:0.5:4"
      sweep.max_frames: 256
      sweep.min_frame_errors: 20
      sweep.stop_below_ber: 0.02
      link.scheme: stmim-4-4
      link.roll_off: 0.2
      receiver.pulse_taps: 1
  - name: "5 on each side, β=0.2"
    receiver: gmp
    set:
      sweep.ebn0_db: "-2:0.5:4"
      sweep.max_frames: 256
      sweep.min_frame_errors: 20
      sweep.stop_below_ber: 0.02
      link.scheme: stmim-4-4
      link.roll_off: 0.2
      receiver.pulse_taps: 5
quick: {max_frames: 1536, min_frame_errors: 150}
