title: The meander antenna with its parallel plates and horn, 33.5 to 35.1 GHz
# After Classen (2009), Fig. 6.2 and section 6.2: the slots of meander.yaml feed two plates that
# open into a horn. The thesis gives the guide, the slots, the band and the number of pairs, and no
# size of the plates or the horn.

parameters:
  pairs: 30          # in a module
  modules: 1         # the whole antenna has 3; our choice: they are fed in series
  a: 7.1
  b: 3.55
  pitch: 4.2         # our choice: from run to run, below half a wavelength
  spacing: 3.2       # our choice: within a pair; their echoes nearly cancel
  run: 22.1          # our choice: puts broadside, where all echoes add up, just below the band
  thickness: 0.4     # our choice: of the slotted wall
  gap: 7.1           # our choice: as wide as the guide, so the plates carry one mode with E along y
  plates: 10         # our choice: their height, a little over a wavelength
  flare: 30          # our choice
  mouth: 24          # our choice: 2.7 wavelengths
  runs: pairs*modules

sweep: {start: 33.5, stop: 35.1, points: 41}

sections:
  guide: {shape: rect, width: a, height: b}
  slot: {shape: cross, span: 3.432, arm: 0.5}

blocks:
  antenna:
    type: slotted-guide
    section: guide
    wall: right
    thickness: thickness
    length: run
    plates: {gap: gap, length: plates, flare: flare, mouth: mouth}
    slots:
      - {section: slot, at: [-spacing/2, 0], angle: 45}
      - {section: slot, at: [spacing/2, 0], angle: 45}
    guides:
      # Every second run is turned round, since the wave comes back along it.
      run: {repeat: runs, at: [0, (i - (runs + 1)/2)*pitch], angle: 180*(i - 1)}
  turn:
    type: bend
    repeat: runs - 1
    chained: false
    section: guide
    plane: E
    radius: pitch/2
    angle: 180*(-1)^i

connections:
  - {repeat: runs - 1, chain: [antenna.run.$i.2, turn.$i, antenna.run.$(i + 1).1]}

ports:
  in: antenna.run.1.1
  out: antenna.run.$runs.2

# The beam scans in the y-z plane; the horn narrows it across that.
far_field: {theta: {start: -90, stop: 90, step: 0.25}, phi: 90}

specifications:
  - {return_loss: in, above: 15}
