/*/first:
  ros__parameters:
    word: later file
    flag: true
    limits.turn: 3.0
