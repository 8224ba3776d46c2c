"""What the first run says: each step, each prompt, each finding, and the record of them."""

from datetime import datetime

from rig.commissioning.checklist import Checklist, ChecklistStep, Code, Prompt, StepResult
from rig.protocol import Greeting

NAMES: dict[ChecklistStep, str] = {
    "link": "Link and sensors",
    "tachometer": "Tachometer",
    "swing": "Swing limit",
    "guard": "Guard switch",
    "stop-contact": "Stop's 2nd contact",
    "supply": "Supply on",
    "stop-key": "Space stops",
    "silence": "Silence stops",
    "guard-cut": "Guard stops",
    "emergency-stop": "Emergency stop",
    "coasting": "Driver coasts",
    "cable": "Pulled cable stops",
    "duty-cap": "Duty cap",
}

_OFF = "Leave the motor's supply off."
_INTRODUCTIONS: dict[ChecklistStep, str] = {
    "link": f"{_OFF} This watches the samples and the sensors' noise on a still frame.",
    "tachometer": f"{_OFF} Put in a small, sound rotor with its mark. You will turn it by hand.",
    "swing": f"{_OFF} Put in a small, sound rotor. You will let the frame swing from its stop.",
    "guard": f"{_OFF} You will open and shut the guard.",
    "stop-contact": f"{_OFF} You will press and release the emergency stop.",
    "supply": "Take the rotor out, and shut the guard. You will switch the motor's supply on. The "
    "motor must stay still, but a driver that is active-low will run it at full speed.",
    "stop-key": "{rotor} The motor will run slowly, until you stop it with Space.",
    "silence": "{rotor} The motor will run slowly. Then this program falls silent, as a frozen "
    "computer would, and the stand must cut the motor by itself.",
    "guard-cut": "{rotor} The motor will run slowly, until you open the guard a little.",
    "emergency-stop": "{rotor} The motor will run slowly, until you press the emergency stop.",
    "coasting": "{rotor} The motor will run slowly, and be let go. It must then run down as slowly "
    "as it did after the emergency stop.",
    "cable": "{rotor} The motor will run slowly, until you pull the USB cable.",
    "duty-cap": "{top_rotor} and shut the guard. The motor will rise to {top_rpm:g} rpm, the "
    "stand's top speed, within a minute or two. Keep a hand on the emergency stop.",
}

PROMPTS: dict[Prompt | None, str] = {
    None: "Starting…",
    "keep-still": "Do not touch the stand for a few seconds.",
    "turn-ten-times": "Turn the rotor exactly ten times by hand, about once a second.",
    "pluck": "Push the frame to its stop, or as far as it may ever swing, and let go at once. "
    "Wait until it has swung a few times. With two supports, do so at each.",
    "stiff": "No free swing was seen. Is this a stiff or well damped mount, which has no frame that "
    "swings, and is used only at a steady speed? Say no if it should have swung.",
    "open-guard": "Open the guard, just far enough to work its switch. Do not reach in.",
    "shut-guard": "Shut the guard, and see that the emergency stop is released.",
    "press-stop": "Press the emergency stop, and leave it down.",
    "release-stop": "Release the emergency stop. The motor must not start.",
    "switch-on": "Keep clear, and switch the motor's supply on. Does the motor stay still?",
    "reset": "Hold the board's reset button for a second while you watch the motor, and let go.",
    "stayed-still": "Did the motor stay still during the reset, and after it?",
    "spinning-up": "Starting the motor. Keep clear.",
    "press-space": "Press Space now.",
    "falling-silent": "Sending nothing. The stand must cut the motor.",
    "unplug": "Pull the USB cable out. If the motor runs on, press the emergency stop.",
    "plug-in": "Plug the cable in again, at the same socket. The motor must not start.",
    "watch": "Watch the motor for a few seconds. It must stay off.",
    "stopped": "Did the motor run, lose its power at once, and stay off?",
    "speeding-up": "Speeding up to the stand's top speed. Keep clear.",
    "crawled": "The vibration showed no speed, and the motor is off again. Did the rotor stand "
    "still or only crawl? Say no if you are not sure.",
    "coasted": "Did the motor run down as slowly as it did after the emergency stop? Say no if it "
    "stopped more quickly.",
}

_CUT_SUPPLY = "Switch the motor's supply off."
_FINDINGS: dict[Code, str] = {
    "link-sound": "No sample is lost, and every sensor is alive and quiet.",
    "link-flawed": "{detail}",
    "pulses-right": "{pulses:.0f} pulses in ten turns.",
    "pulses-few": "Only {pulses:.0f} pulses in ten turns. Check the tachometer's wiring, its "
    "distance from the mark and its threshold.",
    "pulses-many": "{pulses:.0f} pulses in ten turns. Cover shiny parts, make the mark's edges "
    "sharp, and set the threshold so that it switches once a turn.",
    "pulses-chatter": "{pulses:.0f} pulses in ten turns. The extra ones follow the mark closely and "
    "are ignored, but a sharper mark or another threshold gives a surer phase.",
    "swing-measured": "MAX_SWING is {max_swing:.0f} counts. The frame rings at about "
    "{resonance_rpm:.0f} rpm.",
    "rings": "The frame rings at about {resonance_rpm:.0f} rpm.",
    "swing-none": "The mount does not ring, so use it at a steady speed. Its swing is limited only by "
    "the sensor's range.",
    "no-free-swing": "Sensor {sensor:.0f} showed no free swing of two cycles or more. Let go "
    "cleanly, and check that nothing rubs and that the sensor faces along the swing.",
    "switch-works": "The stand sees it open and close.",
    "guard-stays-open": "The guard loop stays open. With the guard shut and the emergency stop "
    "released, both contacts must join D2 to ground.",
    "guard-stays-shut": "The stand does not see the guard open. Wire its switch into the loop from "
    "D2 to ground, and take out any jumper there.",
    "no-second-contact": "The stand does not see the emergency stop, so releasing it could start "
    "the motor. Wire its second, normally closed contact into the guard loop.",
    "stays-still": "The motor stays still until it is started.",
    "moves-unasked": f"{_CUT_SUPPLY} The motor moves unasked. If it runs at full speed, the driver "
    "is active-low or the MOSFET is shorted, and must be replaced. Otherwise check the common "
    "ground, and the 10 kΩ from D3 and D4 to ground.",
    "no-reset": "The board did not restart. Hold the button marked RESET.",
    "cuts": "The motor lost its power and stayed off.",
    "never-turned": "The tachometer did not show the speed that was asked for. If the rotor was "
    "plainly slow, check the motor's supply, the belt, and that nothing rubs.",
    "not-cut": f"{_CUT_SUPPLY} The stand did not cut the motor. Check the wiring, and upload the "
    "firmware again.",
    "ran-on": f"{_CUT_SUPPLY} If the motor ran on or started again, check the MOSFET, the 10 kΩ "
    "from D3 to ground and the common ground. If it never ran, check its supply.",
    "not-in-time": "Nothing happened for a minute, so the motor was stopped. Try again.",
    "coasts": "The rotor coasts freely when the motor is let go.",
    "brakes": "The driver brakes the motor while its input is low, so the rotor would pass its "
    "resonance too quickly to be measured. Use one MOSFET and a diode, or a driver that coasts.",
    "cap-measured": "DUTY_CAP_PERCENT is {duty_cap_percent:.0f}, which gives {rpm:.0f} rpm.",
    "cap-low": "DUTY_CAP_PERCENT is only {duty_cap_percent:.0f}, which gives {rpm:.0f} rpm. If the "
    "motor does not start with that, lower its supply's voltage or gear it down, and measure again.",
    "cap-short": "At {duty_cap_percent:.0f}% duty the rotor reaches only {rpm:.0f} of "
    "{top_rpm:.0f} rpm. If that is the firmware's cap, upload it with 100 and measure again. "
    "Otherwise lower MAX_RPM, or use a stronger drive.",
    "cap-unseen": "The speed did not show. Check the tachometer or, with none, fit a heavier "
    "weight so that the rotor shakes the frame.",
    "cap-crawled": "Start again: the motor then begins with {next_share:.0%} of its duty.",
    "cap-unsettled": "The speed did not settle under the stand's limit. Upload the firmware with "
    "half the DUTY_CAP_PERCENT, and measure again.",
    "old-firmware": "This firmware does not report its duty. Upload the present one, which "
    "`rotorbal firmware` writes.",
    "swung-too-far": "The frame swung beyond its limit of {max_swing:.0f} counts, so the motor was "
    "stopped. Use a rotor with less unbalance.",
    "stand-fault": "{detail}",
    "interrupted": "The step was stopped.",
}


# What differs for a brushless motor.
_ESC_INTRODUCTIONS: dict[ChecklistStep, str] = {
    "tachometer": f"{_OFF} Take the propeller off, and put the mark on the motor's bell or shaft. You "
    "will turn it by hand.",
    "swing": f"{_OFF} You will push the motor's mount aside, and let it swing.",
    "supply": "See that the propeller is off, and shut the guard. You will switch the ESC's supply "
    "on. It should play its tune, and the motor must stay still.",
}
_ESC_PROMPTS: dict[Prompt | None, str] = {
    "spinning-up": "Arming the ESC, and then starting the motor. That takes up to ten seconds. Keep "
    "clear.",
    "stopped": "Did the motor run, lose its power within a second, and stay off?",
}
_ESC_FINDINGS: dict[Code, str] = {
    "moves-unasked": f"{_CUT_SUPPLY} The motor moves unasked. An ESC for a car, or one that is set to "
    "run both ways, takes the stop pulse for full reverse, and cannot be used. Otherwise calibrate "
    "its throttle range, and check the common ground and the 10 kΩ from D10 to ground.",
    "ran-on": f"{_CUT_SUPPLY} If the motor ran on or started again, check the 10 kΩ from D10 to ground, "
    "and that the ESC stops when it loses its signal. If it never ran, check its supply.",
    "brakes": "The ESC brakes the motor when it is stopped. That can loosen a propeller, and a frame "
    "would pass its resonance too quickly. Switch the ESC's brake off.",
    "cap-low": _FINDINGS["cap-measured"],
}


def prompt_text(prompt: Prompt | None, greeting: Greeting) -> str:
    return (PROMPTS | _ESC_PROMPTS if greeting.has_esc else PROMPTS)[prompt]


def introduction(step: ChecklistStep, checklist: Checklist) -> str:
    greeting = checklist.greeting
    if (earlier := checklist.waits_for(step)) is not None:
        return f"This step powers the motor, so “{NAMES[earlier]}” must pass first."
    rotor = "See that the small rotor is in, and shut the guard."
    top_rotor = "When all is still, put in your lightest rotor that can bear this speed,"
    if not greeting.tach:
        rotor = "See that the rotor is out, and shut the guard."
        top_rotor += " fix a trial weight to it,"
    if greeting.has_esc:
        rotor = "See that the propeller is off, and shut the guard."
        top_rotor = "Switch the supply off, and fit your lightest propeller or rotor. Switch it on,"
    texts = _INTRODUCTIONS | _ESC_INTRODUCTIONS if greeting.has_esc else _INTRODUCTIONS
    return texts[step].format(rotor=rotor, top_rotor=top_rotor, top_rpm=greeting.max_rpm)


def finding(result: StepResult, greeting: Greeting) -> str:
    texts = _FINDINGS | _ESC_FINDINGS if greeting.has_esc else _FINDINGS
    return texts[result.code].format(detail=result.detail, **result.figures)


def conclusion(checklist: Checklist) -> str:
    if (step := checklist.next_step) is not None:
        return f"Not finished: “{NAMES[step]}” has not passed."
    if not checklist.settings:
        return "Every step has passed. The stand is ready."
    lines = "".join(f"\n  #define {name} {value}" for name, value in checklist.settings.items())
    return (
        "Every step has passed. The stand does not have its limits yet: switch the motor's supply "
        f"off, leave this screen, set these lines in the sketch's config.h and upload again.{lines}"
    )


def record(checklist: Checklist, when: datetime) -> str:
    lines = [f"First run of {checklist.greeting.description}", f"{when:%Y-%m-%d %H:%M}", ""]
    for step in checklist.steps:
        result = checklist.results.get(step)
        told = f"{result.status:<8} {finding(result, checklist.greeting)}" if result else "not done"
        lines.append(f"{NAMES[step]:<19} {told}")
    return "\n".join([*lines, "", conclusion(checklist), ""])
