import re
import socket
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from denguecast import load_settings
from denguecast.ingest import limits
from denguecast.office.inbox import Names, file_name
from denguecast.office.settings_file import forget_answers, save, save_answer, save_shared_answers
from denguecast.request import RunRequest
from denguecast.text.questions import Choice, Question
from tests.conftest import eventually
from tests.ingest import made_files as made
from tests.simulated import weekly_frame, write

FRAME = weekly_frame(60)[["week_start", "cases"]]


def csv(frame):
    return frame.to_csv(index=False).encode()


def raw(folder):
    return {path.name: path.read_bytes() for path in (folder / "data/raw").rglob("*.*")}


def test_files_wait_until_accepted_never_overwrite_and_can_be_withdrawn(user, tmp_path):
    page = user.upload(("a.csv", csv(FRAME[:55])))
    assert "1 location, from 7 Jan 2018" in page.text and "<svg" in page.text and not raw(tmp_path)
    user.submit("/accept", batch=page.url.params["batch"])
    assert user.submit("/accept", batch=page.url.params["batch"]).status_code == 400
    assert "already added" in user.upload(("b.csv", csv(FRAME[:55]))).text
    user.add(("A.csv", csv(FRAME[55:])))
    assert raw(tmp_path) == {"a.csv": csv(FRAME[:55]), "A (2).csv": csv(FRAME[55:])}
    for outside in ("cases/../../../denguecast.toml", "../raw/cases/a.csv"):
        assert user.submit("/withdraw-file", file=outside).status_code == 400
    user.submit("/withdraw-file", file="cases/A (2).csv")
    assert list(raw(tmp_path)) == ["a.csv"]
    assert (tmp_path / "data/withdrawn/cases/A (2).csv").read_bytes() == csv(FRAME[55:])


def test_a_file_that_cannot_be_read_cannot_be_accepted_and_its_name_stays_text(user, tmp_path):
    page = user.upload(("../..\\<img src=x>&.csv", b"not a table"))
    batch = page.url.params["batch"]
    assert "_img src=x_&amp;.csv: no row has headings" in page.text and "/accept" not in page.text
    assert user.submit("/accept", batch=batch).status_code == 400 and not raw(tmp_path)
    assert user.upload(("run.exe", b"1")).status_code == user.get("/review?batch=../raw").status_code == 400


def test_unreadable_files_are_named_and_left_out_and_the_rest_are_accepted(user, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    left_out = {
        "surat.pdf": (b"%PDF-1.7", "is not an Excel"),
        "huge.csv": (b"1" * 2**21, "is too large"),
        "cut.xlsx": (made.xlsx("")[:200], "damaged"),
        "far.ods": (made.BOMBS["far cell.ods"](), "over the limit"),
        "some.zip": (
            made.zipped({"b.csv": csv(FRAME), "c.xlsx": b"%PDF-"}),
            "a PDF.*Nothing else in some.zip",
        ),
        "far.zip": (made.BOMBS["long files.zip"](), "over the limit"),
        "again.csv": (csv(FRAME[:30]), "exact copy"),
    }
    good = {"a.csv": csv(FRAME[:30]), "z.csv": csv(FRAME[30:])}
    first, last = good.items()
    page = user.upload(first, *((name, content) for name, (content, _) in left_out.items()), last)
    for name, (_, why) in left_out.items():
        assert re.search(f"<li>{name}[^<]*{why}", page.text)
    assert user.submit("/accept", batch=page.url.params["batch"]).is_success and raw(tmp_path) == good


def test_a_fault_in_a_row_waits_until_its_file_is_left_out_by_hand(user):
    page = user.upload(("bad.csv", b"date,cases\n2023-13-45,1\n2023-01-08,2"), ("good.csv", csv(FRAME)))
    assert "bad.csv, row 2" in page.text and "/accept" not in page.text
    assert "/accept" in user.submit("/discard", batch=page.url.params["batch"], file="cases/bad.csv").text


def test_equal_names_get_the_first_free_numbers():
    names = Names(["A.csv", "a (3).csv"])
    assert [names.take("a.csv") for _ in range(3)] == ["a (2).csv", "a (4).csv", "a (5).csv"]


@given(st.text() | st.sampled_from(["CON", "nul.x", "..", "~$a", "é" * 300, "a/..\\.b"]))
def test_any_name_becomes_one_that_windows_stores_and_the_reader_reads(stem):
    name = file_name(f"{stem}.csv")
    assert name.isprintable() and len(name.encode()) < 200 and name.endswith(".csv")
    assert not re.search(r'(?i)[<>:"/\\|?*]|^(\.|~\$|con\.|nul\.)', name)


def test_an_upload_is_cut_off_at_the_limit_while_it_streams(user, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    with begun_upload(user, 2**20 + 1000) as connection:
        assert b" 413 " in connection.recv(100)
    assert not [path for path in tmp_path.rglob("*") if path.is_file() and path.name != ".lock"]


def begun_upload(user, sent):
    """An upload that promises a gigabyte, and has sent so much of it."""
    head = (
        f"POST /upload HTTP/1.1\r\nHost: 127.0.0.1\r\nX-CSRF-Token: {user.token()}\r\nContent-Length: "
        f"{2**30}\r\nContent-Type: multipart/form-data; boundary=B\r\n\r\n"
    )
    part = '--B\r\nContent-Disposition: form-data; name="cases"; filename="a.csv"\r\n\r\n'
    connection = socket.create_connection(("127.0.0.1", user.base_url.port), 30)
    connection.sendall((head + part).encode() + b"1" * sent)
    return connection


def test_a_kill_during_an_upload_loses_nothing_and_adds_nothing(start, user_of, launch, tmp_path):
    write(tmp_path / "data/raw/cases/a.csv", FRAME)
    process, log = start("app", "--port", "0", "--no-browser")
    user = user_of(eventually(lambda: re.search(r"http://\S+", log.read_text()))[0])
    with begun_upload(user, 100_000):
        eventually(lambda: list(tmp_path.glob("data/inbox/.draft-*/0")))
        process.kill()
    user = launch()
    assert raw(tmp_path) == {"a.csv": csv(FRAME)} and "Waiting" not in user.get("/files").text
    assert (
        user.add(("a.csv", csv(FRAME.assign(cases=FRAME.cases + 1)[-3:]))).is_success
        and len(raw(tmp_path)) == 2
    )


@pytest.mark.parametrize("heading", ["nama,nik,alamat,tanggal sakit\n", "a,b,c,d\n", ""])
@pytest.mark.parametrize("last_date", ["2018-03-01", "Siti Rahasia"])
def test_a_patient_list_shows_no_personal_field_and_cannot_be_downloaded(user, heading, last_date):
    rows = [
        f"Siti Rahasia {n},31710000000{n:05},Jl. Rahasia {n},{day:%Y-%m-%d}\n"
        for n, day in enumerate(FRAME.week_start.repeat(3))
    ]
    page = user.upload(
        (
            "p.csv",
            (heading + "".join(rows) + f"Siti Rahasia,3171000000099999,Jl. Rahasia,{last_date}").encode(),
        )
    )
    assert page.is_success and "Rahasia" not in page.text and "31710000" not in page.text
    user.submit("/accept", batch=page.url.params["batch"])
    for path in (
        "/p.csv",
        "/data/raw/cases/p.csv",
        "/static/%2e%2e/site.py",
        "/runs/%2e%2e/p.csv",
        "/denguecast.toml",
    ):
        assert user.get(path).status_code == 404


@pytest.mark.parametrize(
    "before",
    [
        "",
        "# mine\npopulation = 5000 # people\n[cases] # mine\nyear = 2020\n\n[report]\noffice = 'x'\n",
        "[[cases.files]] # mine\nmatch = 'b.csv'\nyear = 2020\n[report]\noffice = 'x'\n[cases.aliases]\na "
        "= 'b'\n",
        "cases.year = 2020 # mine\ncases.period = 'week'\n",
        "cases.year = 2020 # mine\npopulation = 5000\n",
        "cases = { year = 2020 } # mine\n",
        "[cases]\nfiles = [{ match = 'b.csv', year = 2020 }] # mine\n",
    ],
)
def test_an_answer_joins_settings_in_any_style_and_keeps_their_comments(tmp_path, before):
    path, request = write(tmp_path / "denguecast.toml", before), RunRequest(str(tmp_path))
    old, choice = load_settings(path), Choice("", {"columns": {"cases": 'it\'s "x"'}})
    for name in ("a.csv", "c.csv"):
        save_answer(request, Question("", "cases", "cases", (name,), (choice,)), choice)
    new = load_settings(path)
    assert (
        new.cases.for_file("a.csv").columns == {"cases": 'it\'s "x"'}
        and len(new.cases.files) == len(old.cases.files) + 2
    )
    assert new.model_copy(update={"cases": new.cases.model_copy(update={"files": old.cases.files})}) == old
    assert path.read_text().count("# mine") == before.count("# mine")
    save(request, {"cases": {"location_name": "x"}, "report": {"area": "y"}, "total": "z"})
    assert (new := load_settings(path)).cases.location_name + new.report.area + new.total == "xyz"
    if "{" in before:  # An inline table has no room for the comment that marks an answer.
        return
    forget_answers(request, ["c.csv"])

    assert [entry["match"] for entry in load_settings(path).cases.files] == [
        entry["match"] for entry in old.cases.files
    ] + ["c.csv"]


def test_the_forms_save_what_differs_and_refuse_what_is_wrong(user, tmp_path):
    path = write(tmp_path / "denguecast.toml", "# mine\n[report]\narea = 'Old' # mine\n")
    user.add(("a.csv", csv(FRAME.assign(location="=<b>"))))
    assert (
        "Dinkes &lt;b&gt;&#34;"
        in user.submit("/settings/office", office='Dinkes <b>"', area="New", language="en").text
    )
    user.submit("/settings/actions", alarm="Call\r\n\r\n Go", silent="Ask for the missing reports.")
    assert user.submit("/settings/office", language="xx").status_code == 400
    assert user.submit("/populations", location="=<b>", population="many").status_code == 400
    user.submit("/populations", location="=<b>", population="120.000")
    assert 'value="120000"' in user.get("/populations").text and path.read_text().count("# mine") == 2
    assert tomllib.loads(path.read_text())["report"] == {
        "area": "New",
        "office": 'Dinkes <b>"',
        "language": "en",
        "actions": {"alarm": ["Call", "Go"]},
    }


@pytest.mark.parametrize(
    ("before", "undo"),
    [
        ("", "withdraw"),
        ("cases.year = 2020 # mine\n", "forget"),
        ("[cases]\nperiod = 'auto' # mine\n\n[svr]\nC = 9\n", "discard"),
        ("[cases]\nperiod = 'auto' # mine\n\n[svr]\nC = 9\n", "withdraw"),
        ("[[cases.files]]\nmatch = 'weeks.csv'\nyear = 2020\n", "forget"),
    ],
)
def test_an_answer_for_all_files_waits_with_its_upload_and_goes_with_it(user, tmp_path, before, undo):
    path = write(tmp_path / "denguecast.toml", before)
    user.add(("weeks.csv", csv(FRAME)))
    page = user.upload(
        ("by #month.csv", b"tahun,bulan,kasus\n" + b"".join(b"2017,%d,9\n" % n for n in range(1, 13)))
    )
    batch, choice = page.url.params["batch"], re.search(r'name="choice" value="(\w+)"', page.text)[1]
    assert "/accept" in user.submit("/answer", batch=batch, choice=choice).text
    assert "/accept" not in user.submit("/ask-again", batch=batch).text
    user.submit("/answer", batch=batch, choice=choice)
    assert path.read_text() == before
    if undo == "discard":
        user.submit("/discard", batch=batch)
    else:
        user.submit("/accept", batch=batch)
        assert load_settings(path).cases.period == "month"
        user.submit("/withdraw-file", file="cases/by #month.csv") if undo == "withdraw" else user.submit(
            "/ask-again"
        )
    assert load_settings(path) == load_settings(write(tmp_path / "before.toml", before))


def test_the_office_says_how_late_its_reports_come(user, tmp_path):
    write(tmp_path / "denguecast.toml", "reporting.distrust_weeks = 3")
    for answer, weeks in (("2", 2), ("0", 0), ("", None)):
        assert f'value="{answer}" checked' in user.submit("/settings/lateness", weeks=answer).text
        assert load_settings(tmp_path / "denguecast.toml").reporting.lateness == weeks
    assert user.submit("/settings/lateness", weeks="99").status_code == 400


def test_fetching_weather_is_turned_on_with_a_position_and_off_again(user, tmp_path):
    assert user.submit("/settings/weather", enabled="on", latitude="110", longitude="-7").status_code == 400
    assert (
        '"enabled" checked'
        in user.submit("/settings/weather", enabled="on", latitude="-6,97", longitude="110.42").text
    )
    weather = load_settings(tmp_path / "denguecast.toml").open_meteo
    assert weather.enabled and weather.position == (-6.97, 110.42)
    assert '"enabled" checked' not in user.submit("/settings/weather").text


def test_answers_for_one_file_and_for_all_are_forgotten_apart(tmp_path):
    request, choice = RunRequest(str(tmp_path)), Choice("", {"year": 2020})
    save_answer(request, Question("", "year", "cases", ("a.csv",), (choice,)), choice)
    save_shared_answers(request, {"cases": {"period": "month"}}, ["b.csv"])
    forget_answers(request, ["b.csv"])
    cases = load_settings(tmp_path / "denguecast.toml").cases
    assert cases.period == "month" and not cases.files
