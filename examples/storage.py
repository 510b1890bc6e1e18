"""From a matrix to an MD code, a page that compares it, and an encoder. See docs/storage.md."""

import argparse
from pathlib import Path

import mdcodes as mc

DEVICE = mc.TLC(150, page=1, thresholds_at=30, llrs_at=30)  # the search starts at 150 days
DECODER = mc.Decoder("min-sum", "layered", scale=0.75, bits=5, iterations=20)


def main(matrix: Path, effort: float, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    md = mc.design(mc.load(matrix), M=3).code
    mc.save(md, folder / "md.json")
    mc.save_encoder(mc.CirculantEncoder(md), folder / "encoder.json")

    comparison = mc.compare(
        {"MD code": md}, DEVICE, decoder=DECODER, user_uber=1e-15, effort=effort, folder=folder
    )
    mc.save_comparison(comparison, folder / "md.html")
    print(*comparison.verdicts, sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--matrix", type=Path, default=Path(__file__).with_name("code.qc"))
    parser.add_argument("--effort", type=float, default=0.1)
    parser.add_argument("--folder", type=Path, default=Path("results/storage"))
    main(**vars(parser.parse_args()))
