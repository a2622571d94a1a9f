"""Every field that a command's JSON had, it still has."""

import pytest

from tests.released.fields import COMMANDS, assert_keeps_fields, result_of


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_keeps_its_fields(name, tmp_path):
    assert_keeps_fields(name, result_of(name, tmp_path))
