# Six robots work for five minutes among eight stations; those that are idle make way.
version: 1
work:
  duration: 300
  dwell: 3
  stations:
    - [6, 2.6]
    - [10, 2.6]
    - [6, 5]
    - [10, 5]
    - [6, 7.4]
    - [10, 7.4]
    - {at: [1, 5, 3.14], dwell: 6}
    - {at: [15, 5, 0], dwell: 6}
robots:
  - {name: p1, start: [1, 1]}
  - {name: p2, start: [1, 3]}
  - {name: p3, start: [1, 9]}
  - {name: p4, start: [15, 1, 3.14]}
  - {name: p5, start: [15, 3, 3.14]}
  - {name: p6, start: [15, 9, 3.14]}
  # It has no work, and stands in an aisle that takes one robot at a time.
  - {name: spare, start: [8, 5], goals: []}
world:
  walls:
    # The hall
    - [0, 0, 16, 0]
    - [16, 0, 16, 10]
    - [16, 10, 0, 10]
    - [0, 10, 0, 0]
    # Four racks
    - [4, 0.8, 12, 0.8]
    - [12, 0.8, 12, 2]
    - [12, 2, 4, 2]
    - [4, 2, 4, 0.8]
    - [4, 3.2, 12, 3.2]
    - [12, 3.2, 12, 4.4]
    - [12, 4.4, 4, 4.4]
    - [4, 4.4, 4, 3.2]
    - [4, 5.6, 12, 5.6]
    - [12, 5.6, 12, 6.8]
    - [12, 6.8, 4, 6.8]
    - [4, 6.8, 4, 5.6]
    - [4, 8, 12, 8]
    - [12, 8, 12, 9.2]
    - [12, 9.2, 4, 9.2]
    - [4, 9.2, 4, 8]
