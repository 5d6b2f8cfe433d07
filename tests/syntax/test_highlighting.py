import json
import re

from seirc.model.functions import MATHEMATICAL
from seirc.syntax.statements import KEYWORDS, RESERVED


def test_the_textmate_grammar_knows_the_language(root):
    patterns = json.loads((root / "grammar/seir.tmLanguage.json").read_text("utf-8"))["patterns"]
    rule = {each["name"]: re.compile(each["match"]) for each in patterns if "name" in each}
    assert all(rule["keyword.other.statement.seir"].fullmatch(word) for word in KEYWORDS)
    assert not rule["keyword.other.statement.seir"].search("x = source")
    assert all(rule["keyword.control.seir"].fullmatch(word) for word in RESERVED)
    assert all(rule["support.function.seir"].match(f"{name}(x)") for name in MATHEMATICAL)
    assert [found[0] for found in rule["constant.numeric.seir"].finditer("I2 in 0..1.5e3")] == ["0", "1.5e3"]
