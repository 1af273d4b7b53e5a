/r1/first:
  ros__parameters:
    word: earlier file
    count: 3
    limits:
      speed: 1
      turn: 2.0
/**:
  ros__parameters:
    word: all
    count: 2
    limits.speed: 0.75
    another_nodes: true
r1:
  second:
    ros__parameters:
      words: [p, q]
/**/first:
  ros__parameters:
    flags: [false, true]
    counts: [4, 5]
    numbers: [1.5, 2.5]
    words: []
    fixed: "12"
/r2/*:
  ros__parameters:
    flag: true
second:
  ros__parameters:
    flag: true
