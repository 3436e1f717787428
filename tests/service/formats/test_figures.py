from xml.etree import ElementTree

from mudline.service.formats.figures import new_figure, plain, render


def test_a_users_text_leaves_the_svg_readable():
    figure = new_figure()
    figure.suptitle(plain("weld\x01\x0b$\\nonsense$ <b>"))
    assert ElementTree.fromstring(render(figure)).tag.endswith("svg")
