"""The rule by which `make lint` accepts a crate's licence."""

import runpy
from pathlib import Path

import pytest

is_permissive = runpy.run_path(str(Path(__file__).parents[2] / "tools/licences.py"))[
    "is_permissive"
]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("MIT/Apache-2.0", True),
        ("GPL-2.0-only OR MIT", True),
        ("(MIT OR Apache-2.0) AND Unicode-3.0", True),
        ("AGPL-3.0-only OR LicenseRef-Commercial", False),
        ("MIT AND MPL-2.0", False),
        ("(MIT OR Apache-2.0) AND LGPL-2.1", False),
        ("", False),
    ],
)
def test_only_permissive_licences_pass(expression, expected):
    assert is_permissive(expression) == expected
