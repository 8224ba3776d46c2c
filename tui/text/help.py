"""The help of every screen: what it is for, the words on it, and its keys."""

from typing import NamedTuple


class Help(NamedTuple):
    purpose: str
    words: tuple[tuple[str, str], ...] = ()
    keys: tuple[tuple[str, str], ...] = ()


EVERYWHERE = (
    ("Space", "Stops the motor, on every screen."),
    ("Esc", "Stops the motor, or else goes back."),
    ("PgDn, End", "Scroll a long page. PgUp and Home go back."),
    ("?, F1", "Show this help. In a field, use F1."),
    ("Ctrl-Q", "Stops the motor and quits."),
)
STEPS = {
    "mount": "The program must know which way the rotor's angle scale runs.",
    "bare": "This run measures the rotor as it is.",
    "trial": "A known weight shows how strongly the stand answers to unbalance.",
    "opposite": "The same weight on the opposite side makes the answer sharper.",
    "side": "Two mirror answers fit so far. This run decides between them.",
    "repeat": "The runs disagree. A repeat shows which one is wrong.",
    "extra": "The answer is weak, and one more trial run will sharpen it.",
    "stuck": "The runs give no answer. Correct a mistyped one, or discard a bad one, under L.",
    "index": "With the rotor turned on its arbor, the arbor's own unbalance can be taken out.",
    "question": "The job leaves out a fact that could turn the correction.",
    "check": "A weight that can come off proves the answer, before any metal is touched.",
    "confirm": "One more run supplies evidence that a pass needs.",
    "probe": "A small weight at two or three places finds where the rest of the unbalance lies.",
    "trim": "The check left a little too much. A small further weight takes that out.",
    "recheck": "The first plane is checked again, now that the second is corrected.",
    "correct": "Now make the correction for good. Then press Enter, and say what you did.",
    "verify": "The finished rotor is measured, since only a measured rotor can pass.",
    "residual": "A test weight goes round the rotor, to check what is left in another way.",
    "umar": "A test weight goes round the rotor, to show the least that the stand can measure.",
    "known": "A known weight shows how much of an unbalance one correction removes.",
    "complete": "No further run would help, and some evidence for a pass is still missing.",
    "done": "The job is finished. Enter shows the result and the certificate.",
}
_PLANE = ("Plane", "A cross-section of the rotor in which mass can be added or removed.")
_UNBALANCE = ("Unbalance", "A mass times its distance from the axis, in g·mm or oz·in.")
_TOLERANCE = ("Tolerance", "The most unbalance that may stay in a plane.")
_TRIAL = ("Trial weight", "A known weight that is put on for a run, and taken off again.")
_PROFILE = ("Profile", "How a stand answers to one type of rotor. It spares the trial runs.")
_PICTURES = (
    ("±", "The truth lies within this distance of the figure, 95 times in 100."),
    ("Left picture", "The rotor's end. 0 is the zero mark, and the arrow is the rotation. "
     "● is a weight to add, and ◎ is metal to remove. ■ and ○ are there already."),
    ("Right picture", "The inner ring is the tolerance, and the sign is the heavy spot. "
     "✓ is within it, ✗ is over it, and ? is not certain."),
)  # fmt: skip
_FORM = (
    ("↓ ↑, Tab", "Go to the next field, or the one before."),
    ("← →", "Change a choice that is shown as ◂ this ▸."),
    ("Enter", "Accepts the whole form."),
)
_UNITS = ("Units", "A field takes any unit that you type, such as 0.5 oz or 3 in.")
_UNDO = ("Z", "Undoes the last change to the job, after saying what that is.")
_RUNS = ("L", "Lists the runs. There you can correct a weight or a reading, repeat or discard.")

# By the name of the screen's class.
HELP = {
    "HomeScreen": Help(
        "Choose what you want to do. If you are new here, press S: the simulated stand leads you "
        "through a whole job, and nothing can go wrong.",
        (("Job", "All the runs and corrections of one rotor."), _PROFILE),
        (("A letter", "Opens its line. So do the arrows and Enter."),),
    ),
    "JobForm": Help(
        "Describe the rotor and the stand. These answers decide which runs you will be asked for.",
        (
            ("Frame", "A stand that rocks, and is read as the rotor coasts through its resonance."),
            ("Two supports", "A stand with a sensor at each bearing, read at a steady speed."),
            ("In place", "The rotor stays in its own machine, and runs at its own speed."),
            _PLANE,
            _TRIAL,
            _TOLERANCE,
            ("Grade", "A tolerance by ISO 21940-11. G6.3 suits fans, and G2.5 motors."),
            ("Bearings at", "Measure both bearings and the planes from one point on the shaft."),
            _UNITS,
        ),
        _FORM,
    ),
    "RunScreen": Help(
        "Do what the panels and the bold sentence say. Then press the key on the blue button.",
        (_PLANE, _UNBALANCE, _TOLERANCE, _TRIAL, *_PICTURES,
         ("Swing", "How far the frame rocks. It is greatest at the resonance."),
         ("Live plot", "● is the reading now, and each number is that of an earlier run.")),
        (
            ("S", "Starts the motor. No other key does."),
            ("Y", "Says that you have seen the rotor stop."),
            ("Enter", "Goes on, where no run is to be made."),
            ("E", "Says that you fitted another weight than the one asked for."),
            _RUNS,
            _UNDO,
            ("W, V", "Show the working, or the result so far."),
            ("M", "Asks again which way the scale counts."),
            ("K", "Skips the step, where that is allowed."),
        ),
    ),
    "ResultScreen": Help(
        "This is the answer for each plane, and the verdict on the rotor.",
        (_UNBALANCE, _TOLERANCE, *_PICTURES,
         ("Not proven", "The figures may be good, but some evidence for a pass is missing."),
         ("Stand constant", "How much the stand shows for each unit of unbalance."), _PROFILE),
        (
            ("P, H", "Write the certificate as a PDF, or as HTML."),
            ("W, ← →", "Show the working, and the other tabs."),
            ("X, C", "Start the next rotor of this type. C first saves a new profile."),
            ("F", "Changes the units, the tolerance, the names and the means of fitting."),
            ("R", "Adds a check of the residual with a test weight."),
            _RUNS,
            _UNDO,
        ),
    ),
    "RunsScreen": Help(
        "These are the job's runs and lasting corrections. If one lists a wrong weight or reading, "
        "correct it here, and the answer follows. You need not make the run again.",
        (("?", "This run disagrees with the others."),
         ("Discarded", "The run does not count. Its samples are kept.")),
        (("↓ ↑", "Choose a run."), ("Enter, E", "Correct its weights or readings."),
         ("R", "Makes it again. Both runs will count."), ("D", "Discards it, or takes it back.")),
    ),
    "EditRunDialog": Help(
        "Type what was really on the rotor in this run. Recorded samples are not changed.",
        (_UNITS,), _FORM,
    ),
    "EditChangeDialog": Help(
        "Type what you really fixed on or drilled out. The later runs are read with that.",
        (_UNITS,), _FORM,
    ),
    "UndoDialog": Help("Enter undoes the change that is named. Esc leaves the job as it is."),
    "SenseDialog": Help(
        "The rotor needs a scale of angles. A wrong answer here mirrors the correction, so look at "
        "the rotor itself.",
        keys=(("U, D", "The numbers count up, or down, as they pass."),
              ("P", "Prints a scale, if the rotor has none.")),
    ),
    "ScaleDialog": Help(
        "This writes a PDF with a strip to wrap round the rotor, and a disc for its end. With its "
        "arrow along the rotation, the numbers count up as they pass.", (_UNITS,), _FORM,
    ),
    "WeightDialog": Help("Type the weight that you really fitted for the next run.", (_UNITS,), _FORM),
    "ReadingDialog": Help(
        "Make the run, and type what the gauge or the meter shows.",
        (("170@112", "An amplitude of 170, with a phase of 112°."),
         ("Lag, lead", "A lag is the angle from the mark's pulse to the vibration's peak, and a "
          "lead is the other way round. The wrong one mirrors the correction. The job's details "
          "say which your meter shows."),
         ("31 33 32", "One reading, taken three times."), (";", "Stands between two sensors.")),
        _FORM,
    ),
    "CorrectDialog": Help(
        "Say what you really did to the rotor. The certificate prints it, and the next run tests it.",
        (("Depth", "From the surface to the tip of the drill."), _UNITS), _FORM,
    ),
    "PlacesDialog": Help(
        "A test weight is run at six or twelve places. That checks the residual in another way.",
        keys=_FORM,
    ),
    "DetailsForm": Help(
        "All that a job can state. Every field may stay empty.",
        (_TOLERANCE, ("Arbor", "A shaft that holds the rotor only while it is balanced."),
         ("Drawer", "The weights that you have, so that only those are asked for."), _UNITS),
        _FORM,
    ),
    "JobListScreen": Help(
        "These are your jobs, the newest first. Type any words to search them.",
        keys=(("↓ ↑, Enter", "Choose a job, and open it."), ("Ctrl-E", "Exports the list as CSV.")),
    ),
    "ExportDialog": Help("Name the file for the table. A spreadsheet can open it.", keys=_FORM),
    "ChooseDialog": Help("Choose a line with the arrows and Enter, or press Tab and type your own."),
    "NextRotorDialog": Help(
        "The next rotor of this type needs no trial runs, if the stand is still set up as it says.",
        (_PROFILE,), _FORM,
    ),
    "UsedSerialDialog": Help(
        "Two certificates with one serial number can be mixed up. Go on only if it is that rotor again."
    ),
    "SaveProfileDialog": Help(
        "Name the profile, and note how the stand is set up, so that it can be set up alike again.",
        (_PROFILE,), _FORM,
    ),
    "ConfirmProfileDialog": Help(
        "A profile holds only while the stand is set up as it was. A moved mark turns every answer.",
        (_PROFILE,), (("Y, N", "It is still so, or it is not."),),
    ),
    "CalibrationScreen": Help(
        "Keep the stand's profiles, prove how well it measures, and give a sensor its real unit.",
        (_PROFILE, ("Umar", "The least unbalance that the stand can reach.")),
        (("N", "Saves a profile from a job."), ("X", "Starts the next rotor."),
         ("P, V", "Prove the stand, or show its proof."), ("D", "Compares a job with the profile."),
         ("S", "Scales a sensor.")),
    ),
    "ProvingDialog": Help(
        "Say what you claim for the stand. The runs that follow test that claim.",
        (("Umar", "The least unbalance that the stand can reach."),
         ("Reduction ratio", "The share of the unbalance that one correction removes.")), _FORM,
    ),
    "ProofScreen": Help(
        "This is how the stand did in its proving.",
        (("Umar", "The least unbalance that the stand can reach."),),
        (("P, H", "Write the record as a PDF, or as HTML."),),
    ),
    "SensorDialog": Help(
        "Move the sensor by a known amount, and type what it showed. Corrections do not depend on it.",
        keys=_FORM,
    ),
    "FirstRunScreen": Help(
        "Test a stand that you have just built. Each step proves one stop or measures one limit.",
        (("Duty cap", "The most power that the motor is ever given."),),
        (("Enter", "Begins the step."), ("S", "Starts the motor, where the step needs it."),
         ("Y, N", "Answer the question."), ("P", "Chooses the port.")),
    ),
    "ListenScreen": Help(
        "Tell the program what the numbers mean that your device prints.",
        (("v", "A column of vibration."), ("tach", "The tachometer's column."),
         ("-", "A column to pass over.")),
        (*_FORM, ("F8", "Forgets the settings of this port.")),
    ),
    "LogScreen": Help(
        "Look at recorded vibration, and attach it to a job as a run.",
        (("1X", "The vibration that comes once a turn. Unbalance causes it."),),
        (("O", "Opens a log."), ("C", "Says what its columns are."),
         ("V, N", "Show the next view, or the next channel."), ("A", "Attaches it to a job."),
         ("P", "Saves the plots.")),
    ),
    "FolderScreen": Help(
        "Each log is one run. Type all that was on the rotor in it, also a weight that stayed on "
        "from an earlier run. The correction appears as soon as the runs give one.",
        (("10@90", "A mass of 10 at 90°. Put ; between two weights, and - before removed metal."),
         ("Bare", "A run with nothing on the rotor. Leave its field empty, or type none."),
         ("Check", "A run with the correction fitted. Only the last one is judged."),
         ("Run", "Its number in the job. The rotor is taken to be as it was in the last run."),
         ("1X and lag", "The vibration that comes once a turn, and its phase after the mark."),
         ("!", "A warning. Go to its row to read all of it."),
         ("?", "A speed that is in doubt, or weights that you have not given yet."),
         _TRIAL, _UNITS),
        (("↓ ↑, Enter", "Go to another log. Tab goes to the other plane."),
         ("F2", "Asks again for the radius, and which way the scale counts."),
         ("F3", "Takes the weights that the log's name suggests."),
         ("F4, F5", "Mark the log as a check, or leave it out. The same key takes that back."),
         ("F6, F7", "Say how to read the logs, or show the plots of this one."),
         ("Ctrl-S", "Saves the job with copies of the logs, and shows its result.")),
    ),
    "RotorDialog": Help(
        "Give the distance from the axis at which the weights sit. Two planes need a sensor at "
        "each bearing, both in every log.",
        (_PLANE, ("Within", "How finely you can weigh and place a weight. Every ± includes it."),
         _UNITS),
        _FORM,
    ),
    "ColumnsDialog": Help("Say which columns of the log hold the vibration and the tachometer.", keys=_FORM),
    "RunDialog": Help("Say what was on the rotor while this log was recorded.", (_UNITS,), _FORM),
    "LinkageScreen": Help(
        "Describe a linkage. Its counterweights and its shaking force follow as you type.",
        (("Shaking force", "What the moving links do to the machine's frame."),),
        (("F2", "Chooses another kind of linkage."), ("F3", "Shows the next view."),
         ("Ctrl-O, Ctrl-S", "Open and save a file.")),
    ),
    "LeaveDialog": Help("You have changed the form. L leaves it and loses that, and Enter stays."),
}  # fmt: skip
