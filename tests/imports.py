import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]


def imports(*folders):
    """Pairs of a file and a module that it imports anywhere."""
    for path in (path for folder in folders for path in sorted((ROOT / folder).rglob("*.py"))):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                for name in (
                    [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]
                ):
                    yield path.relative_to(ROOT).as_posix(), name
