format: 1
experiment: phase-noise
title: More frames for the close calls and the floors of Figures 4 to 10
paper_axis: true
set:
  sweep.block_size: 64
curves:
  - name: BPSK known-phase
    receiver: known-phase
    set: {sweep.ebn0_db: "5.25:0.25:7", link.index: [2, 1, 1]}
  - name: "BPSK gamp-wiener 0.5°"
    receiver: gamp-wiener
    set: {sweep.ebn0_db: "5.25:0.25:7", link.index: [2, 1, 1], link.phase.sigma_deg: 0.5}
  - name: "(4,4,3) gamp-dct 3°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "6.75:0.25:9", link.index: [4, 4, 3], sweep.max_frames: 6400}
  - name: "(4,4,3) gamp-dct 3° interleaved"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "6.5:0.25:9", link.index: [4, 4, 3], sweep.max_frames: 6400, link.subcarrier_interleaving: true}
  - name: "(4,4,3) bpmf-p 3°"
    receiver: bpmf-p
    set: {sweep.ebn0_db: "8,9,10,12", link.index: [4, 4, 3], sweep.stop_below_ber: 1e-9}
  - name: "(4,4,3) vi 3°"
    receiver: vi
    set: {sweep.ebn0_db: "7,8,10", link.index: [4, 4, 3], sweep.stop_below_ber: 1e-9}
  - name: "BPSK gamp-dct 3°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "5.5:0.25:7", link.index: [2, 1, 1], sweep.stop_below_ber: 1e-3, sweep.max_frames: 3200}
  - name: "BPSK gamp-dct 3° impaired"
    receiver: gamp-dct
    set:
      sweep.ebn0_db: "5.75:0.25:7"
      sweep.stop_below_ber: 1e-3
      sweep.max_frames: 3200
      link.index: [2, 1, 1]
      link.phase.offset: 0.1
      link.channel.error_variance: 0.01
quick: {max_frames: 12800, min_frame_errors: 40, stop_below_ber: 1e-4}
