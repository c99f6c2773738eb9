title: A square array of the open guides of periodic-cell.yaml
parameters: {pitch: 17, frequency: 10, side: 5, middle: (side - 1)/2}
sweep: frequency
blocks:
  air:
    type: radiator
    apertures:
      mouth:
        repeat: side^2
        section: {shape: rect, width: 16, height: 6}
        at: ["(mod(i - 1, side) - middle)*pitch", (floor((i - 1)/side) - middle)*pitch]
ports:
  feed: {repeat: side^2, port: air.mouth.$i}
