"""Solve heat conduction in a section of rectangles, by finite volumes around the mesh's crossings.

`grid` meshes the boxes, `system` assembles and solves steady and periodic states, `reduced` follows a
linear section through time, and `stepped` one that freezes. All is per metre of length.
"""
