title: A crossed slot between plates that carry two modes
sweep: [11.5]
blocks:
  slot:
    type: slotted-guide
    section: WR-90
    thickness: 1.27
    length: 20
    slots: {section: {shape: cross, span: 11, arm: 3}, at: [0, 4.5]}
    # The guide runs along the plates, with the slot in their middle.
    at: [4.5, 0]
    angle: 90
    plates: {gap: 18, length: 6, flare: 6, mouth: 24}
ports:
  1: {port: slot.1, deembed: 10}
  2: {port: slot.2, deembed: 10}
