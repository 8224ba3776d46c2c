"""The third stage: what should the operator do next?

`table.py` has one row for each step of the procedure. For each mounting of the rotor the rows are
asked in order, and the first one that is due gives one instruction for each of its planes. Of the
mountings' steps, the most urgent is the job's next step. A row's rule is a function of `Facts`:

    measuring.py         Mount, and the bare and trial runs
    remedies.py          Runs that disagree, answers that are weak, and evidence that is missing
    correcting.py        The check, its probes and trims, the correction for good, and Verify
    standard_tests.py    The residual check, and the proving of a stand
    ending.py            Why nothing more is to be done

`ways.py` turns a load into weights or holes that the job's means can make. Everything follows from
the job alone, so any job can resume. The result, in `values.py`, holds no sentence.
"""
