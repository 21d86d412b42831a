"""Write the files that are derived from the declarations. `make generate` runs this."""

from pathlib import Path

from tools.stub import stub_text
from tools.tables import with_tables

ROOT = Path(__file__).resolve().parents[1]


def generated() -> dict[Path, str]:
    """The text that each derived file must have."""
    pages = {path: with_tables(path.read_text("utf-8")) for path in ROOT.glob("docs/**/*.md")}
    return pages | {ROOT / "georain" / "__init__.pyi": stub_text()}


if __name__ == "__main__":
    for path, text in generated().items():
        if not path.exists() or path.read_text("utf-8") != text:
            path.write_text(text, "utf-8", newline="\n")
            print(f"Wrote {path.relative_to(ROOT)}")
