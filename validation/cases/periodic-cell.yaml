title: One open guide of an infinite square array
parameters: {pitch: 17, frequency: 10, theta: 0}
sweep: frequency
blocks:
  air:
    type: radiator
    periodic: {width: pitch, height: pitch, theta: theta}
    apertures:
      mouth: {section: {shape: rect, width: 16, height: 6}}
ports:
  1: air.mouth
