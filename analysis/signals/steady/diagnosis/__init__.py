"""Is this unbalance at all? What balancing can do for the vibration of one steady record.

Unbalance shakes a machine once per turn, and at no other frequency. So `levels` parts each sensor's
spectrum into what comes once per turn and what would stay after perfect balancing, and `zones`
rates both levels.

Much of what stays may be no fault of the machine: a sensor's noise, hum in its cable, or a floor that
trembles. `tones` therefore keeps only the steady lines of the spectrum, and `causes` names the fault
that each of them suggests. `verdict` compares those lines with the once-per-turn vibration, and
`words` writes the warning.
"""
