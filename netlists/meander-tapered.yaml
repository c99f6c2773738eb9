# Made by: crossslot synthesize meander --taper taylor:26 --side-lobes 23
title: Meander antenna of 30 pairs of crossed slots, with a 26 dB Taylor taper

parameters:
  run: 22.1
  pitch: 4.2
  spacing: 3.5
  arm: 0.5
  thickness: 0.4
  gap: 7.1
  plates: 10
  flare: 30
  mouth: 24
  # The span of each pair's crosses, which sets its amplitude
  s1: 3.34
  s2: 3.435
  s3: 3.508
  s4: 3.581
  s5: 3.658
  s6: 3.737
  s7: 3.813
  s8: 3.883
  s9: 3.945
  s10: 3.999
  s11: 4.044
  s12: 4.081
  s13: 4.109
  s14: 4.131
  s15: 4.148
  s16: 4.162
  s17: 4.175
  s18: 4.188
  s19: 4.201
  s20: 4.213
  s21: 4.221
  s22: 4.224
  s23: 4.22
  s24: 4.211
  s25: 4.194
  s26: 4.172
  s27: 4.147
  s28: 4.123
  s29: 4.096
  s30: 4.044
  # How far each turn is moved outwards, which sets the next pair's phase
  t1: 0.197
  t2: 0.168
  t3: 0.155
  t4: 0.146
  t5: 0.135
  t6: 0.117
  t7: 0.095
  t8: 0.071
  t9: 0.047
  t10: 0.025
  t11: 0.008
  t12: -0.005
  t13: -0.015
  t14: -0.024
  t15: -0.034
  t16: -0.046
  t17: -0.06
  t18: -0.073
  t19: -0.082
  t20: -0.083
  t21: -0.076
  t22: -0.064
  t23: -0.047
  t24: -0.023
  t25: 0.006
  t26: 0.031
  t27: 0.037
  t28: 0.014
  t29: -0.036

sweep: {start: 33.5, stop: 35.1, points: 5}
accuracy: 0.02

sections:
  guide: {shape: rect, width: 7.1, height: 3.55}

circuits:
  loop:
    parameters: {reach: 1, angle: 180}
    blocks:
      away: {type: line, section: guide, length: reach}
      bend: {type: bend, section: guide, plane: E, radius: pitch/2, angle: angle}
      back: {type: line, section: guide, length: reach}
    connections:
      - [away, bend, back]
    ports: {1: away.1, 2: back.2}

blocks:
  antenna:
    type: slotted-guide
    section: guide
    wall: right
    thickness: thickness
    length: gap
    plates: {gap: gap, length: plates, flare: flare, mouth: mouth}
    guides:
      run:
        repeat: 30
        at: [0, (i - 15.5)*pitch]
        angle: 180*(i - 1)   # the wave comes back along every second run
        slots:
          repeat: 2
          index: k
          section: {shape: cross, span: "pick(i, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, s12, s13, s14, s15, s16, s17, s18, s19, s20, s21, s22, s23, s24, s25, s26, s27, s28, s29, s30)", arm: arm}
          at: [(k - 1.5)*spacing, 0]
          angle: 45
  turn:
    type: loop
    repeat: 29
    chained: false
    reach: (run - gap)/2 + pick(i, t1, t2, t3, t4, t5, t6, t7, t8, t9, t10, t11, t12, t13, t14, t15, t16, t17, t18, t19, t20, t21, t22, t23, t24, t25, t26, t27, t28, t29)
    angle: 180*(-1)^i

connections:
  - {repeat: 29, chain: [antenna.run.$i.2, turn.$i, antenna.run.$(i + 1).1]}

ports: {in: antenna.run.1.1, out: antenna.run.30.2}

far_field: {theta: {start: -90, stop: 90, step: 0.25}, phi: 90}

specifications:
  - {name: side lobes, side_lobe_level: in, below: -23, from: 34.3, to: 34.3}
  - {name: left for the load, isolation: [in, out], above: 10, from: 34.3, to: 34.3}
