# Needs gcc-avr and avr-libc; `flash` needs avrdude too.
BUILD ?= build
CONFIG ?=
# A Nano with the old boot loader takes 57600.
FLASH_BAUD ?= 115200

# The core has no registers in it. One file of each kind joins it to the hardware.
BOARD := atmega328p
# analog, mpu6050 or adxl345
SENSOR := analog
# pwm or esc
MOTOR := pwm
CORE := $(filter-out board_% sensor_% motor_% i2c_%,$(wildcard *.c))
PARTS := board_$(BOARD).c sensor_$(SENSOR).c motor_$(MOTOR).c
ifneq ($(SENSOR),analog)
PARTS += $(wildcard i2c_*.c)
endif

FLAGS := -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu11 -Os -flto -Wall -Wextra -Werror

.PHONY: all flash

# Always afresh, so that an image never holds an earlier CONFIG's limits.
all:
	@command -v avr-gcc >/dev/null || { echo "Install gcc-avr and avr-libc first." >&2; exit 1; }
	@mkdir -p $(BUILD)
	avr-gcc $(FLAGS) $(CONFIG) -o $(BUILD)/rotorbal.elf $(CORE) $(PARTS) -lm
	avr-objcopy -O ihex -j .text -j .data $(BUILD)/rotorbal.elf $(BUILD)/rotorbal.hex
	avr-size $(BUILD)/rotorbal.elf

flash: all
	$(if $(PORT),,$(error Name the board's port, as in: make flash PORT=/dev/ttyACM0))
	avrdude -p atmega328p -c arduino -P $(PORT) -b $(FLASH_BAUD) -D -U flash:w:$(BUILD)/rotorbal.hex:i
