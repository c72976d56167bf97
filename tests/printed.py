"""The words of a health report, without the time that its figures take to draw."""

import html
import re
from dataclasses import replace
from unittest.mock import patch

from markupsafe import Markup

from reportgen.documents.health.edition import HealthEdition
from reportgen.documents.render.html import render_template


def printed(health, own_templates=None):
    """With one space between them."""
    blank = {"return_value": Markup("<svg></svg>")}
    with patch("reportgen.documents.figures.canvas.draw", **blank):
        document = HealthEdition(health).document
    if own_templates:
        document = replace(document, look=replace(document.look, templates=own_templates))
    page = render_template(document, css="", medium="pdf")
    return " ".join(html.unescape(re.sub(r"<svg.*?</svg>|<[^>]+>", " ", page, flags=re.DOTALL)).split())
