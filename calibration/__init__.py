"""Stand profiles and sensor scales."""

from analysis.rotor._profile import Profile
from calibration._profiles import Drift, check_profile, make_profile, use_profile
from calibration._sensor import sensor_scale
from calibration._store import load_profile, profile_names, save_profile

__all__ = [
    "Drift",
    "Profile",
    "check_profile",
    "load_profile",
    "make_profile",
    "profile_names",
    "save_profile",
    "sensor_scale",
    "use_profile",
]
