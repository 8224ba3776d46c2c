"""The first stage: what unbalance is there, as found and as left, and how sure is that?

`rotor.estimate` reads the runs of each mounting, and `mounting.py` fits them by the method that
suits the data. The other modules add what one method cannot see: the drift of the gain, an arbor,
a residual check, and the plane over a frame's pivot. `sensors.py` keeps what each sensor showed,
so that the next stage can ask whether the planes explain it.

Nothing here knows a tolerance, and the result, in `values.py`, holds no sentence.
"""
