title: A ridge in WR-90 that rises in two steps and ends
sweep: [8.5, 10.0, 11.5]
sections:
  low: {shape: ridge, width: 22.86, height: 10.16, ridge_width: 2, gap: 7.16}
  high: {shape: ridge, width: 22.86, height: 10.16, ridge_width: 2, gap: 4.16}
blocks:
  up: {type: step, from: WR-90, to: low}
  first: {type: line, section: low, length: 4}
  higher: {type: step, from: low, to: high}
  second: {type: line, section: high, length: 3}
  down: {type: step, from: high, to: WR-90}
connections: [[up, first, higher, second, down]]
ports:
  1: up.1
  2: down.2
