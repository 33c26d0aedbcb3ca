format: 1
experiment: sparse-channel
title: The fitted probabilities of the tap states
statistic: states
cost: {quick_minutes: 0.1, full_hours: 0.002}
