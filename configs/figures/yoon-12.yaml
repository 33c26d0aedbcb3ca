format: 1
experiment: iq-index
title: "Punctured to rate 1/2"
set:
  sweep.ebn0_db: "4:2:30"
curves:
  - {name: "ofdm, even", receiver: published, set: {link.scheme: ofdm, link.puncturing: even}}
  - {name: "ofdm, parity", receiver: published, set: {link.scheme: ofdm, link.puncturing: parity}}
  - {name: "random, even", receiver: published, set: {link.mapping: random, link.puncturing: even}}
  - name: "random, parity"
    receiver: published
    set: {link.mapping: random, link.puncturing: parity}
  - {name: "proposed, even", receiver: published, set: {link.puncturing: even}}
  - name: "ofdm, even, not interleaved"
    receiver: published
    set: {link.scheme: ofdm, link.puncturing: even, link.ofdm_interleaving: false}
quick: {max_frames: 600000, min_frame_errors: 60, stop_below_ber: 1e-06}
full: {max_frames: 100000000, min_frame_errors: 100, stop_below_ber: 1e-07}
cost: {quick_minutes: 1, full_hours: 0.9}
