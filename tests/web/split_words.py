"""Find what a reader of a narrow page would stumble on: split words, and labels that run together."""

# A word is a run of letters, so a line may end after a hyphen. One that lies on two lines has two boxes.
_SPLIT_WORDS = r"""() => {
  const split = [];
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const range = document.createRange();
  while (texts.nextNode()) {
    const node = texts.currentNode;
    if (node.parentElement.closest("script, style, textarea, pre, code")) continue;
    for (const word of node.data.matchAll(/[\p{L}\p{N}]{2,}/gu)) {
      range.setStart(node, word.index);
      range.setEnd(node, word.index + word[0].length);
      const boxes = [...range.getClientRects()].filter(box => box.width);
      if (boxes.some(box => box.top > boxes[0].top + box.height / 2)) split.push(word[0]);
    }
  }
  return split;
}"""
_CROWDED_DATES = """() => {
  const crowded = [];
  for (const chart of document.querySelectorAll("svg.drawn")) {
    const dates = [...chart.querySelectorAll("text[text-anchor=middle]")];
    const labels = dates.filter(label => label.getBoundingClientRect().width);
    const boxes = labels.map(label => label.getBoundingClientRect());
    boxes.forEach((box, index) => {
      const leftLimit = index ? boxes[index - 1].right + box.height / 2 : chart.getBoundingClientRect().left;
      if (box.left < leftLimit) crowded.push(labels[index].textContent);
    });
  }
  return crowded;
}"""


def split_words(page):
    """Return the words that are split across lines, and "SIDEWAYS" if the page scrolls sideways."""
    faults = page.evaluate(_SPLIT_WORDS)
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        faults.append("SIDEWAYS")
    return faults


def crowded_dates(page):
    """Return the dates under the drying charts that are cut off, or run into the date before them."""
    return page.evaluate(_CROWDED_DATES)
