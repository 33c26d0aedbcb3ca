format: 1
experiment: sparse-channel
title: The floor with 96 pilots
y: [fer]
set: {link.pilots: 96, sweep.ebn0_db: "8,10,12,16"}
curves:
  - {name: as published, receiver: gamp-mc}
  - {name: damping 0.7, receiver: gamp-mc, set: {receiver.damping: 0.7}}
  - {name: clipping the mean, receiver: gamp-mc, set: {receiver.clip: mean}}
quick: {max_frames: 256, min_frame_errors: 256}
