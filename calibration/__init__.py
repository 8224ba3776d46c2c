"""Stand profiles and sensor scales."""

from analysis.rotor.profile import Profile
from calibration.profiles import Drift, check_profile, make_profile, use_profile
from calibration.proving import prove
from calibration.sensor import sensor_scale
from calibration.store import load_profile, profile_names, save_profile

__all__ = [
    "Drift",
    "Profile",
    "check_profile",
    "load_profile",
    "make_profile",
    "profile_names",
    "prove",
    "save_profile",
    "sensor_scale",
    "use_profile",
]
