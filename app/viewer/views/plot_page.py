"""The rate–distortion plot at a size for a page, whatever that of its panel."""

from PySide6.QtCore import QBuffer, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator

from app.viewer.model.document import Document
from app.viewer.views.rd_plot import RdPlot

_PLOT_SIZE = QSize(720, 480)


def draw_plot(document: Document) -> tuple[QImage, bytes]:
    """As pixels, and as SVG."""
    plot, area = RdPlot(document, for_export=True), QRect(0, 0, *_PLOT_SIZE.toTuple())
    plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    plot.resize(_PLOT_SIZE)
    plot.show()
    image, drawing, svg = (
        QImage(_PLOT_SIZE * 2, QImage.Format.Format_RGB32),
        QBuffer(),
        QSvgGenerator(),
    )
    svg.setOutputDevice(drawing)
    svg.setSize(_PLOT_SIZE)
    svg.setViewBox(area)
    svg.setResolution(plot.logicalDpiX())
    svg.setTitle("Quality against bitrate")
    image.setDevicePixelRatio(2)
    for device in (image, svg):
        plot.pixel_ratio = device.devicePixelRatioF()
        plot.redraw()
        with QPainter(device) as painter:
            plot.render(painter, QRectF(area), area)
    plot.hide()  # pyqtgraph's own close() deletes the viewport while it can still get events
    plot.deleteLater()
    return image, bytes(drawing.data().data())
