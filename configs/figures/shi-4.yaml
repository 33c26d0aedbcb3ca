format: 1
experiment: phase-noise
title: OFDM-IM and BPSK at 0.55 bits a symbol
paper_axis: true
set:
  sweep.block_size: 16
curves:
  - name: "(4,4,1) known-phase"
    receiver: known-phase
    set: {sweep.ebn0_db: "4:0.25:12", link.subcarrier_interleaving: true}
  - name: "(4,4,1) gamp-wiener 0.5°"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "4.5:0.25:12", link.phase.sigma_deg: 0.5}
  - name: "(4,4,1) gamp-dct 0.5°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "4.5:0.25:12", link.phase.sigma_deg: 0.5}
  - {name: "(4,4,1) gamp-wiener 3°", receiver: gamp-wiener, set: {sweep.ebn0_db: "4.75:0.25:12"}}
  - {name: "(4,4,1) gamp-dct 3°", receiver: gamp-dct, set: {sweep.ebn0_db: "4.75:0.25:12"}}
  - name: "(2,4,2) known-phase"
    receiver: known-phase
    set: {sweep.ebn0_db: "4.75:0.25:12", link.index: [2, 4, 2], link.subcarrier_interleaving: true}
  - name: "(2,4,2) gamp-wiener 0.5°"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "5.25:0.25:12", link.index: [2, 4, 2], link.phase.sigma_deg: 0.5}
  - name: "(2,4,2) gamp-dct 0.5°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "5.25:0.25:12", link.index: [2, 4, 2], link.phase.sigma_deg: 0.5}
  - name: "(2,4,2) gamp-wiener 3°"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "5.5:0.25:12", link.index: [2, 4, 2]}
  - name: "(2,4,2) gamp-dct 3°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "5.5:0.25:12", link.index: [2, 4, 2]}
  - name: BPSK known-phase
    receiver: known-phase
    set: {sweep.ebn0_db: "5:0.25:12", link.index: [2, 1, 1]}
  - name: "BPSK gamp-wiener 0.5°"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "5:0.25:12", link.index: [2, 1, 1], link.phase.sigma_deg: 0.5}
  - name: "BPSK gamp-dct 0.5°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "5:0.25:12", link.index: [2, 1, 1], link.phase.sigma_deg: 0.5}
  - name: "BPSK gamp-wiener 3°"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "5.25:0.25:12", link.index: [2, 1, 1]}
  - name: "BPSK gamp-dct 3°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "5.25:0.25:12", link.index: [2, 1, 1]}
  - {name: "(4,4,1) known-phase, not interleaved", receiver: known-phase, set: {sweep.ebn0_db: "4:0.25:12"}}
  - name: "(4,4,1) gamp-wiener 3°, far end tied"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "4.75:0.25:12", receiver.far_end: tied}
quick: {max_frames: 160, min_frame_errors: 16, stop_below_ber: 0.003}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 1, full_hours: 8}
