# A world given as exact shapes, where a grid would round them. With none it is
# an open plane.

std_msgs/Header header
Wall[] walls
Pillar[] pillars
