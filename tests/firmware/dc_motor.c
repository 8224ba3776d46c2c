/* The firmware's image, wired to a motor and a frame that owe nothing to rig/simulator.
 *
 * The motor is a DC machine behind one MOSFET and a diode, with the exact mean current of an L-R
 * chopper. Speeds are shares of the ideal no-load speed. Currents and torques are shares of the
 * stall value. Behind an ESC it is a brushless motor, which has the same circuit while it is driven.
 * dc_motor.py drives this, and says what each field of the plant means. */

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "chip.h"

#define STEP_S 200e-6
#define STEP_CYCLES 3200
#define LOOKS_PER_STEP 10
#define PWM_PERIOD_S 128e-6
#define DIODE_DROP 0.04
#define GUARD_PIN 4
#define PORT_D_INPUTS 0xE4

typedef struct {
    double free_rpm, tau, tau_e, coulomb, viscous, stiction, supply, locked, grip, tau_motor;
    double res_rpm, zeta, ecc, harmonic, other, other_rpm, noise, rest;
    double air, damped;
    double mark, marks, skip_above_rpm, far_chatter, flicker, min_pulse_ms, guard_open, jumpers;
    double t, v, vm, angle, x, xd, duty, peak_rpm, peak_duty, last_on_s, starts;
} plant_t;

static plant_t p;
static chip_t *chip;
static uint8_t input[1 << 16];
static int input_length, input_at, tach_level, was_engaged;
static double seen_s;

plant_t *plant(void)
{
    return &p;
}

static double gauss(void)
{
    return sqrt(-2 * log(1 - drand48())) * cos(2 * M_PI * drand48());
}

chip_t *plant_chip(void)
{
    return chip;
}

static double millivolts(void *bench, int channel, double time_s)
{
    double other = p.other * sin(p.other_rpm * M_PI / 30 * p.t);
    double counts = fmin(1023, fmax(0, floor(p.rest + p.x + p.xd * (time_s - p.t) + other + p.noise * gauss() + 0.5)));
    return ceil(counts * 5000 / 1023);
}

/* The mean current at this duty and back EMF. It may or may not die away between pulses. */
static double current(double duty, double emf)
{
    /* An ESC that switches both ways drives a current backwards too, and so brakes. */
    if (p.damped && duty > 0 && p.supply)
        return duty * p.supply - emf;
    if (duty <= 0 || emf >= p.supply)
        return 0;
    double top = (p.supply - emf) * (1 - exp(-duty * PWM_PERIOD_S / p.tau_e));
    double dying_s = p.tau_e * log(1 + top / (emf + DIODE_DROP));
    if (dying_s >= (1 - duty) * PWM_PERIOD_S)
        return fmax(0, duty * p.supply - (1 - duty) * DIODE_DROP - emf);
    return (p.supply - emf) * duty - (emf + DIODE_DROP) * dying_s / PWM_PERIOD_S;
}

static int tachometer(double turns, double time_s)
{
    double marks = turns * p.marks, part = marks - floor(marks);
    int seen = part < p.mark * p.marks, lit = fmod(time_s * 100, 1) < 0.5;
    if (p.skip_above_rpm && p.v * p.free_rpm > p.skip_above_rpm && (long)floor(marks) & 1)
        seen = 0;
    if (p.far_chatter && part > p.mark + 0.004 && part < p.mark + 0.012)
        seen = 1;
    if (p.flicker)
        seen = lit && (p.flicker == 1 || seen);
    seen_s = seen ? seen_s + STEP_S / LOOKS_PER_STEP : 0;
    return seen && seen_s * 1000 >= p.min_pulse_ms;
}

/* D8 has the tachometer. D9 is low while the motor has its supply. */
static avr_cycle_count_t set_port_b(avr_t *avr, avr_cycle_count_t when, void *param)
{
    chip_hold(chip, 'B', 3, tach_level | (p.supply ? 0 : 2));
    return 0;
}

static double torque_on_rotor(void)
{
    if (!p.grip)
        return current(p.duty, p.vm = p.v);
    double belt = fmax(-p.grip, fmin(p.grip, (p.vm - p.v) * 20));
    p.vm = fmax(0, p.vm + STEP_S / p.tau_motor * (current(p.duty, p.vm) - belt - p.coulomb / 2));
    return belt + p.coulomb / 2;
}

static avr_cycle_count_t step(avr_t *avr, avr_cycle_count_t when, void *param)
{
    int engaged = chip_engaged(chip);
    esc_t *esc = chip_esc(chip);
    esc->supplied = p.supply > 0;
    esc->speed = p.v;
    esc_pass(esc, p.t);
    p.duty = chip_duty(chip) + esc->throttle;
    p.starts += engaged && !was_engaged;
    was_engaged = engaged;
    if (engaged || p.duty)
        p.last_on_s = p.t;
    p.peak_duty = fmax(p.peak_duty, p.duty);

    double torque = torque_on_rotor() - (esc->braking ? p.v : 0);
    if (p.locked)
        p.v = 0;
    else if (p.v > 0 || torque > p.stiction)
        p.v = fmax(0, p.v + STEP_S / p.tau * (torque - p.coulomb - (p.viscous + p.air * p.v) * p.v));
    double hz = p.v * p.free_rpm / 60, w = 2 * M_PI * hz, wn = p.res_rpm * M_PI / 30;
    for (int look = 1, before = tach_level; look <= LOOKS_PER_STEP; look++) {
        double ahead_s = STEP_S * look / LOOKS_PER_STEP;
        int now = tachometer(p.angle + hz * ahead_s, p.t + ahead_s);
        if (now != before && tach_level == before) {
            tach_level = now;
            avr_cycle_timer_register(avr, (look - 0.5) * STEP_CYCLES / LOOKS_PER_STEP, set_port_b, 0);
        }
    }
    p.angle += hz * STEP_S;
    p.t += STEP_S;
    double force = w * w * (p.ecc * cos(2 * M_PI * p.angle) + p.harmonic * cos(4 * M_PI * p.angle));
    p.xd += STEP_S * (force - 2 * p.zeta * wn * p.xd - wn * wn * p.x);
    p.x += STEP_S * p.xd;
    p.peak_rpm = fmax(p.peak_rpm, hz * 60);

    for (int byte = 0; byte < 2 && input_at < input_length; byte++)
        chip_receive(chip, input[input_at++]);
    if (input_at == input_length)
        input_at = input_length = 0;
    return when + STEP_CYCLES;
}

void boot(const char *image, int seed)
{
    if (chip)
        chip_close(chip);
    srand48(seed);
    chip = chip_open(image, millivolts, NULL);
    input_length = input_at = tach_level = was_engaged = seen_s = 0;
    avr_cycle_timer_register(chip_avr(chip), STEP_CYCLES, step, 0);
}

void feed(const uint8_t *data, int length)
{
    if (input_length + length <= (int)sizeof input) {
        memcpy(input + input_length, data, length);
        input_length += length;
    }
}

/* Lets the time pass, and returns how many bytes the stand has sent to `output`. */
int run(int ms, uint8_t *output)
{
    int grounded = (int)p.jumpers | (p.guard_open ? 0 : GUARD_PIN);
    chip_hold(chip, 'D', PORT_D_INPUTS, ~grounded & PORT_D_INPUTS);
    set_port_b(NULL, 0, NULL);
    chip_run_until(chip, chip_avr(chip)->cycle + (avr_cycle_count_t)CYCLES_PER_MS * ms);
    return chip_take(chip, output);
}
