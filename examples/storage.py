"""From a matrix and a device's fits to an MD code, its floor and a plot. See docs/storage.md."""

import argparse
from pathlib import Path

import mdcodes as mc

HERE = Path(__file__).parent
M = 3
DECODER = mc.Decoder("min-sum", "layered", scale=0.75, bits=6, iterations=20)


def main(matrix: Path, fits: Path, wears: list[float], effort: float, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    od, table = mc.load(matrix), mc.load_flash_table(fits)
    device = [mc.NLM(pe_cycles, table=table) for pe_cycles in wears]

    # Design for the first wear, where failures are easiest to measure.
    result = mc.design(od, M, channel=device[0], decoder=DECODER, effort=effort)
    mc.save(result.code, folder / "md.json")
    mc.save(result.code, folder / "md.alist")
    print(f"{result.relocated} of {result.units} {result.unit} relocated", *result.notes, sep="\n")

    estimates = []
    for label, code in (("uncoupled", mc.couple(od, M)), ("MD code", result.code)):
        own = mc.floor(
            code, device, decoder=DECODER, effort=effort, label=label, results=folder / "floor.csv"
        )
        for each in own:
            print(
                f"{label}, {each.setting.x:g} cycles: {each.fer:.1e}"
                f" ({each.fer_low:.1e} to {each.fer_high:.1e})",
                "" if each.trusted else f"not trusted: {each.reason}",
            )
        estimates += own
    mc.plot(estimates, x="pe_cycles", y="fer").savefig(folder / "storage.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--matrix", type=Path, default=HERE / "code.qc")
    parser.add_argument("--fits", type=Path, default=HERE / "device.csv")
    parser.add_argument("--wears", type=float, nargs="+", default=[25_000, 24_000, 23_000])
    parser.add_argument("--effort", type=float, default=0.25)
    parser.add_argument("--folder", type=Path, default=Path("results/storage"))
    main(**vars(parser.parse_args()))
