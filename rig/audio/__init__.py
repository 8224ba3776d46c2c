"""A sound card as the stand. It has no drive, so the operator spins the rotor.

`address` reads `audio://…`, and `inputs` finds the input that it names. `capture` takes blocks of
samples from PortAudio. `sound_card` hands each block to three parts:

- `decimator` thins the vibration to about 2,000 samples a second.
- `edges` times the tachometer's edges at the card's full rate.
- `faults` looks for clipping, silence and a mono jack, and with `lost_samples` for holes.

What comes out are the same `Block`s and `Edge`s that a serial stand sends. So a run, its
`Recording` and its analysis are the same for both.
"""
