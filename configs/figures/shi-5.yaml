format: 1
experiment: phase-noise
title: OFDM-IM and QPSK at 1.1 bits a symbol
paper_axis: true
set:
  sweep.block_size: 16
curves:
  - name: "(4,4,3) known-phase"
    receiver: known-phase
    set: {sweep.ebn0_db: "5.5:0.25:12", link.index: [4, 4, 3]}
  - name: "(4,4,3) gamp-wiener 0.5°"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "5.5:0.25:12", link.index: [4, 4, 3], link.phase.sigma_deg: 0.5}
  - name: "(4,4,3) gamp-dct 0.5°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "5.5:0.25:12", link.index: [4, 4, 3], link.phase.sigma_deg: 0.5}
  - name: "(4,4,3) gamp-wiener 3°"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "6:0.25:12", link.index: [4, 4, 3]}
  - name: "(4,4,3) gamp-dct 3°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "6:0.25:12", link.index: [4, 4, 3]}
  - name: QPSK known-phase
    receiver: known-phase
    set: {sweep.ebn0_db: "5:0.25:12", link.index: [4, 1, 1]}
  - name: "QPSK gamp-wiener 0.5°"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "5:0.25:12", link.index: [4, 1, 1], link.phase.sigma_deg: 0.5}
  - name: "QPSK gamp-dct 0.5°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "5:0.25:12", link.index: [4, 1, 1], link.phase.sigma_deg: 0.5}
  - name: "QPSK gamp-wiener 3°"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "5.5:0.25:12", link.index: [4, 1, 1]}
  - name: "QPSK gamp-dct 3°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "5.5:0.25:12", link.index: [4, 1, 1]}
  - name: "(4,4,3) gamp-dct 3° interleaved"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "6:0.25:12", link.index: [4, 4, 3], link.subcarrier_interleaving: true}
quick: {max_frames: 160, min_frame_errors: 16, stop_below_ber: 0.003}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 1, full_hours: 9}
