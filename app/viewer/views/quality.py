"""The page of the rate–distortion plot and the PSNR and SSIM readouts."""

from app.viewer.model.document import Document
from app.viewer.model.formatting import psnr_text, sentence, ssim_text
from app.viewer.model.survey import Metric
from app.viewer.theme import scaled_font
from app.viewer.views.codec_menu import SurveyMenu
from app.viewer.views.rd_plot import RdPlot
from app.viewer.views.tabbed_dock import Page
from app.viewer.widgets import (
    Align,
    column,
    combo,
    explained,
    holder,
    label,
    menu_button,
    row,
    tooltip,
)

_METRIC_HELP = (
    "PSNR gain plots each codec's lead over the reference, the left codec if there is one, "
    "and tells where they cross."
)
_PSNR_HELP = (
    "PSNR: the peak value{} against the mean squared error of all channels, in decibels. Higher "
    "is better. ≈ marks an estimate, which the exact value replaces when the handle rests."
)
_SSIM_HELP = "Structural similarity: how alike the local patterns are. 1 means identical."
_PLOT_HELP = (
    "Click or drag to move the slider. Dots are real files. A side's own stream is plotted from "
    "a close estimate."
)
_MOST_VERDICTS = 3


class QualityPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__("Quality", "How near each codec comes to the original, at each size.")
        self._document, survey = document, document.survey
        self._plot = RdPlot(document)
        self._plot.setObjectName("rdPlot")
        self._verdict = label(wrap=True)
        self._verdict.setObjectName("verdict")
        self._verdict.setContentsMargins(12, 2, 12, 2)
        self._psnr, self._ssim = label("—"), explained(label(muted=True), "SSIM", _SSIM_HELP)
        self._psnr.setObjectName("psnrReadout")
        self._ssim.setObjectName("ssimReadout")
        self._psnr.setFont(scaled_font(self, 1.6, bold=True))
        self._ssim.setAlignment(Align.AlignRight | Align.AlignVCenter)
        readouts = holder(row(self._psnr, self._ssim, margins=(12, 0)))
        readouts.setFixedHeight(self._psnr.fontMetrics().height() + 10)
        layout = column(self._plot, self._verdict, readouts)
        layout.setStretchFactor(self._plot, 1)
        self.setLayout(layout)

        self._metric = combo("Measure", _METRIC_HELP, flat=True)
        self._metric.setObjectName("metricChooser")
        self._metric.addItems([metric.value for metric in Metric])
        self._metric.textActivated.connect(lambda text: survey.set_metric(Metric(text)))
        menu = SurveyMenu(self, survey, lossy_only=True)
        codecs = menu_button("Codecs", "Which other codecs to plot.", menu)
        self.controls.setLayout(row(None, self._metric, codecs, spacing=0))
        self.main_control = self._metric

        survey.changed.connect(self._redraw)
        document.rate.changed.connect(self._plot.move_marker)
        document.opened.connect(self._explain)
        for side in document.sides:
            side.recoded.connect(self._redraw)
            side.changed.connect(self._read_out)

    def set_on_view(self, on_view: bool) -> None:
        self._document.survey.watch_plot(on_view)

    def _redraw(self) -> None:
        survey = self._document.survey
        self._plot.redraw()
        self._metric.setCurrentText(survey.metric.value)
        verdicts = [f"{text}." for text in self._plot.verdicts]
        if survey.metric is Metric.GAIN and len(self._plot.series) == 1:
            verdicts = ["Add a codec to compare, under Codecs."]
        self._verdict.setText("\n".join(verdicts[:_MOST_VERDICTS]))
        self._verdict.setVisible(bool(verdicts))
        refusals = (sentence(text) for c, text in survey.refusals.items() if c in survey.entrants)
        self._plot.setToolTip(
            tooltip("\n".join((_PLOT_HELP, *verdicts[_MOST_VERDICTS:], *refusals)))
        )

    def _explain(self) -> None:
        source = self._document.source
        explained(self._psnr, "PSNR", _PSNR_HELP.format(source and f", {source.picture.peak:,},"))

    def _read_out(self) -> None:
        lead = self._document.lead
        self._psnr.setText(psnr_text(lead) or "—")
        self._ssim.setText(ssim_text(lead))
        self._plot.move_marker()
