"""The page of the rate–distortion plot, the measure to judge by, and the readouts."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea

from app.viewer.actions import Actions
from app.viewer.model.curves import verdicts_of
from app.viewer.model.document import Document
from app.viewer.model.formatting import meaning_text, score_text, sentence
from app.viewer.theme import scaled_font
from app.viewer.views.codec_menu import SurveyMenu
from app.viewer.views.rd_plot import RdPlot, axis_words
from app.viewer.views.tabbed_dock import Page
from app.viewer.widgets import (
    Align,
    ElidedLabel,
    button,
    column,
    combo,
    explained,
    holder,
    label,
    menu_button,
    row,
    tooltip,
)
from codec.measures.registry import MEASURES, PSNR

_JUDGE_HELP = (
    "The measure for the plot, the table's order and BD-rates. "
    "UFERS-X and the standard codecs are tuned for it."
)
_PSNR_HELP = (
    "PSNR: the peak value{} against the mean squared error of all channels, in decibels. Higher "
    "is better. ≈ marks an estimate, which the exact value replaces when the handle rests."
)
_PLOT_HELP = (
    "Click or drag to move the slider. The wheel zooms, and a right click shows all. Markers are "
    "real files; a side's own stream is plotted from a close estimate."
)
_VERDICT_LINES = 3


class QualityPage(Page):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__("Quality", f"How near each codec comes to the original. {_PLOT_HELP}")
        self._document = document
        self._judge = combo("Judge by", _JUDGE_HELP, flat=True)
        self._judge.setObjectName("judgeChooser")
        for measure in MEASURES.values():
            self._judge.addItem(measure.title, measure.key)
        self._judge.activated.connect(
            lambda: document.judge_by(MEASURES[self._judge.currentData()])
        )
        self._axis = ElidedLabel(Align.AlignRight)
        self._plot = RdPlot(document)
        self._plot.setObjectName("rdPlot")
        self._verdict = label(wrap=True)
        self._verdict.setObjectName("verdict")
        self._verdict.setContentsMargins(12, 0, 12, 0)
        self._verdicts = QScrollArea(widgetResizable=True)
        self._verdicts.setFrameShape(QFrame.Shape.NoFrame)
        self._verdicts.setWidget(self._verdict)
        self._verdicts.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._verdicts.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._verdicts.hide()

        self._psnr = label("—")
        self._psnr.setObjectName("psnrReadout")
        self._psnr.setFont(scaled_font(self, 1.6, bold=True))
        self._others = {
            key: ElidedLabel(Align.AlignLeft if place else Align.AlignRight)
            for place, key in enumerate(key for key in MEASURES if key != PSNR.key)
        }
        for key, readout in self._others.items():
            readout.setObjectName(f"{key}Readout")
            explained(readout, MEASURES[key].title)
        first, *rest = self._others.values()
        readouts = holder(column(holder(row(self._psnr, first)), *rest, margins=(12, 2)))
        title = holder(
            row(label("Judge by", muted=True), self._judge, self._axis, margins=(8, 0), spacing=2)
        )
        layout = column(title, self._plot, self._verdicts, readouts)
        layout.setStretchFactor(self._plot, 1)
        self.setLayout(layout)

        menu = SurveyMenu(self, document, lossy_only=True)
        codecs = menu_button("Codecs", "Which other codecs to plot.", menu)
        self.controls.setLayout(row(None, button(actions["gain"], flat=True), codecs, spacing=0))
        self.main_control = self._judge

        document.survey.changed.connect(self._redraw)
        document.rate.changed.connect(self._plot.move_marker)
        document.opened.connect(self._explain)
        for side in document.sides:
            side.recoded.connect(self._redraw)
            side.changed.connect(self._read_out)

    def set_on_view(self, on_view: bool) -> None:
        self._document.survey.watch_plot(self, on_view)

    def _redraw(self) -> None:
        document, survey = self._document, self._document.survey
        self._plot.redraw()
        self._judge.setCurrentIndex(self._judge.findData(document.results.judge.key))
        self._axis.show_text(axis_words(document).lstrip(", "))
        verdicts = [f"{text}." for text in verdicts_of(document)]
        if survey.shows_gain and len(survey.curves) == 1:
            verdicts = ["Add a codec to compare, under Codecs."]
        if document.source and len(survey.curves) > 1 and not document.source.stored:
            verdicts += map(sentence, document.source.caveats)
        self._verdict.setText("\n".join(verdicts))
        self._verdicts.setVisible(bool(verdicts))
        needed = self._verdict.heightForWidth(self.width())
        self._verdicts.setFixedHeight(
            max(min(needed, _VERDICT_LINES * self.fontMetrics().lineSpacing()), 0)
        )
        refusals = (
            sentence(text) for choice in survey.curves if (text := survey.refusal_of(choice))
        )
        self._plot.setToolTip(tooltip("\n".join(refusals)))

    def _explain(self) -> None:
        source = self._document.source
        explained(self._psnr, "PSNR", _PSNR_HELP.format(source and f", {source.picture.peak:,},"))

    def _read_out(self) -> None:
        lead = self._document.lead
        self._psnr.setText(score_text(lead, PSNR) or "—")
        self._psnr.setFixedSize(self._psnr.sizeHint())  # or each new text lays out the window
        for key, readout in self._others.items():
            why_not = lead.result.scores.get(key) if lead.result else None
            tip = why_not if isinstance(why_not, str) else MEASURES[key].help
            readout.show_text(meaning_text(lead, MEASURES[key]), sentence(tip))
        self._plot.move_marker()
