"""The parts that a stand is built from, and the firmware's files and settings that each brings."""

from typing import Literal, get_args

from msgspec import Struct

from analysis import InputError

Accelerometer = Literal["mpu6050", "adxl345"]
Drive = Literal["dc", "esc"]

CONFIG = "config.h"

# Every other file is the core, which each sketch has.
_OF_PARTS = ("arduino_", "board_", "config_", "i2c_", "motor_", "sensor_")
_OF_ANY_ACCELEROMETER = {
    "config_i2c.h", "i2c_bus.h", "i2c_chip.h", "i2c_reader.c", "i2c_resample.c", "i2c_resample.h",
}  # fmt: skip
_FOR_A_MOTOR = (
    "DUTY_CAP_PERCENT", "START_DUTY_PERCENT", "START_WAIT_MS", "SUPPLY_SENSE", "DEAD_SENSOR_MS",
    "MAX_SWING",
)  # fmt: skip
_FOR_ANY_BOARD = ("SENSORS", "TACHOMETER", "TACH_PIN", "SENSOR_1_PIN", "SENSOR_2_PIN")


class Parts(Struct, frozen=True, kw_only=True):
    accelerometer: Accelerometer | None = None
    """None is a sensor with an analogue output."""
    drive: Drive | None = None
    """None is a DC motor on an Uno, and no motor on any other board."""
    any_board: bool = False

    def __post_init__(self) -> None:
        if self.any_board and self.drive:
            raise InputError(
                "The sketch for any board drives no motor, because its stops could not be tested "
                "on those boards. Leave --drive out and switch the motor yourself, or use an Uno "
                "or a Nano."
            )

    def needs(self, file: str) -> bool:
        return not file.startswith(_OF_PARTS) or file in self._own_files

    @property
    def _own_files(self) -> set[str]:
        if self.any_board:
            files = {"arduino_core.h", "board_arduino.cpp", "config_pins.h", "motor_none.c"}
            analogue, bus = "sensor_analogread.cpp", "i2c_wire.cpp"
        else:
            motor = {"motor_esc.c", "config_esc.h"} if self.drive == "esc" else {"motor_pwm.c"}
            files, analogue, bus = {"board_atmega328p.c", *motor}, "sensor_analog.c", "i2c_twi.c"
        if self.accelerometer is None:
            return files | {analogue}
        return files | _OF_ANY_ACCELEROMETER | {bus, f"sensor_{self.accelerometer}.c"}

    @property
    def defaults(self) -> dict[str, str]:
        """The settings that differ from the files' own. Boards differ in their converter's range."""
        return {"SENSOR_1": '"unknown,counts,1"'} if self.any_board else {}

    def why_unused(self, setting: str) -> str:
        """Return a sentence, or nothing if the setting has an effect with these parts."""
        if setting in ("AXIS", "AXIS_2", "RANGE_G") and not self.accelerometer:
            return "It goes with --accelerometer."
        if setting == "ESC_ZERO_US" and self.drive != "esc":
            return "It goes with --drive esc."
        if setting == "START_DUTY_PERCENT" and self.drive == "esc":
            return "An ESC starts its motor by itself."
        if setting in _FOR_ANY_BOARD and not self.any_board:
            return (
                "It goes with --any-board. On an Uno the pins are fixed, and jumpers say the rest."
            )
        if setting.startswith(("SENSOR_1", "SENSOR_2")) and self.accelerometer:
            return "It is for a sensor with an analogue output."
        if setting in _FOR_A_MOTOR and self.any_board:
            return "The sketch for any board drives no motor."
        return ""


def offered() -> list[Parts]:
    """Return every combination that there is a sketch for."""
    sensors: list[Accelerometer | None] = [None, *get_args(Accelerometer)]
    with_motors = [Parts(accelerometer=s, drive=d) for s in sensors for d in get_args(Drive)]
    return with_motors + [Parts(accelerometer=sensor, any_board=True) for sensor in sensors]
