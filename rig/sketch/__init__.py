"""The firmware as a sketch for the Arduino IDE."""
