"""What a label beside a count says: the service, care level, grade, sex, ages and year."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from geoproj.i18n.text import normal
from geoproj.inputs.dated_ages import range_in_date
from geoproj.inputs.layout import words
from geoproj.japan.plans import AGE_BEFORE_SCHOOL, LEVELS, STAGES

COUNT, RATE, SUPPLY, CAP = "count", "rate", "supply", "cap"
Vocabulary = Mapping[str, Mapping[str, Any]]  # a pattern, and what it states

_MEASURES: Vocabulary = {
    r"(?:学級の?)?上限(?:人数)?|学級編[制成](?:基準|の標準)?|\b(?:class )?caps?\b": {
        "measure": CAP
    },
    r"(?:利用|就学|入学|認定)?率|\b(?:entry )?rates?\b|%": {"measure": RATE},
    r"確保方策|確保の内容|(?:利用|認可)?定員数?|(?:普通)?教室数?|supply|capacity|(?:class)?rooms": {
        "measure": SUPPLY
    },
    r"(?:利用|在籍|在園|入所|登録|認定)(?:児童|園児|生徒|者|人)?数|児童・?生徒数"
    r"|(?:児童|生徒|園児)数|実績値?"
    r"|人数|件数|\b(?:counts?|users|pupils|students|certified|enrolled|value|number)\b": {
        "measure": COUNT
    },
}
VOCABULARIES: dict[str, Vocabulary] = {
    "children": {
        r"放課後(?:児童)?(?:クラブ|健全育成事業)?|学童(?:保育所?|クラブ)?|児童クラブ"
        r"|(?:after.?school.?)?clubs?|after.?school": {"services": ("club",)},
        r"幼稚園|教育(?!委員)(?:部分)?|第?1号(?:認定)?|kindergartens?": {
            "services": ("kindergarten",)
        },
        r"(?:認可|小規模|地域型|家庭的|事業所内|企業主導型|居宅訪問型)?保育(?:[所園]|事業所?|部分)?等?"
        r"|第?(?:2号?[・,、/])?[23]号(?:認定)?|day.?care|nursery": {"services": ("day_care",)},
    },
    "schools": {},
    "care": {
        **{
            rf"{'要?支援' if name == 'support' else '要?介護度?'} ?{number}"
            rf"|{name}[ _]?(?:level )?{number}": {"services": (f"{name}_{number}",)}
            for name, number in (level.split("_") for level in LEVELS)
        },
        r"要介護\(要支援\)|要支援・要介護": {},
        "経過的要介護": {"services": LEVELS[:1]},
        "要支援": {"services": LEVELS[:2]},
        "要介護": {"services": LEVELS[2:]},
        r"第?1号(?:被保険者)?": {"insured": (65, words.OPEN)},
        r"第?2号(?:被保険者)?": {"insured": (40, 64)},
    },
    "demand": {
        r"(?:一般)?世帯主?数|世帯主(?!の)|household.?heads?|households|heads": {
            "services": ("households",)
        }
    },
}
# Where children are cared for. Rows that differ only in this are added up.
_PROVIDER = re.compile(
    r"保育[所園]|こども園|幼稚園|小規模|地域型|家庭的|事業所内|企業主導|居宅訪問|[公私町村市区]立"
)
_TO = r" ?[~〜\-–・] ?"
_GRADES = re.compile(
    rf"(?<![\d和成rh.])第?(?P<a>[1-9])(?:年生?)?(?:{_TO}(?P<b>[1-9]))?学?年生?(?!度)"
    rf"|(?:(?<=[小中])|(?<=junior high )|grades?[ _]?)(?P<c>[1-9])"
    rf"(?:{_TO}[小中]?(?P<d>[1-9]))?(?![\d歳])"
)
_STAGES: Vocabulary = {
    r"中学[校生]?|^中(?=$| )|junior[ _]high(?: school)?": {"stage": STAGES["junior_high"]},
    r"小学[校生]?|^小(?=$| )|(?:primary|elementary)(?: school)?": {"stage": STAGES["primary"]},
    "低学年": {"grades": (1, 3)},
    "高学年": {"grades": (4, 6)},
}
_ROLES = {
    "skip": r"実績から|from the counts|^人口|^population$|学級数|^classes$|構成比|割合",
    "provider": r"^(?:施設|園|保育[所園]|事業所|クラブ)名$|^(?:facility|provider)$",
    "grade": r"^(?:学年|grade)$",
    "item": r"^(?:項目|区分|種別|種類|事業名?|サービス|施設種別|校種"
    r"|(?:認定|要?介護)(?:区分|度|状態区分)"
    r"|item|service|kind|(?:care[ _])?level)$",
    "name": r"^(?:(?:提供)?区域|(?:日常生活)?圏域|学校|[小中]?学校[区名]"
    r"|school|area)名?$",
}


class Said(NamedTuple):
    """What one or more labels state. ``rest`` is the text that was not understood."""

    measure: str | None = None
    services: tuple[str, ...] | None = None
    zone: str | None = None
    year: int | None = None
    sex: int | None = None
    ages: words.Ages | None = None
    insured: words.Ages | None = None
    stage: words.Ages | None = None
    grades: tuple[int, int] | None = None
    total: bool | None = None
    provider: str | None = None
    rest: str | None = None

    def then(self, nearer: "Said") -> "Said":
        """With whatever a ``nearer`` label states in its place."""
        stated = {key: value for key, value in nearer._asdict().items() if value is not None}
        return self._replace(**stated)

    @property
    def span(self) -> words.Ages:
        """The ages meant. Grades 1 to 3 of a junior high school are the seventh to the ninth."""
        if self.grades is None:
            return self.ages or self.insured or self.stage or words.ALL
        first, last = self.grades
        junior = self.stage == STAGES["junior_high"] and last <= 3
        start = STAGES["primary"][1] if junior else AGE_BEFORE_SCHOOL
        return start + first, start + last


def role_of(heading: str) -> str | None:
    """What a column of labels holds, by its heading."""
    text = words.unspread(heading.lower())
    own = next((role for role, pattern in _ROLES.items() if re.search(pattern, text)), None)
    role = own or ("age" if text.startswith("世帯主の年齢") else words.role_of(heading))
    role = "sex" if text.startswith("世帯主の男女") else role
    return {"other code": "skip", "unit": "skip", "parent": "skip"}.get(role or "", role)


def said_by(label: str, vocabulary: Vocabulary) -> Said:
    text, found = words.unspread(normal(label[:200]).lower()), dict[str, Any]()
    if dated := range_in_date(text):
        return Said(ages=dated)
    if grades := _GRADES.search(text):
        first = int(grades["a"] or grades["c"])
        found["grades"] = (first, int(grades["b"] or grades["d"] or first))
        text = f"{text[: grades.start()]} {text[grades.end() :]}"
    for pattern, stated in (*vocabulary.items(), *_STAGES.items(), *_MEASURES.items()):
        text, times = re.subn(pattern, " ", text)
        if times:
            unclear = "services" in stated.keys() & found.keys()
            found = {**stated, **found} | ({"rest": label} if unclear else {})
    if "services" in found:  # alone, a こども園 may be day care or kindergarten
        text = re.sub(r"(?:認定)?こども園|[公私町村市区]立", " ", text)
    text = re.sub(r"(\d+)歳以上 ?(\d+)歳未満", lambda m: f"{m[1]}-{int(m[2]) - 1}歳", text)
    facts = words.facts(re.sub(r"(?<=歳)児|小(?=計)|全体|\bwhole\b", "", text))
    ages = facts.ages or (words.ages_of(facts.rest) if facts.rest.isdecimal() else None)
    plain: dict[str, Any] = {
        "year": facts.year,
        "provider": label if "services" in found and _PROVIDER.search(label) else None,
        "sex": facts.sex,
        "ages": ages,
        "total": facts.total or "全体" in text or None,
        "rest": None if ages and not facts.ages else facts.rest or None,
    }
    return Said(**plain | found)
