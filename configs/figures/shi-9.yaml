format: 1
experiment: phase-noise
title: Frequency offset 0.1 and channel error 0.01
paper_axis: true
set:
  sweep.block_size: 16
curves:
  - {name: "(4,4,1) gamp-dct 3°", receiver: gamp-dct, set: {sweep.ebn0_db: "4.75:0.25:12"}}
  - name: "BPSK gamp-dct 3°"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "5.25:0.25:12", link.index: [2, 1, 1]}
  - name: "(4,4,1) gamp-dct 3° impaired"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "5:0.25:12", link.phase.offset: 0.1, link.channel.error_variance: 0.01}
  - name: "BPSK gamp-dct 3° impaired"
    receiver: gamp-dct
    set: {sweep.ebn0_db: "5.5:0.25:12", link.index: [2, 1, 1], link.phase.offset: 0.1, link.channel.error_variance: 0.01}
  - name: "(4,4,1) ekf 3° impaired"
    receiver: ekf
    set: {sweep.ebn0_db: "5:0.25:12", link.phase.offset: 0.1, link.channel.error_variance: 0.01}
  - name: "(4,4,1) vi 3° impaired"
    receiver: vi
    set: {sweep.ebn0_db: "5:0.25:12", link.phase.offset: 0.1, link.channel.error_variance: 0.01}
quick: {max_frames: 160, min_frame_errors: 16, stop_below_ber: 0.003}
full: {max_frames: 50000, min_frame_errors: 100, stop_below_ber: 1e-05}
cost: {quick_minutes: 0.6, full_hours: 4}
