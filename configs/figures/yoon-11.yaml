format: 1
experiment: iq-index
title: "Rate 1/3 and uncoded"
set:
  sweep.ebn0_db: "2:2:24"
curves:
  - name: uncoded ofdm
    experiment: iq-index-uncoded
    receiver: ml
    set: {link.scheme: ofdm, sweep.ebn0_db: "0:1:6,8:2:16", sweep.min_frame_errors: 16384, sweep.max_frames: 16384}
  - name: uncoded iq-im
    experiment: iq-index-uncoded
    receiver: ml
    set: {link.scheme: iq-im, sweep.ebn0_db: "0:1:6,8:2:16", sweep.min_frame_errors: 16384, sweep.max_frames: 16384}
  - {name: ofdm, receiver: published, set: {link.scheme: ofdm}}
  - {name: random mapping, receiver: published, set: {link.mapping: random}}
  - {name: proposed mapping, receiver: published}
  - {name: "ofdm, not interleaved", receiver: published, set: {link.scheme: ofdm, link.ofdm_interleaving: false}}
quick: {max_frames: 600000, min_frame_errors: 60, stop_below_ber: 1e-06}
full: {max_frames: 1000000000, min_frame_errors: 100, stop_below_ber: 1e-09}
cost: {quick_minutes: 0.6, full_hours: 15}
