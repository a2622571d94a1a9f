"""The tables that the benchmarks write."""

from benchmarks import common


def test_a_csv_file_holds_plain_text_and_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(common, "PAGES", tmp_path)
    rows = [["**Mean**", "1,240,882", "3, 1.5"], ["`mdse`", 16, ""]]
    common.publish_csv("table.csv", ["Model", "Flash, B", "Windows"], iter(rows))
    assert (tmp_path / "table.csv").read_bytes() == (
        b'Model,"Flash, B",Windows\nMean,1240882,"3, 1.5"\nmdse,16,\n'
    )
