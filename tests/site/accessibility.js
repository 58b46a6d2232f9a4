// Runs axe, and returns its violations. Its rule for contrast takes most of the time, and a table has thousands of
// cells that look alike. So that rule gets the first few texts of each look: of a font and all the colours behind it.
async (tags) => {
  const TEXTS_OF_A_LOOK = 3;
  const layers = new Map([[null, ""]]);
  function layersOf(node) {
    if (!layers.has(node)) {
      const { backgroundColor, backgroundImage, opacity, mixBlendMode, position } = getComputedStyle(node);
      const own = [node.tagName, backgroundColor, backgroundImage, opacity, mixBlendMode, position];
      layers.set(node, `${layersOf(node.parentElement)}>${own}`);
    }
    return layers.get(node);
  }
  function lookOf(node) {
    const { color, fontSize, fontWeight, textShadow } = getComputedStyle(node);
    const isOneSign = node.textContent.trim().length === 1; // axe does not judge those
    return [layersOf(node), color, fontSize, fontWeight, textShadow, isOneSign].join();
  }

  const rule = axe.utils.getRule("color-contrast");
  const hasText = rule.matches;
  const counts = new Map();
  rule.matches = (node, ...rest) => {
    const look = lookOf(node);
    const count = counts.get(look) ?? 0;
    if (count === TEXTS_OF_A_LOOK || !hasText(node, ...rest)) return false;
    counts.set(look, count + 1);
    return true;
  };
  const { violations } = await axe.run({ runOnly: tags, resultTypes: ["violations"] });
  return violations.map(({ id, nodes }) => [id, nodes[0].html.slice(0, 200), nodes.length]);
}
