title: A screw in the middle of the broad wall
sweep: {start: 8.2, stop: 12.4, points: 201}
blocks:
  screw: {type: post, section: WR-90, diameter: 3, depth: 5, length: 20}
ports: {1: {port: screw.1, deembed: 10}, 2: {port: screw.2, deembed: 10}}
