# A unicycle, a Nomad 200 and a LABMATE share one door, each through its own driver.
#
# The last two are driven by the bytes that would go down their serial cables, which
# an emulator decodes. Each base brings its own size and limits.
world:
  walls:
    - [0, 0, 14, 0]
    - [14, 0, 14, 8]
    - [14, 8, 0, 8]
    - [0, 8, 0, 0]
    - [7, 0, 7, 3.2]    # the door is 1.6 m wide
    - [7, 4.8, 7, 8]
  pillars: [[3.5, 4, 0.3], [10.5, 4, 0.3]]
timeout: 240
robots:
  - {name: cart, base: unicycle, start: [1.5, 6.5, 0], goals: [[12.5, 1.5], [4, 6.8]]}
  - {name: nomad, base: nomad200, start: [3, 1.5, 0], goals: [[10, 6.8, 1.57]]}
  - {name: labmate, base: labmate, start: [12.5, 6, 3.14], goals: [[1.5, 2.5]]}
