title: An open guide, radiating into a metal-walled cell
parameters: {pitch: 17, frequency: 10}
sweep: frequency
blocks:
  air:
    type: radiator
    into: {shape: rect, width: pitch, height: pitch}
    apertures:
      mouth: {section: {shape: rect, width: 16, height: 6}}
ports:
  1: air.mouth
