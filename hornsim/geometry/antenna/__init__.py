"""A reflector antenna as data: its surfaces, the feed's place, struts, and the shadows that they cast.

The main reflector's focus is the origin, and its beam runs along +z. Lengths are in mm, and angles in degrees.
"""
