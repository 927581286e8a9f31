"""Headers and work types are understood in the languages that have only a short word list."""

import pytest

from engine.importing.mapping import Role
from tests.sheets import imported, write_text

# The headers of the date, the machine, the work type and the downtime in minutes. Then a breakdown and planned work.
WORDS = {
    "Arabic": ("تاريخ العطل", "اسم الماكينة", "نوع الصيانة", "مدة التوقف (دقيقة)", "طارئة", "وقائية"),
    "Czech": ("Datum", "Zařízení", "Druh údržby", "Prostoj (min)", "Porucha", "Preventivní"),
    "Swedish": ("Datum", "Utrustning", "Typ av underhåll", "Stillestånd (minuter)", "Avhjälpande", "Förebyggande"),
    "Thai": ("วันที่", "ชื่อเครื่องจักร", "ประเภทงาน", "ระยะเวลาหยุด (นาที)", "ฉุกเฉิน", "ตามแผน"),
    "Vietnamese": ("Ngày", "Tên thiết bị", "Loại bảo trì", "Thời gian dừng (phút)", "Đột xuất", "Định kỳ"),
}


@pytest.mark.parametrize("language", WORDS)
def test_the_roles_and_the_breakdowns_are_found(language, tmp_path):
    *headers, breakdown, planned = WORDS[language]
    rows = [f"2024-03-{day:02},K-{day % 4},{planned if day % 3 == 0 else breakdown},{6 * day}" for day in range(1, 31)]
    result = imported(write_text(tmp_path, "\n".join([",".join(headers), *rows])))
    mapping = result.source.mapping
    is_failure = result.dataset.usable & result.dataset.is_failure

    assert [mapping.headers(role) for role in (Role.START, Role.ASSET, Role.TYPE, Role.DOWNTIME)] == [
        (header,) for header in headers
    ]
    assert is_failure.sum() == 20
    assert result.dataset.events["downtime"][is_failure].sum() == pytest.approx(30)  # 6 × (465 − 165) minutes
