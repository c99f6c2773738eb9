parameters: {thickness: 1}
circuits:
  cell:
    parameters: {size: 7}
    sections: {hole: {shape: circle, diameter: size}}
    blocks:
      plate: {type: iris, section: WR-90, opening: hole, thickness: thickness}
      run: {type: line, section: WR-90, length: 15}
    connections: [[plate, run]]
    ports: {1: plate.1, 2: run.2}
blocks:
  a: {type: cell}
ports: {1: a.1, 2: a.2}
