"""Lists of questions as people write them and spreadsheets save them."""

# ruff: noqa: RUF001 - other languages' letters and punctuation are meant

import openpyxl
import pytest
from PySide6.QtWidgets import QFileDialog

from helpers import run_cli
from nirspeak.model.errors import InputError
from nirspeak.model.question import Question
from nirspeak.protocol.question_sets import load_questions, read_list

EXPECTED = [Question("A drink?", ("Tea", "Juice", "Water")), Question("Warm, or not?")]
EIGHT = "Which day?|" + "|".join("12345678")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("q.txt", 'question\toption1\toption2\toption3\nA drink?\tTea\tJuice\tWater\n"Warm, or not?"\t\t\t\n'),
        ("q.txt", '1\tA drink?\tTea\tJuice\tWater\n2\t"Warm, or not?"\t\t\t\n'),
        ("q.txt", 'Question\nA drink?｜Tea｜Juice｜Water｜\n"Warm, or not?"\n'),
        ("q.csv", '#,Question,Answer 1,Answer 2,Answer 3,Notes\n1,A drink?,Tea,Juice,Water,x\n2,"Warm, or not?",,,,y'),
        ("q.csv", "No.;Question;A;B;C;\n1;A drink?;Tea;Juice;Water;after lunch\n2;Warm, or not?;;;;\n"),
        ("q.csv", 'question,options,\nA drink?,"Tea, Juice, Water",\n"Warm, or not?",,\n'),
        ("q.csv", 'question,options\nA drink?,Tea,Juice,Water\n"Warm, or not?"\n'),
        ("q.csv", 'Questions,Choices\nA drink?,Tea / Juice / Water\n"Warm, or not?",n/a\n'),
        ("q.csv", ";question;option 10;option 2;option 1\n0;A drink?;Water;Juice;Tea\n1;Warm, or not?\n"),
        ("q.csv", "question;Antwort 1;Antwort 2;Antwort 3;Note 1\nA drink?;Tea;Juice;Water;x\nWarm, or not?\n"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_tables_and_lines(tmp_path, name, text, encoding):
    (tmp_path / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_questions(tmp_path / name) == EXPECTED


@pytest.mark.parametrize("header", [[["Ours"], [], ["#", "Question", "Option 1", "Option 2", "Option 3"]], []])
def test_a_workbook(tmp_path, header):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Ward")
    for row in [*header, [1, "A drink?", "Tea", "Juice", "Water"], [2, "Warm, or not?"], [3, "How many?", 1, 2.5]]:
        sheet.append(row)
    book.create_sheet("Other").append(["x"])
    book.save(tmp_path / "q.xlsx")
    listed = read_list(tmp_path / "q.xlsx")
    assert listed.questions == [*EXPECTED, Question("How many?", ("1", "2.5"))]
    assert "only “Ward”" in listed.notes[0]


@pytest.mark.parametrize(("name", "mend"), [("q.xlsx", "Save it as .xlsx"), ("q.docx", "plain text"), ("q.csv", "Add")])
def test_what_cannot_be_read_names_the_mend(tmp_path, name, mend):
    (tmp_path / name).write_text("Frage,Antwort\nWarm?,Ja")
    with pytest.raises(InputError, match=mend):
        load_questions(tmp_path / name)


@pytest.mark.parametrize(
    ("page", "text", "may_be_refused"),
    [
        ("cp1250", "Czy coś cię boli?", False),
        ("cp1250", "Máte žízeň a chcete čaj?", False),
        ("cp1252", "Avez-vous mal à la tête ?", False),
        ("cp1252", "¿Quiere ir al baño?", False),
        ("cp1252", "Er du tørstig, eller vil du have mælk?", False),
        ("cp1252", "È caldo il caffè?", False),
        ("cp1252", "Is 20 °C warm, Søren?\nA crème brûlée?\nA piña colada – or Müsli?", False),
        ("cp1254", "Ağrınız var mı?", False),
        ("cp1251", "Хотите пить? Вам больно?", False),
        ("cp932", "痛みはありますか？", True),
        ("gbk", "你疼吗？想喝什么？", True),
        ("cp1255", "האם כואב לך?", True),
        ("cp850", "Möchten Sie Tee? Ist Ihnen heiß?", True),
        ("cp1257", "Ar norite sulčių?", True),
    ],
)
def test_a_code_page_is_read_right_or_refused(tmp_path, monkeypatch, page, text, may_be_refused):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1252")
    (tmp_path / "q.txt").write_bytes(text.encode(page))
    try:
        assert [question.text for question in load_questions(tmp_path / "q.txt")] == text.splitlines()
    except InputError as error:
        assert may_be_refused and "UTF-8" in str(error)


@pytest.mark.parametrize("own", ["utf-8", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        *("Du maïs ?", "Crêpe?", "2ème étage?", "Lunedì?", "Må jeg gå?", "Søvnig?", "Estàs bé?", "Vols conèixer-lo?"),
        *("Don’t you?", "5 µg?", "10 m²?", "Søren or Jürgen?", "Did Iñaki see François?", "MünchenTV?", "„Spaß“?"),
        *("Líður þér vel?", "Amanhã?", "Un œuf ?", "naïve?"),
    ],
)
def test_a_short_western_list_opens_with_a_note(tmp_path, monkeypatch, own, text):
    monkeypatch.setattr("locale.getencoding", lambda: own)
    (tmp_path / "q.txt").write_bytes(text.encode("cp1252"))
    listed = read_list(tmp_path / "q.txt")
    assert [question.text for question in listed.questions] == [text]
    assert "read as Western Windows text" in " ".join(listed.notes)


@pytest.mark.parametrize(("own", "text"), [("cp1250", "Chcesz pić?"), ("cp1251", "Палата №5? SMSку?")])
def test_a_short_list_in_this_computers_code_page_opens(tmp_path, monkeypatch, own, text):
    monkeypatch.setattr("locale.getencoding", lambda: own)
    (tmp_path / "q.txt").write_bytes(text.encode(own))
    assert [question.text for question in load_questions(tmp_path / "q.txt")] == [text]


@pytest.mark.parametrize("text", [EIGHT, f"question;options;after\nWarm?\n{EIGHT.replace('|', ';', 1)};Warm?"])
def test_a_headless_run_refuses_eight_options_before_it_begins(tmp_path, text):
    (path := tmp_path / "q.txt").write_text(text)
    done = run_cli("run", "bedside", "--device", "sim", "--out", tmp_path / "s", "--headless", "--questions", path)
    assert done.refused("Which day?", "8 options") and not (tmp_path / "s").exists()


def test_the_window_shows_a_list_first_and_never_asks_part_of_its_options(operator, tmp_path, monkeypatch):
    (path := tmp_path / "q.csv").write_text(f"question,options,who\nA drink?,Tea|Juice,x\n{EIGHT.replace('|', ',', 1)}")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    form, problems = operator.window.ask_page.form, []
    operator.controller.problem.connect(problems.append)
    form._open()
    dialog = form.list_dialog
    assert [dialog.tree.topLevelItem(0).text(k) for k in (0, 1)] == ["A drink?", "Tea  |  Juice"]
    assert "Not used: “who”" in dialog.notes.text() and "8 options" in dialog.message.text()
    assert form.sets.findData("q.csv") < 0
    operator.click(dialog.use_button)
    form.pick(form.ready_made.itemData(1))
    assert "8 options" in problems[0] and not any(field.text() for field in form.options)
    with pytest.raises(InputError, match="8 options"):
        form.question  # noqa: B018
