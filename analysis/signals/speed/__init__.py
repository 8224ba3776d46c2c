"""The rotor's speed where there is no tachometer. `finder.find_speed` is the way in.

Three small tools serve all of it: `peaks` finds the tops of a spectrum, `hum` says where the mains
shows, and `folding` says where a frequency shows if the samples are too slow for it.

`motion` first asks what the rotor did. It may have swept, which `chirps`, `path` and `family` follow.
It may have been switched on and off, or have slowed a little, which `trend` sees. For a speed that
was held, `lines` lists what stands out, and `rivals` weighs the explanations of that. A speed is
stated as known only if no rival is left. Otherwise it is doubted, and the rivals are named.
"""
