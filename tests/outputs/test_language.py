import pickle
import re
import runpy
from datetime import date
from pathlib import Path
from string import Formatter

import pytest
from babel.messages import pofile

from denguecast.text.language import Language
from denguecast.text.sentences import CATALOGUES, counted, languages, text
from denguecast.time.periods import MONTH
from tests.simulated import weekly_frame, write

ENGLISH = re.compile(
    r"\b(the|is|of|and|with|weeks?|row|sheet|column|cases|file|rainfall_mm|warning|not)\b", re.IGNORECASE
)


def fields(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


@pytest.mark.parametrize("code", languages()[1:])
def test_every_sentence_has_a_translation_with_no_other_values_and_no_setting(code):
    source = runpy.run_path(Path(__file__).parents[2] / "scripts/messages.py")["in_the_source"]()
    with (CATALOGUES / code / "LC_MESSAGES/messages.po").open("rb") as file:
        catalogue = pofile.read_po(file)
    assert {m.id for m in catalogue if m.id} == {m.id for m in source if m.id}, "run `make messages`"
    for message in filter(lambda message: message.id, catalogue):
        english = message.id[1] if message.pluralizable else message.id
        for translated in message.string if message.pluralizable else [message.string]:
            assert translated and fields(translated) <= fields(english), english
            # Only the name of a setting, or what another program said in English, may be left out.
            left_out = fields(english) - fields(translated)
            assert left_out <= {"role", "section", "strerror", "why", "period", "names"}, english
            words = re.sub(r"\{.*?\}|\".*?\"|--\w+", "", translated)
            assert not re.search(r"`\w*[._]\w+", words) and not ENGLISH.search(words), translated


def test_numbers_and_dates_are_written_the_indonesian_way():
    t = Language("id")
    assert t.number(12345.6, 1) == "12.345,6"
    assert t("Week ending {day}", day=date(2024, 8, 17)) == "Minggu yang berakhir 17 Agu 2024"


def test_plurals_months_and_joined_sentences():
    one, two = (counted("for {n} week", "for {n} weeks", n) for n in (1, 2))
    assert (one, two, two.of(MONTH)) == ("for 1 week", "for 2 weeks", "for 2 months")
    whole = pickle.loads(pickle.dumps("{x} " + text("Cases") + ", " + one))
    assert (
        whole == "{x} Cases, for 1 week" and Language("id", MONTH).say(whole) == "{x} Kasus, selama 1 bulan"
    )


@pytest.mark.parametrize(
    ("words", "content", "expected"),
    [
        (["check"], "tahun,minggu,kasus\n2023,54,1", "k.csv, baris 2: minggu ke-54 tidak ada"),
        (["check"], "tanggal,sakit\n2023-01-01,1\n2023-01-08,2", "Jika 'sakit' memuat jumlah kasus"),
        (
            ["check"],
            weekly_frame(9).rename(columns={"cases": "kasus", "week_start": "tanggal", "rainfall_mm": "RR"}),
            "curah hujan",
        ),
        (["check"], "tanggal,kasus\n2023-01-01,1\n2023-01-08,2", "tunggu 24 minggu lagi"),
        (["run"], "tahun,minggu,kasus\n2023,54,1", "minggu ke-54 tidak ada"),
        (["backtest", "--start", "2020-01-01", "--out", "x"], "", "berkas ini kosong"),
        (["scenario"], "", "belum ada hasil"),
        (["brief"], "", "belum ada hasil"),
        (["prune", "--keep", "0"], "", "simpan paling sedikit"),
        (["serve", "--port", "0", "--cron", "x"], "", "tidak sah"),
    ],
)
def test_commands_speak_indonesian(cli, tmp_path, monkeypatch, words, content, expected):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "data/raw/cases/k.csv", content)
    _, output, errors = cli(*words, "--lang", "id")
    prose = "\n".join(line for line in (output + errors).splitlines() if not line.startswith("    "))
    assert expected in prose and not ENGLISH.search(prose), prose


def test_a_fault_in_the_settings_is_told_in_their_language(cli, tmp_path):
    write(tmp_path / "denguecast.toml", '[report]\nlanguage = "id"\n[svr]\nC = 0')
    assert "svr.C: tertulis 0. Nilainya harus > 0" in cli("check", "--sample", "--workdir", tmp_path)[2]
