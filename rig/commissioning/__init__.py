"""A new stand's first run: test what stops its motor, and measure the firmware's two limits.

checklist   the steps, what each asks of the builder, and what it can find
session     the stand and the builder, as a trial meets them
levels      the live sensor levels and pulses
trials      one function for each step
free_swing  the swing limit, from a frame that is let go at its stop
duty_cap    the last step, with the way up to `full_speed` and, with no tachometer, the `rotor_line`
"""
