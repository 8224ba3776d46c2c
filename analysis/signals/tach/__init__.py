"""From a tachometer's samples to the shaft's angle.

`forms` looks at the shape of the signal, and finds the moments at which the mark passes. A signal
with two levels goes to `edges`. A magnetic pickup's pulse has two sides, and `two_sided` chooses
one of them first. An encoder's angle, or a counter that restarts at the mark, goes to `ramps`.

`reference` then chooses one mark where there are several, and `joins` cuts out the turns in which
two blocks of samples were joined. Last, `shaft_angle` numbers the turns, and `marks` checks the
speed against the vibration.
"""
