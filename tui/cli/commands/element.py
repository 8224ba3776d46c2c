"""A subcommand for each element function: its keywords are the flags."""

import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import click

from analysis import InputError, Notice, machine
from analysis.errors import spelling
from analysis.linkage.linkage import chain_of
from analysis.machine.elements.common import Figures
from analysis.quantities import figure
from tui.cli.options import NUMBER, PATH, json_flag
from tui.cli.output import print_json, say, say_warnings
from tui.text.element_help import EXAMPLES, HELP
from tui.text.plain import lined_up

_UNITS = {
    "um_per_h": "µm/h", "m_s": "m/s", "mm2": "mm²", "mm": "mm", "nm": "N·m", "n": "N", "w": "W",
    "kw": "kW", "mpa": "MPa", "deg": "°", "rpm": "rpm", "h": "h", "s": "s", "j": "J",
}  # fmt: skip


@click.group(invoke_without_command=True, subcommand_metavar="KIND [FLAGS]")
@click.pass_context
def command(context: click.Context) -> None:
    """Friction, efficiency and size of machine elements.

    `rotorbal element KIND --help` has an example of each kind.
    """
    if context.invoked_subcommand is None:
        say(context.get_help())


def _teeth(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"\s*(-?\d{1,6})\s*[:/]\s*(-?\d{1,6})\s*", text)):
        raise click.BadParameter(f"{text!r} is not a pair of tooth counts. Write it like 20:60.")
    return int(found[1]), int(found[2])


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _option(parameter: inspect.Parameter) -> click.Option:
    kind, keys = parameter.annotation, dict[str, Any](help=HELP[parameter.name])
    if kind is bool:
        return click.Option([_flag(parameter.name)], is_flag=True, **keys)
    if parameter.default is parameter.empty:
        keys["required"] = True
    else:
        keys |= {"default": parameter.default, "show_default": True}
    keys["multiple"] = get_origin(kind) is Sequence
    if parameter.name == "teeth":
        keys |= {"type": _teeth, "metavar": "Z1:Z2"}
    elif get_origin(kind) is Literal:
        keys["type"] = click.Choice(get_args(kind))
    else:
        whole = click.IntRange(1, 1_000_000)
        keys["type"] = {str: click.STRING, int: whole, int | None: whole}.get(kind, NUMBER)
    return click.Option([_flag(parameter.name)], **keys)


def _pins(linkage: Path, load_n: None, **keys: Any) -> Figures:
    """Each pin for its greatest reaction, with the counterweights on."""
    from analysis.files.linkage import load_linkage
    from analysis.linkage import analyse

    loaded = load_linkage(linkage)
    result, slides = analyse(loaded), chain_of(loaded).joints
    pins = [
        {"joint": joint} | machine.pin(load_n=peak_n, **keys)
        for joint, peak_n in result.after.peak_reactions_n.items()
        if not slides[joint]
    ]
    return {"pins": pins, "warnings": [w for w in result.warnings if w.code != "no-counterweight"]}


def _subcommand(function: Callable[..., Figures]) -> click.Command:
    def run(json: bool, linkage: Path | None = None, **keys: Any) -> None:
        if function is machine.pin and (linkage is None) == (keys["load_n"] is None):
            raise InputError("Give one of --load-n and --linkage.")
        with spelling({name: _flag(name) for name in keys}):
            found = _pins(linkage, **keys) if linkage else function(**keys)
        warnings: list[Notice] = found.pop("warnings", [])
        if json:
            print_json(found | {"warnings": warnings})
        else:
            say(lined_up(list(_rows(found))))
            say_warnings(warnings)

    name = function.__name__
    options = [_option(parameter) for parameter in inspect.signature(function).parameters.values()]
    if function is machine.pin:
        options[0].required = False
        about = "In place of --load-n: size every pin of this linkage, with its counterweights on."
        options.insert(1, click.Option(["--linkage"], type=PATH, help=about))
    example = f"\b\nExample:\n  rotorbal element {name} " + EXAMPLES[name].replace(
        "\n", " \\\n    "
    )
    about = f"{inspect.getdoc(function)}\n\n{example}"
    return json_flag(click.Command(name, params=list(options), callback=run, help=about))


def _rows(found: Figures, indent: str = "") -> Iterator[tuple[str, str]]:
    for key, value in found.items():
        unit = next((unit for unit in _UNITS if key.endswith(f"_{unit}")), "")
        label = (key.removesuffix(f"_{unit}") if unit else key).replace("_", " ").capitalize()
        if isinstance(value, dict):
            yield label, ""
            yield from _rows(value, "  ")
        elif isinstance(value, list):
            for number, item in enumerate(value, 1):
                yield f"{label.removesuffix('s')} {item.pop('joint', number)}", ""
                yield from _rows(item, "  ")
        elif isinstance(value, bool):
            yield indent + label, "yes" if value else "no"
        else:
            text = "unbounded" if value is None else figure(value, 4)
            yield indent + label + (f", {_UNITS[unit]}" if unit else ""), text


for _name in EXAMPLES:
    command.add_command(_subcommand(getattr(machine, _name)))
